#include "goal/trial.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>

#include "simulation/observers/drifts.hpp"

namespace gkdv {
namespace {

/// A look costs about a step. A trial gets so many, or more if it is long.
constexpr std::int64_t kLooks = 24;
constexpr std::int64_t kMostStepsBetweenLooks = 200;
/// The round-off floor is a bound, and typical noise is this part of it.
constexpr double kTypicalNoise = 0.25;

/// Looks at a trial now and then, and gives it up if it is hopeless.
class Lookout final : public StepObserver {
 public:
  Lookout(const WaveSize& size, const Drifts& drifts, TrialResult& result)
      : size_(size),
        drifts_(drifts),
        result_(result),
        between_looks_(
            std::clamp<std::int64_t>(result.setting().steps / kLooks, 1, kMostStepsBetweenLooks)) {}

  void start(const Integrator& now) override {
    if (!now.is_finite()) return;
    look(now);
    result_.ascent.start(now.t(), std::abs(now.state().integrals.kinetic));
  }

  Ending after_step(const Integrator& now) override {
    result_.ascent.add(now.t(), std::abs(now.state().integrals.kinetic));
    // There are more looks at first, where most hopeless trials show.
    const bool is_due = now.steps() % between_looks_ == 0 ||
                        std::has_single_bit(static_cast<std::uint64_t>(now.steps()));
    if (is_due || now.has_arrived()) look(now);
    if (!is_due || now.has_arrived()) return std::nullopt;
    const Alarms& alarms = result_.plan.alarms;
    if (result_.seen.spectrum.beyond() > alarms.beyond_grid)
      return give_up(TrialResult::Ending::grid_too_coarse);
    if (result_.drift > alarms.drift) return give_up(TrialResult::Ending::step_too_long);
    return std::nullopt;
  }

  void report(const Integrator& now, Outcome& outcome) override {
    if (outcome.status == Status::stalled) look(now);
    if (outcome.status == Status::ok) result_.ending = TrialResult::Ending::reached_end;
    result_.progress = (now.t() - now.problem().start_time) / now.problem().duration();
    result_.transforms = static_cast<double>(now.transforms());
    result_.height = size_.height();
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("seen", result_);
  }

 private:
  void look(const Integrator& now) {
    const State& state = now.state();
    const double noise = kTypicalNoise * round_off_floor(static_cast<double>(now.steps())) *
                         std::max(now.origin().amplitude, state.integrals.peak);
    result_.seen.spectrum.raise_to(band_spectrum_of(now.model(), state.hat, noise));
    if (now.problem().equation.is_open())
      result_.seen.nonlinearity.raise_to({now.model(), state.u, range_of(now.model(), state.u)});
    result_.drift = drifts_.relative();
    result_.transforms = static_cast<double>(now.transforms());
  }

  Ending give_up(TrialResult::Ending ending) {
    result_.ending = ending;
    return Status::partial;
  }

  const WaveSize& size_;
  const Drifts& drifts_;
  TrialResult& result_;
  std::int64_t between_looks_;
};

Observers observers_of(const Run& run, TrialResult& result) {
  Observers observers = standard_observers(run, {}, false);
  observers.add<Lookout>(observers.get<WaveSize>(), observers.get<Drifts>(), result);
  return observers;
}

}  // namespace

Trial::Trial(const Run& run, const TrialPlan& plan, TransformCache& transforms)
    : result_{.plan = plan}, simulation_(run, observers_of(run, result_), transforms) {}

}  // namespace gkdv
