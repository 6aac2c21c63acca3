#include "goal/diagnosis/fixed_run_check.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include "goal/analysis/unresolved.hpp"
#include "goal/estimate/returning_waves.hpp"
#include "goal/estimate/shared_error.hpp"

namespace gkdv {
namespace {

/// What may be passed over, as a part of the wave's height. It is below `kSuspicious`, since such
/// an error does not fall with the scheme's order.
constexpr double kHarmless = 1e-4;
/// In operations on intervals: some milliseconds for each formula in x.
constexpr double kEffortInX = 2e5;

TypicalWaves waves_of(const Integrator& now) {
  return {range_of(now.model(), now.u()), typical_wavenumber(now.model(), now.state())};
}

/// What the grid misses may be aliased into a slow mode, and drive that for the whole run.
bool grid_misses_features(const Integrator& now, double height) {
  if (!now.problem().equation.forcing && !now.problem().equation.varying_flux) return false;
  const Problem problem = now.problem_so_far();
  const Equation& equation = problem.equation;
  const Model& model = now.model();
  std::vector<Coefficient> terms = features_in_x(problem, waves_of(now));
  if (equation.forcing) terms.push_back(scaled(equation.forcing, 1 / equation.inertia_at(0)));
  Field values(model.points());
  Spectrum hat(model.modes());
  for (const Coefficient& term : terms) {
    for (const double probe : kProbes) {
      const double t = problem.box().t.at(probe);
      sample(term, model, t, values, hat);
      const double harmless = std::max(kSuspicious * height / problem.duration(),
                                       kHarmless * range_of(model, values).peak());
      if (find_unresolved(model, hat, 0, {term.values, term.bounds, t, harmless}, kEffortInX) >
          harmless)
        return true;
    }
  }
  return false;
}

/// Whether waves that matter turn by more than half a circle in a step. It is a quick test: they
/// may be bound to slower ones.
bool has_quick_waves(const Integrator& now) {
  const Model& model = now.model();
  double height = 0;
  for (std::size_t i = 0; i < model.modes(); ++i) {
    if (std::abs(model.rate(i).imag()) * now.segment().dt() > std::numbers::pi)
      height += 2 * std::abs(now.state().hat[i]);
  }
  model.transform().reduce({&height, 1}, {});
  return 2 * height > kInaccurate * wave_height(model, now.state());
}

bool may_skip_window(const Integrator& now) {
  const Equation& equation = now.problem().equation;
  if (!equation.forcing_in_u) return false;
  Range values = range_of(now.model(), now.u());
  values.add(equation.levels.left);
  values.add(equation.levels.right());
  return WindowInU(now.problem_so_far(), values).missed_by(now.segment().dt()) >
         kInaccurate * values.width();
}

}  // namespace

void FixedRunCheck::start(const Integrator& now) {
  const InitialData& data = now.problem().initial;
  // A rough spectrum has its own warning.
  if ((!data.bounds && !data.perturbation) || data.exact || !now.is_finite() ||
      spectral_tail(now.model(), now.state()) > kHarmless)
    return;
  const double harmless = std::max(kHarmless * size_.height(), kLeastWave * now.origin().amplitude);
  unresolved_data_ = find_unresolved(now.model(), data, now.state(), harmless, kEffortInX);
}

bool FixedRunCheck::steps_miss_something(const Integrator& now, double height,
                                         Outcome& outcome) const {
  const Equation& equation = now.problem().equation;
  const bool may_miss_waves =
      outcome.warnings.is_empty() && (equation.forcing.uses_t || now.problem().absorbing > 0 ||
                                      has_growing_modes(now.model()) || has_quick_waves(now));
  if (!may_miss_waves && !equation.forcing.uses_t && !equation.is_timed()) return false;

  const Run run{now.problem_so_far(), now.method()};
  const auto is_missed = [&](const ForcingTimes& times) {
    return times.is_missed_by(now.segment(), now.scheme(), kHarmless * height);
  };
  // The whole analysis takes as long as a short run.
  if (!may_miss_waves && !(run.problem.absorbing > 0 && equation.is_timed()))
    return is_missed(
        {changes_as_forcing(run.problem, waves_of(now)), run.problem.box(), kInaccurate, height});

  const std::int64_t points = now.model().grid().n;
  APrioriAnalysis analysis = analyse_problem(
      run.problem, {.error = kInaccurate, .most_points = points, .multiple = multiple_}, points,
      transforms_);
  raise_to(analysis.height, wave_height(now.model(), now.state()));
  if (returning_waves(run.problem, analysis) > kSuspicious * analysis.height)
    outcome.warnings.set(Warning::narrow_layer);
  if (is_missed(analysis.forcing)) return true;
  if (!may_miss_waves) return false;

  const double frame_speed = now.state().carried.frame_speed;
  const Observed observed{band_spectrum_of(now.model(), now.state().hat, analysis.noise),
                          {now.model(), now.state().u, range_of(now.model(), now.state().u)},
                          {frame_speed, frame_speed}};
  // It is a bound, and often far too high, so it is held to the larger of the two limits.
  return SharedError(run, analysis, observed).of_free_waves({&now.scheme(), points, now.steps()}) >
         kInaccurate * analysis.height;
}

void FixedRunCheck::report(const Integrator& now, Outcome& outcome) {
  if (outcome.status != Status::ok || now.problem().initial.exact) return;
  // The data may be 0, and the forcing passed over altogether.
  const double height = std::max(size_.height(), std::numeric_limits<double>::min());
  bool is_missed =
      unresolved_data_ > kHarmless * height && !outcome.warnings.has(Warning::dealiased);
  if (now.steps() > 0)
    now.model().transform().uncounted([&] {
      is_missed = steps_miss_something(now, height, outcome) || is_missed || may_skip_window(now) ||
                  grid_misses_features(now, height);
    });
  if (!is_missed) return;
  outcome.warnings.set(Warning::passed_over);
  outcome.warnings.set(Warning::suspect);
}

Observers fixed_run_observers(const Run& run, SnapshotSink sink, std::int64_t multiple,
                              TransformCache& transforms) {
  Observers observers = standard_observers(run, std::move(sink));
  observers.add<FixedRunCheck>(observers.get<WaveSize>(), multiple, transforms);
  return observers;
}

}  // namespace gkdv
