#include "ensemble/runner.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "ensemble/signals.hpp"
#include "simulation/standard_errors.hpp"
#include "spectral/resample.hpp"

namespace gkdv {
namespace {

/// Fields are stored on the grid of output.points, or else on the run's own.
Patch stored_patch(const Row& row, const Patch& solved, TransformCache& transforms) {
  const std::int64_t points = row.stored_points(solved.grid.n);
  if (points == solved.grid.n) return solved;
  const auto transform = transforms.get(points);
  return {{solved.grid.xmin, solved.grid.xmax, points},
          transform->layout().first_point,
          transform->layout().points};
}

std::vector<double> resampled(std::span<const double> u, const Patch& from, const Patch& to,
                              TransformCache& transforms) {
  Field field(u.size());
  std::ranges::copy(u, field.data());
  const auto transform = transforms.get(from.grid.n);
  transform->uncounted([&] { field = resample(field, *transform, *transforms.get(to.grid.n)); });
  return {field.values().begin(), field.values().end()};
}

}  // namespace

void step_to_end(Solver& solver, Supervisor& supervisor) {
  allow_interruption();
  const bool is_restored = supervisor.restore(solver);
  const Interrupter interrupter([&] { return supervisor.must_give_up_step(); });
  if (!is_restored) solver.start();
  while (!solver.has_ended()) {
    solver.step();
    if (!solver.has_ended()) supervisor.between_steps(solver);
  }
}

void solve_run(const Study& study, std::size_t run, const Communicator& group,
               TransformCache& transforms, RunStore& store, Supervisor& supervisor) {
  const Row& row = study.rows[run];
  const auto add_snapshot = [&](const Patch& solved, double t, std::span<const double> u) {
    const Patch stored = stored_patch(row, solved, transforms);
    if (stored.grid.n == solved.grid.n) return store.add_snapshot(solved, t, u);
    store.add_snapshot(stored, t, resampled(u, solved, stored, transforms));
  };
  store.begin(run);
  Run settings;
  const auto make = [&] { settings = make_run(study, row); };
  // `agree` changes the type of a failure, which a caller in this process must get as it is.
  group.is_alone() ? make() : group.agree(make);
  const std::vector<Measure> measures = settings.output.measures.named;
  const auto solver = make_solver(study, row, std::move(settings), transforms, add_snapshot);
  step_to_end(*solver, supervisor);

  Outcome outcome = solver->outcome();
  if (supervisor.postpone(*solver, outcome)) return;
  use_standard_errors(measures, outcome);
  const Patch solved = std::exchange(outcome.patch, stored_patch(row, outcome.patch, transforms));
  // A search holds its snapshots until its end. Each is freed once the store has it.
  for (Snapshot& snapshot : std::exchange(outcome.snapshots, {}))
    add_snapshot(solved, snapshot.t, std::exchange(snapshot.u, {}));
  if (outcome.patch.grid.n != solved.grid.n && group.any(outcome.exact.empty() ? 0 : 1) != 0)
    outcome.exact = resampled(outcome.exact, solved, outcome.patch, transforms);
  store.commit({std::move(outcome), solved});
}

bool compare_runs(const Study& study, const Communicator& group, TransformCache& transforms,
                  RunStore& store, const std::function<bool(std::size_t run)>& takes) {
  Comparer comparer(study, store.results(), transforms,
                    [&](std::size_t run) { return store.fields_of(run); });
  for (std::size_t run = 0; run < study.rows.size(); ++run) {
    if (takes && !takes(run)) continue;
    if (group.any(stop_signalled() ? 1 : 0) != 0) return false;
    store.add_differences(run, comparer.differences_of(run));
  }
  return true;
}

}  // namespace gkdv
