#include "simulation/observers/breaking.hpp"

#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <optional>
#include <utility>

namespace gkdv {
namespace {

/// A forecast costs about two steps.
constexpr std::int64_t kStepsBetweenForecasts = 8;
/// With a larger spectral tail, the steepest slope has few digits.
constexpr double kTailOfSlopes = 1e-7;
/// f'' is a second difference over this part of the waves' height, which balances its two errors.
constexpr double kShareOfDifference = 1e-3;

/// Whether short waves move as long ones do, and are damped no more.
bool lacks_dispersion(const Equation& equation, double least_k) {
  const double k = 1e6 * least_k;
  return !equation.varying_dispersion && !equation.phase_speed.uses_t &&
         equation.phase_velocity(k) == equation.phase_velocity(least_k) &&
         equation.inertia_at(k) == equation.inertia_at(least_k) &&
         equation.decay(k) <= equation.decay(least_k);
}

}  // namespace

Breaking::OnGrid::OnGrid(const Model& model)
    : steepening(model), shifted(model.points()), curvature(model.points()), extremes(model) {}

void Breaking::declare(Quantities& quantities) const {
  quantities.columns.push_back(
      {"breaking_time", "when a wave without dispersion breaks, if that is within the run",
       [this](const Integrator& now) { return has_broken(now) ? time_ : kNoValue; }});
}

void Breaking::fit_to_grid(const Integrator& now) {
  Equation equation = now.problem().equation;
  // A damping in t may well begin at 0.
  equation.set_time(now.problem().box().t.at(0.5));
  if (lacks_dispersion(equation, now.problem().wavenumber(1))) on_grid_.emplace(now.model());
}

void Breaking::start(const Integrator& now) {
  if (on_grid_) forecast(now);
}

Ending Breaking::after_step(const Integrator& now) {
  if (on_grid_ && now.problem().equation.is_open() && now.steps() % kStepsBetweenForecasts == 0 &&
      now.t() < time_ && spectral_tail(now.model(), now.state()) < kTailOfSlopes)
    forecast(now);
  return std::nullopt;
}

void Breaking::forecast(const Integrator& now) {
  const Model& model = now.model();
  const State& state = now.state();
  auto& [steepening, shifted, curvature, extremes] = on_grid_.value();
  const double change = kShareOfDifference * wave_height(model, state);
  if (!(change > 0)) return;
  curvature.zero();
  for (const auto& [side, weight] : {std::pair(-1, 1), {0, -2}, {1, 1}}) {
    for (std::size_t i = 0; i < shifted.size(); ++i) shifted[i] = state.u[i] + side * change;
    model.fill_flux(shifted, shifted);
    for (std::size_t i = 0; i < shifted.size(); ++i)
      curvature[i] += weight * shifted[i] / (change * change);
  }
  for (std::size_t i = 0; i < model.modes(); ++i)
    steepening.hat[i] = std::complex(0.0, model.derivative()[i]) * state.hat[i];
  model.transform().uncounted([&] {
    model.transform().inverse(steepening.hat, steepening.u);
    for (std::size_t i = 0; i < curvature.size(); ++i)
      steepening.u[i] *= -curvature[i] * interior_window(model.grid(), model.x(i));
    analyse(model, steepening.u, steepening.hat);
  });
  const double rate = extremes.of(steepening)[1].u / model.equation().inertia_at(0);
  time_ = rate > 0 ? now.t() + 1 / rate : std::numeric_limits<double>::infinity();
}

bool Breaking::has_broken(const Integrator& now) const {
  return time_ < (now.is_stopped() ? now.t() : now.problem().end_time);
}

void Breaking::report(const Integrator& now, Outcome& outcome) {
  outcome.warnings.set(Warning::breaks, has_broken(now));
}

void Breaking::transfer(const Integrator& /*now*/, const Archive& archive) {
  archive("breaking_time", time_);
}

}  // namespace gkdv
