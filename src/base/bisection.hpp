#pragma once

#include <boost/math/tools/roots.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <cmath>
#include <cstdint>
#include <numeric>

#include "base/range.hpp"

namespace gkdv {

/// The least number in a positive range at which a condition holds, to this `factor`; or the end
/// of the range. The condition must hold from there on. Small numbers are tried first.
double least_where(const auto& holds, const Range& range, double factor) {
  constexpr double growth = 8;
  double enough = range.least;
  while (enough < range.most && !holds(enough)) enough *= growth;
  if (enough == range.least || enough >= range.most) return std::fmin(enough, range.most);
  const auto [below, above] = boost::math::tools::bisect(
      [&](double power) { return holds(enough * std::exp2(power)) ? 1.0 : -1.0; },
      -std::log2(growth), 0.0, [&](double a, double b) { return b - a <= std::log2(factor); });
  return enough * std::exp2(above);
}

/// The root of a function that has these values, of two signs, at the ends of the range.
double root_between(const auto& function, const Range& range, double at_least, double at_most,
                    double width) {
  // Bisection alone would take a quarter of them.
  std::uintmax_t calls = 200;
  const auto [below, above] = boost::math::tools::toms748_solve(
      function, range.least, range.most, at_least, at_most,
      [&](double a, double b) { return b - a < width; }, calls);
  return std::midpoint(below, above);
}

}  // namespace gkdv
