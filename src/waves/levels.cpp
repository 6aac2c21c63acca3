#include "waves/levels.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <span>
#include <utility>

#include "base/range.hpp"

namespace gkdv {
namespace {

/// Levels that are nearer, over the size of the wave, differ by rounding.
constexpr double kLeastStep = 1e-13;

struct Limit {
  double level = 0;
  double doubt = 0;
};

/// A tail is followed outwards, for as long as it falls as one does.
Limit limit_of(const std::function<double(double)>& wave, double end, double outwards) {
  constexpr int doublings = 40;
  const double change = std::abs(wave(end) - wave(end - outwards));
  Limit limit{wave(end), change};
  for (int doubling = 0; doubling < doublings; ++doubling) {
    const double further = wave(end + std::ldexp(outwards, doubling));
    if (!(std::abs(further - limit.level) <= change)) break;
    limit = {further, std::abs(further - limit.level)};
  }
  return limit;
}

Levels between(const Limit& left, const Limit& right, double peak) {
  const double step = left.level - right.level;
  const bool stands_out = kCalmEnds * std::abs(step) > std::max(left.doubt, right.doubt) &&
                          std::abs(step) > kLeastStep * peak;
  return {left.level, stands_out ? step : 0};
}

}  // namespace

Levels levels_of(const std::function<double(double x)>& wave, const Grid& grid) {
  if (grid.margin == 0) return {wave(grid.xmin)};
  constexpr std::int64_t probes = 17;  // the size serves only to judge rounding
  double peak = 0;
  for (std::int64_t i = 0; i < probes; ++i)
    raise_to(peak, std::abs(wave(Grid{grid.xmin, grid.xmax, probes - 1}.x(i))));
  return between(limit_of(wave, grid.xmin, -grid.margin), limit_of(wave, grid.xmax, grid.margin),
                 peak);
}

Levels levels_of(std::span<const double> values, const Grid& grid) {
  Limit left{values.front()}, right{values.back()};
  const Grid points{grid.xmin, grid.xmax, std::ssize(values), grid.margin};
  // One point more, so that a thin layer has two.
  for (std::size_t i = 1;
       i < values.size() && points.is_outer(points.x(static_cast<std::int64_t>(i - 1))); ++i) {
    raise_to(left.doubt, std::abs(values[i] - left.level));
    raise_to(right.doubt, std::abs(values[values.size() - 1 - i] - right.level));
  }
  const auto [least, most] = std::ranges::minmax(values);
  return between(left, right, Range{least, most}.peak());
}

WaveAtPoints with_step_back(WaveAtPoints wave, const Grid& grid, double t) {
  if (!wave || grid.margin == 0) return wave;
  const Coefficient at_one_place{wave};
  const double step = levels_of([&](double x) { return at_one_place(x, t); }, grid).step;
  if (step == 0) return wave;
  return [wave = std::move(wave), grid, step](std::span<const double> x, double time,
                                              std::span<double> u) {
    wave(x, time, u);
    for (std::size_t i = 0; i < x.size(); ++i) u[i] += step * step_back(grid, x[i]);
  };
}

}  // namespace gkdv
