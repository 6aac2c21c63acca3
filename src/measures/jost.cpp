#include "measures/jost.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <numbers>
#include <utility>

#include "base/interruption.hpp"

namespace gkdv {
namespace {

/// The largest |zeta| times the width of a block.
constexpr double kRadiansOfBlock = 2;

template <class V>
using Pair = std::array<simd::Complex<V>, 2>;

/// The solution in some cells that has this real value in their middle, at their two ends.
template <class V>
std::array<Pair<V>, 2> solve_in_cells(const std::array<V, kTermsOfCell>& q,
                                      const simd::Complex<V>& z, double first, double second) {
  std::array<Pair<V>, kTermsOfCell + 1> v;
  v[0] = {simd::Complex<V>{first + V{}}, simd::Complex<V>{second + V{}}};
  std::array<Pair<V>, 2> ends{v[0], v[0]};
#pragma GCC unroll 16
  for (std::size_t n = 0; n < kTermsOfCell; ++n) {
    Pair<V> slope{-1.0 * (z * v[n][0]), z * v[n][1]};
#pragma GCC unroll 16
    for (std::size_t j = 0; j <= n; ++j) {
      slope[0] += q[n - j] * v[j][1];
      slope[1] -= q[n - j] * v[j][0];
    }
    for (std::size_t part = 0; part < 2; ++part) {
      const simd::Complex<V> term = v[n + 1][part] = 1 / static_cast<double>(n + 1) * slope[part];
      ends[0][part] += (n % 2 == 0 ? -1.0 : 1.0) * term;
      ends[1][part] += term;
    }
  }
  return ends;
}

/// The matrix that takes a solution across each of these cells, by rows.
template <class V>
std::array<Pair<V>, 2> transfer_matrix(const Potential& potential, std::size_t first_cell,
                                       std::complex<double> i_zeta) {
  const double r = potential.radius();
  std::array<V, kTermsOfCell> q;
  for (std::size_t n = 0; n < kTermsOfCell; ++n)
    q[n] = r * simd::load<V>(potential.term(n), first_cell);
  const simd::Complex<V> z{r * i_zeta.real() + V{}, r * i_zeta.imag() + V{}};
  const auto [a_left, a_right] = solve_in_cells(q, z, 1, 0);
  const auto [b_left, b_right] = solve_in_cells(q, z, 0, 1);
  // Their Wronskian is 1.
  std::array<Pair<V>, 2> matrix;
  for (std::size_t row = 0; row < 2; ++row)
    matrix[row] = {a_right[row] * b_left[1] - b_right[row] * a_left[1],
                   b_right[row] * a_left[0] - a_right[row] * b_left[0]};
  return matrix;
}

/// One lane of such a matrix, times v.
template <class V>
Pair<double> across(const std::array<Pair<V>, 2>& matrix, std::size_t lane, const Pair<double>& v) {
  const auto entry = [&](std::size_t row, std::size_t column) {
    return simd::Complex<double>{matrix[row][column].re[lane], matrix[row][column].im[lane]};
  };
  return {entry(0, 0) * v[0] + entry(0, 1) * v[1], entry(1, 0) * v[0] + entry(1, 1) * v[1]};
}

/// A series at z and at -z, for some blocks.
template <class V>
Pair<V> on_both_sides(const std::array<Field, JostSolver::kTerms>& terms, std::size_t first_block,
                      const simd::Complex<V>& z) {
  const simd::Complex<V> square = z * z;
  simd::Complex<V> even, odd;
  for (std::size_t n = terms.size(); n > 0; n -= 2) {
    even = plus_product({simd::load<V>(terms[n - 2], first_block)}, square, even);
    odd = plus_product({simd::load<V>(terms[n - 1], first_block)}, square, odd);
  }
  return {even + z * odd, even - z * odd};
}

}  // namespace

void JostSolver::take(const Potential& potential, double reach) {
  reach_ = reach;
  length_ = potential.length();
  const auto cells_of_block =
      static_cast<std::size_t>(std::max(kRadiansOfBlock / (2 * potential.radius() * reach), 1.0));
  blocks_ = (potential.cells() + cells_of_block - 1) / cells_of_block;
  for (auto& of_part : terms_) {
    for (Field& term : of_part) {
      if (term.size() < potential.cells()) term = Field(potential.cells());
      std::fill_n(term.data(), padded(blocks_), 0);
    }
  }
  // The terms are real, so the lower half of the circle adds the same.
  for (std::size_t point = 0; point <= kTerms / 2; ++point)
    add_point_of_circle(potential, point, cells_of_block);
}

void JostSolver::add_point_of_circle(const Potential& potential, std::size_t point,
                                     std::size_t cells_of_block) {
  allow_interruption();
  const double angle = 2 * std::numbers::pi * static_cast<double>(point) / kTerms;
  std::array<simd::Complex<double>, kTerms> weights;
  for (std::size_t n = 0; n < kTerms; ++n) {
    const std::complex<double> weight =
        std::polar((2 * point % kTerms == 0 ? 1.0 : 2.0) / kTerms,
                   2 * std::numbers::pi * static_cast<double>(point * n % kTerms) / kTerms);
    weights[n] = {weight.real(), weight.imag()};
  }
  simd::run([&]<class V>() {
    const Pair<double> start{simd::Complex<double>{1}};
    Pair<double> v = start;
    for (std::size_t i = 0; i < potential.cells(); i += simd::kWidth<V>) {
      const auto matrix = transfer_matrix<V>(potential, i, std::polar(reach_, angle));
      for (std::size_t cell = i; cell < std::min(i + simd::kWidth<V>, potential.cells()); ++cell) {
        v = across(matrix, cell - i, v);
        if ((cell + 1) % cells_of_block != 0 && cell + 1 < potential.cells()) continue;
        for (std::size_t part = 0; part < 2; ++part) {
          for (std::size_t n = 0; n < kTerms; ++n)
            terms_[part][n][cell / cells_of_block] += dot(weights[n], v[part]);
        }
        v = start;
      }
    }
  });
}

Jost JostSolver::at(std::complex<double> zeta, double first, double second) const {
  allow_interruption();
  using Number = simd::Complex<double>;
  Pair<double> v{Number{first}, Number{second}};
  int turns = 0;
  int doublings = 0;
  simd::run([&]<class V>() {
    const simd::Complex<V> z{-zeta.imag() / reach_ + V{}, zeta.real() / reach_ + V{}};
    for (std::size_t i = 0; i < blocks_; i += simd::kWidth<V>) {
      const Pair<V> upper = on_both_sides(terms_[0], i, z), lower = on_both_sides(terms_[1], i, z);
      const std::array<Pair<V>, 2> matrix{{{upper[0], -1.0 * lower[1]}, {lower[0], upper[1]}}};
      for (std::size_t lane = 0; lane < std::min(simd::kWidth<V>, blocks_ - i); ++lane) {
        const auto [v1, v2] = std::exchange(v, across(matrix, lane, v));
        // A block turns v by less than a right angle.
        if ((v[0].re < 0) != (v1.re < 0)) turns += (v1.re < 0) != (v2.re < 0) ? 1 : -1;
      }
      if (const double square = dot(v[0], v[0]) + dot(v[1], v[1]);
          square > kLargestSolution || square < 1 / kLargestSolution) {
        const int power = std::ilogb(square) / 2;
        for (Number& part : v) part = Number{std::ldexp(1.0, -power)} * part;
        doublings += power;
      }
    }
  });
  const std::complex<double> exponent =
      doublings * std::numbers::ln2 + std::complex(0.0, length_) * zeta;
  // At an eigenvalue it may be 0 to the last bit.
  const std::complex value(v[0].re + std::numeric_limits<double>::min(), v[0].im);
  return {std::log(value) + exponent, std::log(std::hypot(v[1].re, v[1].im)) + exponent.real(),
          turns};
}

}  // namespace gkdv
