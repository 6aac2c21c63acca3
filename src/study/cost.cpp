#include "study/cost.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "base/interruption.hpp"
#include "base/text.hpp"
#include "goal/control/planner.hpp"
#include "simulation/observer.hpp"
#include "stability/unstepped_run.hpp"
#include "study/floquet_list.hpp"
#include "study/stages.hpp"
#include "study/study_stability.hpp"

namespace gkdv {
namespace {

/// Of the unit in which a goal's work is counted.
constexpr double kSecondsOfWork = 1.5e-9;

/// One real transform with its share of the passes around it.
double transform_seconds(std::int64_t n) {
  std::int64_t rest = n;
  for (const int factor : {2, 3, 5, 7, 11, 13}) {
    while (rest % factor == 0) rest /= factor;
  }
  const auto size = static_cast<double>(n);
  const double large_prime = rest > 1 ? 4 : 1;
  const double beyond_cache = std::clamp(std::log2(size) / 4 - 2.25, 1.0, 3.0);
  return 5e-8 + 0.95e-10 * size * std::log2(size) * large_prime * beyond_cache;
}

double series_count() { return static_cast<double>(standard_quantities().series.size()); }

/// Of a run with a goal, in grid points times transforms.
double estimated_work(const Study& study, const Row& row) {
  const SearchForecast& forecast = study.forecasts[static_cast<std::size_t>(row.forecast)];
  return static_cast<double>(forecast.points) * forecast.transforms +
         row.steps() * study.scheme(row).transforms_per_step *
             static_cast<double>(likely_points(study, row));
}

/// Those that follow measures within each step: one for an event, and one for all over time.
double scanners(const Study& study, const Row& row) {
  constexpr std::array over_time{Reading::largest, Reading::least, Reading::average, Reading::slope,
                                 Reading::lyapunov};
  const bool is_followed = std::ranges::any_of(
      over_time, [&](Reading one) { return study.measures_of(row).calls(one); });
  return (row.has("time.until"_key) ? 1 : 0) + (is_followed ? 1 : 0);
}

/// Reading u0, the exact solution, the forcing and the measures, in solves of so many points and
/// steps in all.
double formula_seconds(const Study& study, const Row& row, double solves, double steps) {
  // Seconds for each operation. The exact solution is read a point at a time, and the others in
  // blocks.
  constexpr double in_blocks = 0.7e-9;
  constexpr double one_by_one = 2.5e-9;
  // Beyond the grid: for the a priori analysis of a search, and for each check of the data's ends.
  constexpr double points_of_analysis = 4096;
  constexpr double points_of_ends = 255;
  const double extra_points = (row.has_goal() ? points_of_analysis : 0) + points_of_ends * solves;
  const auto operations = [&](Key key) {
    const auto found = row.has(key) ? study.operations.find(row[key]) : study.operations.end();
    return found != study.operations.end() ? found->second : 0;
  };
  const auto points = static_cast<double>(likely_points(study, row));
  const double samples = std::min(row["output.samples"_key] * solves, steps) + 2;
  const double data = std::max(operations("initial.u0"_key), operations("initial.exact"_key)) +
                      operations("initial.perturbation"_key);
  const double forcings = study.uses(row, "equation.forcing"_key, "t")
                              ? steps * std::max(study.scheme(row).gauss_stages, 2)
                              : 0;
  // In transforms: a measure, the distance from an orbit, and the two readings in each step of an
  // event or an extreme.
  constexpr double of_measure = 5;
  constexpr double of_orbit = 100;
  constexpr double of_event = 20;
  const double measuring =
      samples * (of_measure * static_cast<double>(study.measures_of(row).size()) +
                 (study.has_orbit(row) ? of_orbit : 0)) +
      of_event * steps * scanners(study, row);
  // The kernels for constant coefficients are about this much quicker than the general ones.
  constexpr double of_varying = 3;
  const double varying = study.varies(row) || study.uses(row, "equation.forcing"_key, "u")
                             ? of_varying * steps * study.scheme(row).transforms_per_step
                             : 0;
  return (measuring + varying) * transform_seconds(likely_points(study, row)) +
         in_blocks * (data * (extra_points + solves * points) +
                      operations("equation.forcing"_key) * forcings * points) +
         one_by_one * operations("initial.exact"_key) * samples * points;
}

/// Or a guess of it, where it is yet to be chosen. 0 for a run without eigenvalues.
double likely_matrix_size(const Study& study, const Row& row) {
  if (!row.has_eigenvalues()) return 0;
  const std::int64_t forecast =
      row.forecast != kNone ? study.forecasts[static_cast<std::size_t>(row.forecast)].matrix_size
                            : 0;
  return static_cast<double>(given_matrix_size(row).value_or(forecast));
}

double eigenvalue_seconds(const Study& study, const Row& row) {
  if (!row.has_eigenvalues()) return 0;
  return kSecondsOfWork * work_of_matrices(exponents_of(study, row), likely_matrix_size(study, row),
                                           is_soliton_of_line(row));
}

SearchForecast forecast_run(const Study& study, const Row& row, TransformCache& transforms) {
  const Goal goal = make_goal(study, row);
  SearchForecast forecast =
      row.is_stepped() ? forecast_search(make_run(study, row), goal, transforms)
                       : SearchForecast{points_for_wave(goal, resolving_points(study, row))};
  if (row.has_eigenvalues()) forecast.matrix_size = question_of(study, row).first_size();
  return forecast;
}

double field_seconds(const Study& study, const Row& row) {
  if (row.has_goal()) {
    const std::int64_t points = likely_points(study, row);
    const double transforms = estimated_work(study, row) / static_cast<double>(points);
    return 1e-3 + transforms * transform_seconds(points) +
           formula_seconds(study, row, kWorkOfSearch,
                           transforms / study.scheme(row).transforms_per_step);
  }
  const double transforms = study.scheme(row).transforms_per_step + 4 * row["scheme.project"_key];

  const double outputs =
      std::min(row["output.samples"_key] + row["output.snapshots"_key], row.steps() + 1) + 4;
  const double doubled_steps = 5 * std::min(row.steps(), 3.0);
  const double side_steps = row.has("output.times"_key) ? row["output.snapshots"_key] : 0;
  return 1e-4 +
         (row.steps() + side_steps + doubled_steps) * transforms *
             transform_seconds(row.whole("domain.N"_key)) +
         outputs * 3e-8 * row["domain.N"_key] + formula_seconds(study, row, 1, row.steps());
}

}  // namespace

void count_operations(Study& study) {
  for (const Row& row : study.rows) {
    for (const Key key : {"initial.u0"_key, "initial.exact"_key, "initial.perturbation"_key,
                          "equation.forcing"_key}) {
      if (!row.has(key) || study.operations.contains(row[key])) continue;
      study.operations[row[key]] = at_place(
          study.place(row, key), [&] { return bind_formula(study, row, key).operations(); });
    }
  }
}

double serial_seconds(const Study& study) {
  // Measured by `scripts/benchmark scaling`: the layout, and each run's row of the tables.
  constexpr double of_file = 0.05;
  constexpr double of_run = 2e-5;
  return of_file + of_run * static_cast<double>(study.rows.size());
}

void forecast_searches(Study& study, const Share& share) {
  constexpr std::size_t most = 300;
  const std::size_t stride = study.rows.size() / most + 1;
  std::vector<const Row*> sampled;
  for (Row& row : study.rows) {
    if (!row.has_goal()) continue;
    if (sampled.empty() || &row >= sampled.back() + stride ||
        row.case_index != sampled.back()->case_index)
      sampled.push_back(&row);
    row.forecast = static_cast<std::int32_t>(sampled.size() - 1);
  }
  study.forecasts.resize(sampled.size());
  TransformCache transforms;
  // By the run, so that this share has checked it.
  for (std::size_t i = 0; i < sampled.size(); ++i) {
    const auto run = static_cast<std::size_t>(sampled[i] - study.rows.data());
    if (run < share.begin(study.rows.size()) || run >= share.end(study.rows.size())) continue;
    allow_interruption();
    study.forecasts[i] = forecast_run(study, *sampled[i], transforms);
  }
}

std::int64_t likely_points(const Study& study, const Row& row) {
  return row.has("domain.N"_key) || row.forecast == kNone
             ? row.grid().n
             : study.forecasts[static_cast<std::size_t>(row.forecast)].points;
}

double estimated_seconds(const Study& study, const Row& row) {
  // The solves for a threshold cost about as much as so many at its own goal.
  constexpr double of_threshold = 6;
  return (field_seconds(study, row) + eigenvalue_seconds(study, row)) *
         (row.threshold != kNone ? of_threshold : 1);
}

double estimated_memory(const Study& study, const Row& row) {
  constexpr double shared_arrays = 13;
  constexpr double with_doubling_and_checkpoint = 2.15;
  const double arrays = with_doubling_and_checkpoint * study.scheme(row).arrays + shared_arrays +
                        5 * row["scheme.project"_key] + (study.ranks_per_run > 1 ? 4 : 0);
  const double held = row.has_goal() ? 3 * (row["output.snapshots"_key] + 8) : 0;
  // Each rank of a split run has all of these.
  constexpr double of_meter = 25;
  const double whole =
      of_meter * ((study.measures_of(row).size() > 0 ? 1 : 0) + scanners(study, row));
  return 8 * ((arrays + held + whole * study.ranks_per_run) *
                  static_cast<double>(likely_points(study, row)) / study.ranks_per_run +
              series_count() * row["output.samples"_key]) +
         bytes_of_matrices(likely_matrix_size(study, row));
}

bool has_checkpoints(const Study& study, const Row& row) {
  return row.has_goal() || row.has_eigenvalues() ||
         (row.steps() > 1 && estimated_seconds(study, row) >= kBriefSeconds);
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} TB", bytes);
}

std::string format_duration(double seconds) {
  if (seconds < 0.1) return fmt::format("{:.2g} ms", 1000 * std::min(seconds, 0.099));
  if (seconds < 99.5) return fmt::format("{:.2g} s", seconds);
  if (seconds < 99.5 * 60) return fmt::format("{:.2g} min", seconds / 60);
  return fmt::format("{:.3g} h", seconds / 3600);
}

}  // namespace gkdv
