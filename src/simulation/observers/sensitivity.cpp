#include "simulation/observers/sensitivity.hpp"

#include <cmath>
#include <optional>

namespace gkdv {
namespace {

/// The twin's distance at first, and once it has parted, over the wave's height.
constexpr double kNoise = 1e-9;
constexpr double kParted = 1e-3;
/// If it parts within this share of the run, round-off grows to a suspicious error in the whole.
constexpr double kShareToPart = 0.44;
/// It would then have grown some fifty times within the first share. It is dropped at the second.
constexpr double kShareToGrow = 0.125;
constexpr double kLeastGrowth = 10;

}  // namespace

void Sensitivity::fit_to_grid(const Integrator& now) {
  // A twin of a two-step scheme would differ by its start.
  const Equation& equation = now.problem().equation;
  if ((equation.damping || equation.feedback) && !now.scheme().two_step &&
      (equation.forcing || has_growing_modes(now.model())))
    twin_.emplace(now, now.segment().dt());
}

Ending Sensitivity::after_step(const Integrator& now) {
  if (!twin_ || stage_ == Stage::done || now.is_stopped()) return std::nullopt;
  if (stage_ == Stage::waiting && 2 * now.t() < now.problem().start_time + now.problem().end_time)
    return std::nullopt;
  now.model().transform().uncounted([&, &twin = *twin_] {
    stage_ == Stage::waiting ? begin(now, twin.state()) : follow(now, twin);
  });
  return std::nullopt;
}

void Sensitivity::begin(const Integrator& now, State& twin) {
  stage_ = doubling_.suspicion(now) > kSuspicious ? Stage::following : Stage::done;
  if (stage_ == Stage::done) return;
  begun_ = now.t();
  twin.copy_from(now.state());
  add_noise(now.model(), kNoise * size_.height(), twin.u);
  analyse(now.model(), twin.u, twin.hat);
}

void Sensitivity::follow(const Integrator& now, SideStepper& twin) {
  const Model& model = now.model();
  const bool has_stepped = twin.go_on(now.segment().dt()) == StepResult::done;
  twin.state().t = now.t();
  now.absorb(twin.state());
  const double distance =
      difference(twin.state().u, now.state().u, model.grid(), model.transform()).linf /
      size_.height();
  const double share = (now.t() - begun_) / now.problem().duration();
  if (has_stepped && distance > kParted)
    lyapunov_time_ = (now.t() - begun_) / std::log(distance / kNoise);
  if (!has_stepped || distance > kParted || share > kShareToPart ||
      (share > kShareToGrow && distance < kLeastGrowth * kNoise))
    stage_ = Stage::done;
}

void Sensitivity::report(const Integrator& now, Outcome& outcome) {
  if (std::isnan(lyapunov_time_) || outcome.status != Status::ok) return;
  outcome.warnings.set(Warning::sensitive);
  // Statistics can still be right, if the step is good for as long as the solution remembers.
  if (doubling_.suspicion_within(now, lyapunov_time_) < kInaccurate)
    outcome.warnings.clear(Warning::suspect);
}

void Sensitivity::transfer(const Integrator& now, const Archive& archive) {
  const Archive own = archive.under("twin");
  own("stage", stage_);
  own("begun", begun_);
  own("lyapunov_time", lyapunov_time_);
  if (!twin_ || stage_ != Stage::following) return;
  State& twin = twin_->state();
  if (archive.loads()) twin.copy_from(now.state());
  own.on_grid("u", twin.u);
  if (archive.loads()) analyse(now.model(), twin.u, twin.hat);
  now.model().by_mode(own)("u", twin.hat);
  own("integrals", twin.integrals);
  own("carried", twin.carried);
  own("stepper", *twin_);
}

}  // namespace gkdv
