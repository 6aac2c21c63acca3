#include "study/timing.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <set>
#include <vector>

#include "base/interruption.hpp"
#include "simulation/stopwatch.hpp"
#include "study/cost.hpp"
#include "study/resources.hpp"

namespace gkdv {
namespace {

constexpr double kSecondsInAll = 1;
/// So many runs are tried by their share of the cost, and at most as many for their cases.
constexpr std::size_t kTriedRuns = 4;
/// A larger run takes seconds to set up, perhaps on a machine that others share.
constexpr double kMostBytes = 5e8;

struct Taken {
  double seconds = 0;
  const char* doubt = "";
};

std::set<std::size_t> runs_to_try(const Study& study, const std::vector<double>& estimates) {
  std::set<std::size_t> runs;
  const double total = std::accumulate(estimates.begin(), estimates.end(), 0.0);
  std::set<std::int32_t> cases;
  double so_far = 0;
  for (std::size_t run = 0; run < estimates.size(); ++run) {
    const auto parts_passed = [&] { return std::round(kTriedRuns * so_far / total); };
    const double before = parts_passed();
    so_far += estimates[run];
    const bool is_new_case = estimates[run] > 0 && cases.size() < kTriedRuns &&
                             cases.insert(study.rows[run].case_index).second;
    if (is_new_case || parts_passed() > before) runs.insert(run);
  }
  return runs;
}

Taken time_run(const Study& study, const Row& row, double allowed, TransformCache& transforms) {
  const double estimate = estimated_seconds(study, row);
  if (estimated_memory(study, row) * study.ranks_per_run > std::min(kMostBytes, usable_memory())) {
    const bool is_plain = study.measures_of(row).size() == 0 && !row.has("time.until"_key);
    return {estimate, is_plain && !row.has_goal() ? "" : "the runs are too large to try here"};
  }
  // A matrix cannot be given up halfway.
  if (row.has_eigenvalues() && estimate > allowed)
    return {estimate, row.has_goal() ? "a search decides as it goes" : ""};
  const Stopwatch watch;
  double to_start = 0;
  double elapsed = 0;
  double progress = 0;
  bool has_bounds = false;
  try {
    const Interrupter deadline([&] { return watch.seconds() > allowed; });
    const Run run = make_run(study, row);
    has_bounds = std::ranges::any_of(run.output.measures.steps, &MeasureStep::is_bounded);
    const auto solver = make_solver(study, row, run, transforms, [](const auto&...) {});
    solver->start();
    to_start = watch.seconds();
    while (!solver->has_ended()) {
      allow_interruption();
      solver->step();
      progress = solver->progress();
      elapsed = watch.seconds();
    }
    return {watch.seconds()};
  } catch (const Interrupted&) {
    if (row.has_goal() || row.has_eigenvalues())
      return {std::max(estimate, watch.seconds()), "a search decides as it goes"};
    if (progress == 0) return {std::max(estimate, watch.seconds()), "the first step is slow"};
  }
  const double seconds = to_start + (elapsed - to_start) / progress;
  if (row.has("time.until"_key)) return {seconds, "a run ends when its event comes"};
  return {seconds, has_bounds ? "the cost of a window or a level set in a measure varies" : ""};
}

}  // namespace

Timing time_runs(const Study& study, const std::vector<bool>& ended) {
  Timing timing;
  for (std::size_t run = 0; run < study.rows.size(); ++run)
    timing.seconds.push_back(ended[run] ? 0 : estimated_seconds(study, study.rows[run]));
  const std::set<std::size_t> tried = runs_to_try(study, timing.seconds);
  std::map<std::size_t, double> factors;
  TransformCache transforms;
  const Stopwatch watch;
  for (const std::size_t run : tried) {
    const double allowed = std::max(kSecondsInAll - watch.seconds(), kSecondsInAll / kTriedRuns) /
                           static_cast<double>(tried.size() - factors.size());
    const Taken taken = time_run(study, study.rows[run], allowed, transforms);
    factors[run] = taken.seconds / timing.seconds[run];
    if (timing.doubt.empty()) timing.doubt = taken.doubt;
  }
  // Each run is like the latest that was tried before it.
  double factor = 1;
  for (std::size_t run = 0; run < study.rows.size(); ++run) {
    if (factors.contains(run)) factor = factors[run];
    timing.seconds[run] *= factor;
  }
  return timing;
}

}  // namespace gkdv
