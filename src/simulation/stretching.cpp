#include "simulation/stretching.hpp"

#include <cmath>
#include <complex>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <numbers>
#include <numeric>
#include <utility>

#include "spectral/resample.hpp"

namespace gkdv {
namespace {

/// Of the perturbation, over the solution. An iteration's error and the nonlinear terms then both
/// change it by a millionth.
constexpr double kSize = 1e-6;

double root_mean_square(const Model& model, const Field& values) {
  double sum = std::inner_product(values.values().begin(), values.values().end(),
                                  values.values().begin(), 0.0);
  model.transform().reduce({&sum, 1}, {});
  return std::sqrt(sum * model.inverse_n());
}

/// A perturbation of the mean would then neither grow nor decay, and hide all lower exponents.
bool keeps_mean(const Problem& problem) {
  constexpr double negligible = 1e-9;  // the limit of a damping that is 0/0 may not be exact
  Equation equation = problem.equation;
  for (const double part : {0.0, 1 / std::numbers::e, 1.0}) {
    equation.set_time(problem.end_time - part * problem.duration());
    if (std::abs(equation.decay(0)) * problem.duration() > negligible) return false;
  }
  return !equation.forcing_in_u && problem.absorbing == 0;
}

void remove_mean(const Model& model, Field& values) {
  double sum = std::reduce(values.values().begin(), values.values().end());
  model.transform().reduce({&sum, 1}, {});
  for (double& value : values.values()) value -= sum * model.inverse_n();
}

/// It has every wave and a mean, and is all but the same on any grid.
void seed(const Model& model, Field& perturbation) {
  const Layout& layout = model.transform().layout();
  Spectrum spectrum(model.modes());
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    const auto mode = static_cast<double>(layout.modes[i]);
    if (2 * std::abs(mode) < static_cast<double>(layout.n))
      spectrum[i] = std::polar(1 / std::fmax(std::abs(mode), 1), mode * std::abs(mode));
  }
  model.transform().inverse(spectrum, perturbation);
}

}  // namespace

Stretching::OnGrid::OnGrid(const Integrator& now)
    : side(now, now.segment().dt()),
      plain(now.model()),
      twin(now.model()),
      perturbation(now.model().points()),
      copy(now.model().modes()) {}

void Stretching::fit_to_grid(const Integrator& now) {
  auto fitted = std::make_unique<OnGrid>(now);
  if (on_grid_) {
    fitted->perturbation =
        resample(on_grid_->perturbation, *now.transform_of(points_), now.model().transform());
  } else {
    seed(now.model(), fitted->perturbation);
  }
  keeps_mean_ = keeps_mean(now.problem());
  on_grid_ = std::move(fitted);
  points_ = now.model().grid().n;
}

void Stretching::before_step(const Integrator& now) {
  auto& [side, plain, twin, perturbation, copy] = *on_grid_;
  const Model& model = now.model();
  plain.copy_from(now.state());
  twin.copy_from(now.state());
  if (keeps_mean_) remove_mean(model, perturbation);
  const double peak = now.state().integrals.peak;
  const double factor = kSize * (peak > 0 ? peak : 1) / root_mean_square(model, perturbation);
  for (std::size_t i = 0; i < perturbation.size(); ++i) twin.u[i] += factor * perturbation[i];
  update_from_values(model, twin);
  twin.carried.allow_for(plain.integrals, twin.integrals);
  size_ = take_difference(now);
}

double Stretching::take_difference(const Integrator& now) {
  auto& [side, plain, twin, perturbation, copy] = *on_grid_;
  for (std::size_t i = 0; i < perturbation.size(); ++i) perturbation[i] = twin.u[i] - plain.u[i];
  return root_mean_square(now.model(), perturbation);
}

bool Stretching::advance(const Integrator& now, State& state) {
  SideStepper& side = on_grid_->side;
  side.begin_at(state);
  if (side.advance(now.t() - state.t, 1) != StepResult::done) return false;
  state.copy_from(side.state());
  now.absorb(state);
  return true;
}

void Stretching::complete_damping(const Integrator& now, double dt) {
  const Model& model = now.model();
  if (!model.equation().damping || now.scheme().is_exponential()) return;
  auto& [side, plain, twin, perturbation, copy] = *on_grid_;
  for (std::size_t i = 0; i < model.modes(); ++i) {
    const std::complex<double> z = dt * model.rate(i);
    const double missing =
        std::norm(z) > 1 ? std::fmin(std::exp(z.real()) / std::abs(now.scheme().growth(z)), 1) : 1;
    copy[i] = twin.hat[i] = plain.hat[i] + missing * (twin.hat[i] - plain.hat[i]);
  }
  update_from_spectrum(model, twin, copy);
}

double Stretching::rate(const Integrator& now) {
  const double dt = now.t() - on_grid_->plain.t;
  if (!advance(now, on_grid_->plain) || !advance(now, on_grid_->twin)) return kNoValue;
  complete_damping(now, dt);
  return dt > 0 ? std::log(take_difference(now) / size_) / dt : 0;
}

}  // namespace gkdv
