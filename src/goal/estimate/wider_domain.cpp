#include "goal/estimate/wider_domain.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/layer.hpp"
#include "model/step_back.hpp"
#include "spectral/resample.hpp"

namespace gkdv {
namespace {

/// The old domain begins so far into the wider one, in its periods.
constexpr double kOldStart = 0.25;

}  // namespace

Discretisation widened(Discretisation setting) {
  setting.points *= 2;
  for (PlannedSegment& segment : setting.segments) segment.points *= 2;
  return setting;
}

Problem widened(const Problem& problem, std::int64_t points) {
  Problem wide = problem;
  const double added = (problem.xmax - problem.xmin) / 2;
  wide.xmin -= added;
  wide.xmax += added;
  wide.absorbing += added;
  const bool goes_on = static_cast<bool>(problem.initial.formula);
  std::vector<double> values =
      sample_whole(problem.initial, goes_on ? wide.grid(2 * points) : problem.grid(points));
  values.resize(static_cast<std::size_t>(2 * points), kNoValue);
  const Levels& levels = problem.equation.levels;
  const Grid old = problem.grid(points), grid = wide.grid(2 * points);
  for (std::int64_t i = 0; double& u : values) {
    double x = (goes_on ? grid : old).x(i++);
    if (x >= grid.xmax) x -= grid.length();
    const double calm = calm_level(levels, grid, x);
    if (!goes_on) u += calm - calm_level(levels, old, x);
    if (!std::isfinite(u)) u = calm;
  }
  wide.initial = {.time = problem.initial.time,
                  .samples = samples_of(std::move(values)),
                  .samples_offset = goes_on ? 0 : kOldStart};
  return wide;
}

Outcome cropped(Outcome wide, const Patch& patch, const Levels& levels,
                TransformCache& transforms) {
  const auto from = transforms.get(wide.patch.grid.n);
  const auto to = transforms.get(2 * patch.grid.n);
  const std::vector<double> x = patch.x();
  Field given(wide.patch.points);
  for (Snapshot& snapshot : wide.snapshots) {
    std::ranges::transform(snapshot.u, given.data(), [&](double u) { return u - levels.left; });
    // The old points then come first. Each rank adds in those that it has.
    const Field shifted = resample(given, *from, *to, -kOldStart);
    std::vector<double> whole(static_cast<std::size_t>(2 * patch.grid.n));
    std::ranges::copy(shifted.values(), whole.begin() + to->layout().first_point);
    to->reduce(whole, {});
    snapshot.points = patch.grid.n;
    snapshot.u.resize(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double wave = whole[static_cast<std::size_t>(patch.first) + i] +
                          (levels.left - levels.beside(patch.grid, x[i]));
      snapshot.u[i] =
          calm_level(levels, patch.grid, x[i]) + interior_window(patch.grid, x[i]) * wave;
    }
  }
  wide.patch = patch;
  return wide;
}

}  // namespace gkdv
