#include "measures/schrodinger.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

#include "base/bisection.hpp"
#include "base/interruption.hpp"

namespace gkdv {
namespace {

/// What rounding leaves in an eigenvalue, over the largest that there can be.
constexpr double kRoundingOfKappa = 1e-14;
/// The doubt of an eigenvalue is found to this factor.
constexpr double kFactorOfDoubt = 4;

/// A solution and its slope in s, at the two ends of some cells.
template <class V>
struct AtEnds {
  V left{}, left_slope{}, right{}, right_slope{};
};

/// That of psi'' = p(s) psi which has this value and slope in the middle.
template <class V>
AtEnds<V> solve_in_cells(const std::array<V, kTermsOfCell>& p, double value, double slope) {
  std::array<V, kTermsOfCell + 2> psi{value + V{}, slope + V{}};
#pragma GCC unroll 16
  for (std::size_t n = 0; n < kTermsOfCell; ++n) {
    V sum{};
#pragma GCC unroll 16
    for (std::size_t j = 0; j <= n; ++j) sum += p[n - j] * psi[j];
    psi[n + 2] = sum * (1 / static_cast<double>((n + 1) * (n + 2)));
  }
  V even{}, odd{}, even_slope{}, odd_slope{};
#pragma GCC unroll 16
  for (std::size_t n = 0; n < psi.size(); n += 2) {
    even += psi[n];
    odd += psi[n + 1];
    odd_slope += static_cast<double>(n) * psi[n];
    even_slope += static_cast<double>(n + 1) * psi[n + 1];
  }
  return {even - odd, even_slope - odd_slope, even + odd, even_slope + odd_slope};
}

struct Pass {
  double zeros = 0;
  /// What grows beyond the right end is this times exp(`exponent`). It is 0 at an eigenvalue.
  double growing = 0;
  double exponent = 0;
};

/// Beyond the two ends, the solution decays at the rate kappa + `steeper`.
Pass pass_over(const Potential& potential, double kappa, std::array<double, 2> steeper = {}) {
  allow_interruption();
  const double r = potential.radius();
  double psi = 1;
  double slope = (kappa + steeper[0]) * r;
  int zeros = 0;
  int doublings = 0;
  simd::run([&]<class V>() {
    for (std::size_t i = 0; i < potential.cells(); i += simd::kWidth<V>) {
      std::array<V, kTermsOfCell> p;
      for (std::size_t n = 0; n < kTermsOfCell; ++n)
        p[n] = -r * r * simd::load<V>(potential.term(n), i);
      p[0] += r * r * kappa * kappa;
      const AtEnds<V> a = solve_in_cells(p, 1, 0), b = solve_in_cells(p, 0, 1);
      for (std::size_t j = 0; j < std::min(simd::kWidth<V>, potential.cells() - i); ++j) {
        // Their Wronskian is 1.
        const double of_a = psi * b.left_slope[j] - slope * b.left[j];
        const double of_b = slope * a.left[j] - psi * a.left_slope[j];
        const double before = std::exchange(psi, of_a * a.right[j] + of_b * b.right[j]);
        slope = of_a * a.right_slope[j] + of_b * b.right_slope[j];
        zeros += (before < 0) != (psi < 0) ? 1 : 0;
      }
      if (const double size = std::abs(psi) + std::abs(slope);
          size > kLargestSolution || size < 1 / kLargestSolution) {
        const int power = std::ilogb(size);
        psi = std::ldexp(psi, -power);
        slope = std::ldexp(slope, -power);
        doublings += power;
      }
    }
  });
  const double growing = slope + (kappa + steeper[1]) * r * psi;
  return {zeros + ((growing < 0) != (psi < 0) ? 1.0 : 0.0), growing,
          doublings * std::numbers::ln2 - kappa * potential.length()};
}

/// The most by which the fields beyond the window change those rates.
std::array<double, 2> change_of_decay(const Potential& potential, double kappa) {
  std::array<double, 2> changes{};
  std::ranges::transform(potential.beyond(), changes.begin(), [&](const Potential::Beyond& field) {
    return std::min(std::sqrt(kappa * kappa + field.height) - kappa, field.area);
  });
  return changes;
}

/// The eigenvalues that are surely beyond kappa.
double sure_count(const Potential& potential, double kappa) {
  return pass_over(potential, kappa, change_of_decay(potential, kappa)).zeros;
}

double least_kappa(const Potential& potential) {
  return std::sqrt(kLeastHeightOfKdv * potential.peak() / 2 + potential.doubt_of_level());
}

/// The n-th largest, which must lie in this range.
double find_kappa(const Potential& potential, double n, Range range, double rounding) {
  Pass below = pass_over(potential, range.least), above = pass_over(potential, range.most);
  const auto value_of = [&](const Pass& pass) {
    return pass.growing * std::exp(pass.exponent - below.exponent);
  };
  const auto is_alone = [&] {
    const double ratio = value_of(above) / value_of(below);
    return below.zeros == n && above.zeros == n - 1 && ratio < -1e-100 && ratio > -1e100;
  };
  // Equal solitons that are far apart have one eigenvalue, as far as rounding shows.
  while (!is_alone()) {
    const double middle = range.at(0.5);
    if (range.width() < rounding) return middle;
    const Pass pass = pass_over(potential, middle);
    (pass.zeros >= n ? range.least : range.most) = middle;
    (pass.zeros >= n ? below : above) = pass;
  }
  return root_between([&](double kappa) { return value_of(pass_over(potential, kappa)); }, range,
                      value_of(below), value_of(above), rounding);
}

}  // namespace

Doubted count_kdv_solitons(const Potential& potential) {
  if (potential.peak() == 0) return {0};
  const double least = least_kappa(potential);
  const double sure = sure_count(potential, least);
  // A state that has just left the spectrum has a negative kappa.
  const double lower = std::min(least, 1 / potential.length());
  const auto [left, right] = change_of_decay(potential, least);
  // A lower level would leave a shelf, with states of its own.
  const double of_level =
      std::floor(std::sqrt(potential.doubt_of_level()) * potential.length() / std::numbers::pi);
  return {sure, pass_over(potential, 0, {-lower - left, -lower - right}).zeros - sure + of_level};
}

Doubted kdv_soliton_height(const Potential& potential, double n) {
  const double least = least_kappa(potential);
  if (potential.peak() == 0 || sure_count(potential, least) < n) return {};
  const double most = kPeakBetweenPoints * std::sqrt(potential.peak());
  const double rounding = kRoundingOfKappa * most;
  const double kappa = find_kappa(potential, n, {least, most}, rounding);
  // A higher field beyond the window raises kappa by about as much as a lower one lowers it.
  double doubt = 10 * rounding;
  while (kappa - doubt / 2 > least && sure_count(potential, kappa - doubt / 2) < n)
    doubt *= kFactorOfDoubt;
  const double factor = 2 / potential.form().scale;
  return {factor * kappa * kappa,
          factor * (doubt * (2 * kappa + doubt) + potential.doubt_of_level())};
}

}  // namespace gkdv
