#include "goal/control/checks.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "goal/assumptions.hpp"

namespace gkdv {
namespace {

/// The times of so many evenly spread outputs. Equal fractions of the run give equal numbers.
std::vector<double> on_steps(const Run& run, std::int64_t steps, std::int64_t count) {
  std::vector<double> times;
  for (const std::int64_t step : Segment{.steps = steps}.spread_steps(count)) {
    const double part = static_cast<double>(step) / static_cast<double>(steps);
    times.push_back(std::lerp(run.problem.start_time, run.problem.end_time, part));
  }
  return times;
}

std::vector<double> wanted_times(const Run& run, std::int64_t steps) {
  return run.output.times.empty() ? on_steps(run, steps, run.output.snapshots) : run.output.times;
}

/// Into how many equal parts the snapshots cut the run, with or without its ends. 0 if they do not.
std::int64_t even_parts(const Run& run) {
  if (run.output.times.empty()) return std::max<std::int64_t>(run.output.snapshots - 1, 0);
  std::vector<double> inner = run.output.times;
  const double rounding = run.problem.time_rounding();
  std::erase_if(inner, [&](double t) {
    return t <= run.problem.start_time + rounding || t >= run.problem.end_time - rounding;
  });
  const std::int64_t parts = std::ssize(inner) + 1;
  for (std::int64_t index = 0; const double t : inner) {
    const double part = static_cast<double>(++index) / static_cast<double>(parts);
    if (std::abs(t - std::lerp(run.problem.start_time, run.problem.end_time, part)) > rounding)
      return 0;
  }
  return parts;
}

}  // namespace

std::int64_t check_intervals(const Run& run) {
  const std::int64_t asked = std::max<std::int64_t>(even_parts(run), 1);
  return asked * ((kLeastIntervals + asked - 1) / asked);
}

std::int64_t result_intervals(const Run& run) {
  const std::int64_t checks = check_intervals(run);
  const std::int64_t samples = run.output.samples - 1;
  if (samples < 1 || run.output.meets_sample_times) return checks;
  // Otherwise the checks are met by steps on a copy.
  const std::int64_t both = std::lcm(checks, samples);
  return both <= 2 * std::max(checks, samples) ? both : samples;
}

std::vector<double> check_times(const Run& run, std::int64_t steps) {
  std::vector<double> times = wanted_times(run, steps);
  const auto wanted = std::ssize(times);
  const std::int64_t intervals = check_intervals(run);
  // Given times are met between steps anyway, and the further checks then need not follow `steps`.
  for (const double t :
       on_steps(run, run.output.times.empty() ? steps : intervals, intervals + 1)) {
    const auto near =
        std::lower_bound(times.begin(), times.begin() + wanted, t - run.problem.time_rounding());
    if (near == times.begin() + wanted || *near > t + run.problem.time_rounding())
      times.push_back(t);
  }
  std::ranges::sort(times);
  return times;
}

std::vector<double> sample_times(const Run& run) {
  const std::int64_t samples = run.output.samples;
  return on_steps(run, std::max<std::int64_t>(samples - 1, 1), samples);
}

void keep_wanted_snapshots(Outcome& outcome, const Run& run, std::int64_t steps) {
  const std::vector<double> wanted = wanted_times(run, steps);
  std::vector<Snapshot> kept;
  for (Snapshot& snapshot : outcome.snapshots) {
    const bool shows_early_end = (outcome.status != Status::ok || outcome.is_triggered()) &&
                                 &snapshot == &outcome.snapshots.back();
    if (kept.size() < wanted.size() &&
        (shows_early_end || std::ranges::binary_search(wanted, snapshot.t)))
      kept.push_back(std::move(snapshot));
  }
  outcome.snapshots = std::move(kept);
}

}  // namespace gkdv
