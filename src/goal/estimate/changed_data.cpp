#include "goal/estimate/changed_data.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/layer.hpp"

namespace gkdv {

Problem with_changed_data(const Problem& problem, DataChange change,
                          const APrioriAnalysis& analysis, std::int64_t points) {
  const Grid grid = problem.grid(points);
  std::vector<double> values = sample_whole(problem.initial, grid);
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  const double level = sorted[sorted.size() / 2];
  const double height = std::max(sorted.back() - level, level - sorted.front());
  const double part = height > 0 ? problem.inherited.error / height : 0;
  const double k = grid.wavenumber(
      std::max<std::int64_t>(std::llround(analysis.wavenumber / grid.wavenumber(1)), 1));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double x = grid.x(static_cast<std::int64_t>(i));
    // The layer would hold the levels of a step, so those stay.
    const double window = problem.equation.has_step() ? interior_window(grid, x) : 1;
    // The phase of 1 makes it neither even nor odd.
    values[i] += window * part * (values[i] - level) *
                 (change == DataChange::height ? 1 : std::sin(k * x + 1));
  }
  Problem changed = problem;
  changed.initial = {.time = problem.initial.time, .samples = samples_of(std::move(values))};
  if (change == DataChange::height) changed.initial.noise = kShareOfNoise * part;
  return changed;
}

}  // namespace gkdv
