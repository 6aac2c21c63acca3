#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "base/text.hpp"
#include "goal/control/search.hpp"
#include "goal/diagnosis/fixed_run_check.hpp"
#include "simulation/simulation.hpp"
#include "stability/stability_run.hpp"
#include "stability/unstepped_run.hpp"
#include "study/initial_kinds.hpp"
#include "study/names.hpp"
#include "study/perturbation.hpp"
#include "study/stages.hpp"
#include "study/study_stability.hpp"
#include "study/thresholds.hpp"

namespace gkdv {
namespace {

double seam_of(const Study& study, const Row& row, const Samples& samples) {
  if (study.ancestor_of(row) != nullptr) return 0;
  const auto [seam, is_new] = study.remembered().seams.try_emplace({row.source, row.grid().margin});
  if (is_new) seam->second = seam_mismatch(values_of(samples));
  return seam->second;
}

/// How much the domain cuts off the data, the exact solution or the forcing.
double cut_off(const Study& study, const Row& row, const Problem& problem) {
  const InitialData& data = problem.initial;
  const Grid grid = row.grid();
  double most = data.cut_off;
  if (data.formula_at_points) {
    const Grid probes = problem.grid(std::min<std::int64_t>(grid.n, data.is_costly ? 255 : grid.n));
    most = std::max(
        seam_mismatch(with_step_back(data.formula_at_points, grid, data.time), data.time, probes),
        data.exact && grid.margin == 0 ? seam_mismatch(data.typed_exact, problem.end_time, probes)
                                       : 0);
  } else if (row.source != kNone) {
    most = seam_of(study, row, data.samples);
  }
  if (data.perturbation)
    most = std::max(most, seam_mismatch(with_step_back(perturbed_wave(data, grid), grid, data.time),
                                        data.time, problem.grid(255)));
  for (int i = 0; problem.equation.forcing && i <= 4; ++i) {
    const double t = std::lerp(problem.start_time, problem.end_time, 0.013 + 0.246 * i);
    most = std::max(most, seam_mismatch(problem.equation.forcing.values, t, grid));
  }
  return most;
}

Problem make_problem(const Study& study, const Row& row, Equation equation, InitialData given) {
  Problem problem{.equation = std::move(equation),
                  .initial = std::move(given),
                  .xmin = row["domain.xmin"_key],
                  .xmax = row["domain.xmax"_key],
                  .start_time = row["time.start"_key],
                  .end_time = row["time.T"_key],
                  .absorbing = row.grid().margin};
  InitialData& data = problem.initial;
  if (row.has("time.until"_key))
    problem.event = study.measures_of(row).bind_condition(study, row, data);
  if (row.reference != kNone || data.perturbation) data.exact = nullptr;
  if (data.exact && row.has("initial.exact"_key))
    data.typed_exact = bind_formula(study, row, "initial.exact"_key);
  data.cut_off = cut_off(study, row, problem);
  if (const Ancestor* ancestor = study.ancestor_of(row)) problem.inherited = ancestor->inheritance;
  return problem;
}

std::int64_t splittable_multiple(const Study& study) {
  return std::int64_t{study.ranks_per_run} * study.ranks_per_run;
}

Method make_method(const Study& study, const Row& row) {
  Method method{.scheme = &study.scheme(row),
                .points = row.grid().n,
                .steps = row.is_stepped() ? static_cast<std::int64_t>(row.steps()) : 0,
                .project = row["scheme.project"_key] != 0,
                .dealias = row["scheme.dealias"_key] != 0,
                .is_truncated = row["scheme.truncated"_key] != 0};
  if (method.scheme->iterates) {
    if (row.has("scheme.tolerance"_key)) method.tolerance = row["scheme.tolerance"_key];
    method.max_iterations = static_cast<int>(row["scheme.max_iterations"_key]);
  }
  if (row.has("scheme.c0"_key)) method.c0 = row["scheme.c0"_key];
  return method;
}

std::unique_ptr<Solver> after_eigenvalues(const Study& study, const Row& row,
                                          std::unique_ptr<Solver> solver) {
  if (!row.has_eigenvalues()) return solver;
  const auto place = [row, wave = wave_of(study, row)](const BlochWave& mode) {
    return place_mode(row, *wave, mode);
  };
  return std::make_unique<StabilityRun>(question_of(study, row), place, row.has_goal(),
                                        std::move(solver));
}

}  // namespace

InitialData completed(const Study& study, const Row& row, const Equation& equation,
                      InitialData data) {
  data.time = row["time.start"_key];
  // A built-in wave is only the start of a damped or forced run.
  if (equation.is_open() && !row.has("initial.exact"_key)) data.exact = nullptr;
  if (equation.is_open() || row.has_layer()) data.breather.reset();
  if (row.has("initial.perturbation"_key)) data.perturbation = make_perturbation(study, row);
  if (equation.varying_flux || equation.forcing_in_u || row.has_layer())
    data.levels = levels_at_ends(data, row.grid());
  return data;
}

Run make_run(const Study& study, const Row& row) {
  Output output{row.whole("output.samples"_key), row.whole("output.snapshots"_key)};
  if (row.has("output.times"_key)) output.times = study.time_lists.at(row["output.times"_key]);
  if (row.has("output.sample_times"_key)) {
    output.sample_times = study.time_lists.at(row["output.sample_times"_key]);
    output.meets_sample_times = true;
  }
  Equation equation = make_equation(study, row);
  InitialData data =
      completed(study, row, equation, kind_of(study, row).make(study, row, equation));
  equation.set_levels(data.levels);
  output.measures = study.measures_of(row).bind(study, row, data);
  return {make_problem(study, row, std::move(equation), std::move(data)), make_method(study, row),
          std::move(output)};
}

std::unique_ptr<Solver> make_search(const Study& study, const Row& row, Run run, const Goal& goal,
                                    TransformCache& transforms) {
  if (row.is_stepped())
    return after_eigenvalues(study, row,
                             std::make_unique<Search>(std::move(run), goal, transforms));
  return after_eigenvalues(
      study, row,
      std::make_unique<UnsteppedRun>(std::move(run), goal, resolving_points(study, row),
                                     wave_of(study, row)->error(), transforms));
}

std::unique_ptr<Solver> make_solver(const Study& study, const Row& row, Run run,
                                    TransformCache& transforms, SnapshotSink sink) {
  if (const Threshold* threshold = study.threshold_of(row))
    return std::make_unique<ThresholdSearch>(threshold->question(study, row, transforms));
  if (row.has_goal())
    return make_search(study, row, std::move(run), make_goal(study, row), transforms);
  return after_eigenvalues(study, row,
                           make_simulation(study, std::move(run), transforms, std::move(sink)));
}

std::unique_ptr<Simulation> make_simulation(const Study& study, Run run, TransformCache& transforms,
                                            SnapshotSink sink) {
  Observers observers =
      fixed_run_observers(run, std::move(sink), splittable_multiple(study), transforms);
  return std::make_unique<Simulation>(std::move(run), std::move(observers), transforms);
}

Goal make_goal(const Study& study, const Row& row) {
  const std::string& adapt = study.text(row, "time.adapt"_key);
  const bool is_free = !row.has("domain.N"_key) && !row.has("time.dt"_key);
  return {.error = row["accuracy.goal"_key],
          .of = study.measures_of(row).goal_ids(study.text(row, "accuracy.of"_key)),
          .most_points = row.whole("accuracy.max_N"_key),
          .most_work = row["accuracy.max_work"_key],
          .multiple = splittable_multiple(study),
          .chooses_points = !row.has("domain.N"_key),
          .chooses_steps = !row.has("time.dt"_key),
          .chooses_scheme = !row.has("scheme.name"_key),
          .chooses_tolerance = !row.has("scheme.tolerance"_key),
          .is_in_refinement = row.dt_group != kNone,
          .adapts = adapt == "true" || (adapt != "false" && is_free)};
}

}  // namespace gkdv
