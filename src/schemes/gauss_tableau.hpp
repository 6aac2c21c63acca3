#pragma once

#include <array>
#include <complex>
#include <cstddef>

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

}  // namespace gkdv
