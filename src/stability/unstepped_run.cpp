#include "stability/unstepped_run.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "goal/analysis/band_spectrum.hpp"
#include "goal/estimate/error_bars.hpp"
#include "simulation/column_ids.hpp"
#include "simulation/simulation.hpp"

namespace gkdv {
namespace {

/// What Newton's method leaves of a wave's height at least, on any grid alike.
constexpr double kErrorOfWave = 1e-13;

}  // namespace

std::int64_t points_for_wave(const Goal& goal, std::int64_t resolving_points) {
  return quick_size(static_cast<double>(std::min(resolving_points, goal.most_points)),
                    goal.multiple);
}

Outcome UnsteppedRun::on_grid(std::int64_t points) const {
  Run run = run_;
  run.method.points = points;
  run.output.samples = run.output.snapshots = 1;
  return Simulation(run, standard_observers(run, {}, false), transforms_).solve();
}

Outcome UnsteppedRun::outcome() {
  const std::int64_t points =
      goal_.chooses_points ? points_for_wave(goal_, resolving_points_) : run_.method.points;
  Outcome outcome = on_grid(points);
  const Outcome finer = on_grid(points * 2 * ((resolving_points_ + points - 1) / points));
  const Problem& problem = run_.problem;
  const double height = outcome["wave_height"];
  const double of_wave = height * (std::max(kErrorOfWave, error_of_wave_) +
                                   (problem.absorbing > 0 ? problem.initial.cut_off : 0));
  const double error = kSafety * largest(distances(outcome, finer, problem, transforms_)) + of_wave;
  const auto typical_mode =
      std::llround(std::ceil(problem.initial.wavenumber / problem.wavenumber(1)));
  const ErrorBarTerms shared{
      {{0, of_wave}, {std::min<std::int64_t>(typical_mode, points / 2), of_wave}}};
  if (has_error_bars(run_))
    add_error_bars(find_error_bars(run_, outcome, finer, shared, transforms_), problem, outcome);

  for (auto& [id, value] : outcome.cells) {
    const bool is_of_steps = is_own_id(id) && (id.ends_with("_drift") || id.starts_with("error_"));
    if (is_of_steps) value = kNoValue;
  }
  outcome.cells["error_estimate"] = known(error);
  outcome.cells["trials"] = 1;
  if (run_.output.snapshots == 0) outcome.snapshots.clear();
  if (goal_.chooses_points) outcome.cells["chosen_N"] = static_cast<double>(points);
  outcome.warnings.clear(Warning::under_resolved);
  if (error - of_wave > goal_.error * height) {
    outcome.warnings.set(Warning::goal_missed);
    outcome.warnings.set(points >= resolving_points_ ? Warning::round_off
                         : goal_.chooses_points      ? Warning::size_limit
                                                     : Warning::fixed_setting);
  }
  return outcome;
}

}  // namespace gkdv
