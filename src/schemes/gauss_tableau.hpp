#pragma once

#include <array>
#include <complex>
#include <cstddef>

#include "spectral/simd.hpp"

namespace gkdv {

inline constexpr int kMostStages = 8;

/// The s-stage Gauss-Legendre method, and two bases in which its stage equations come apart.
struct GaussTableau {
  using Vector = std::array<double, kMostStages>;
  using Matrix = std::array<Vector, kMostStages>;

  Matrix a{};
  Vector b{};
  Vector c{};

  /// In the orthonormal Legendre basis, A is tridiagonal: 1/2 in its first corner, `xi[j]` at
  /// (j, j-1) and `-xi[j]` at (j-1, j). This is Hairer and Wanner's W-transformation.
  Matrix to_legendre{};
  Matrix from_legendre{};
  Vector xi{};

  /// In the eigenbasis, entries 2m and 2m+1 are one complex number, which A multiplies by
  /// `eigenvalues[m]`. For odd s the last entry is real, as is its eigenvalue.
  Matrix to_eigenbasis{};
  Matrix from_eigenbasis{};
  std::array<std::complex<double>, kMostStages / 2> eigenvalues{};
};

const GaussTableau& gauss_tableau(int stages);

/// A Gauss step multiplies a solution of u' = z u / dt by P(z) / P(-z). This is P.
std::complex<double> pade_numerator(int stages, std::complex<double> z);

/// The product of a tableau matrix with one value for each stage.
template <class T, std::size_t S>
std::array<T, S> mix(const GaussTableau::Matrix& matrix, const std::array<T, S>& values) {
  std::array<T, S> result;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < S; ++i) {
    result[i] = matrix[i][0] * values[0];
#pragma GCC unroll 8
    for (std::size_t j = 1; j < S; ++j) result[i] += matrix[i][j] * values[j];
  }
  return result;
}

/// The same for the two Legendre matrices. Each polynomial is even or odd about the middle of the
/// step, which saves half of the products.
template <class T, std::size_t S>
std::array<T, S> to_legendre(const GaussTableau& tableau, const std::array<T, S>& values) {
  std::array<T, S> result{};
  simd::unrolled<(S + 1) / 2>([&](auto j) {
    const std::array parts{2 * j + 1 == S ? values[j] : values[j] + values[S - 1 - j],
                           values[j] - values[S - 1 - j]};
    simd::unrolled<S>([&](auto i) {
      const T term = tableau.to_legendre[i][j] * parts[i % 2];
      result[i] = j == 0 ? term : result[i] + term;
    });
  });
  return result;
}

template <class T, std::size_t S>
std::array<T, S> from_legendre(const GaussTableau& tableau, const std::array<T, S>& values) {
  std::array<T, S> result;
  simd::unrolled<(S + 1) / 2>([&](auto i) {
    std::array<T, 2> parts{values[0]};
    simd::unrolled<S - 1>([&](auto j) {
      const T term = tableau.from_legendre[i][j + 1] * values[j + 1];
      parts[(j + 1) % 2] = j == 0 ? term : parts[(j + 1) % 2] + term;
    });
    result[S - 1 - i] = parts[0] - parts[1];
    result[i] = parts[0] + parts[1];
  });
  return result;
}

}  // namespace gkdv
