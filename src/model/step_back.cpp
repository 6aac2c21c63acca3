#include "model/step_back.hpp"

#include <cmath>
#include <complex>
#include <cstddef>

#include "model/layer.hpp"

namespace gkdv {

double step_back(const Grid& grid, double x) {
  const double from_end = grid.margin - grid.depth(x);
  return (grid.is_left(x) ? -0.5 : 0.5) * std::erfc(from_end / gaussian_width(grid));
}

HoldingForcing::HoldingForcing(const Model& model)
    : model_(model.copy()),
      x_(places_of(model)),
      calm_(model.points()),
      beside_(model.points()),
      values_(model.points()),
      others_(model.points()),
      hat_(model.modes()),
      work_(model.modes()) {
  const Equation& equation = model.equation();
  for (std::size_t i = 0; i < x_.size(); ++i) {
    calm_[i] = calm_level(equation.levels, model.grid(), x_[i]);
    beside_[i] = equation.levels.beside(model.grid(), x_[i]);
  }
  if (equation.forcing_in_u) forcing_in_u_ = equation.forcing_in_u.on_points(x_);
  if (!equation.varying_flux) return;
  left_flux_ = equation.varying_flux.at_level(equation.levels.left);
  right_flux_ = equation.varying_flux.at_level(equation.levels.right());
}

void HoldingForcing::add_to(Spectrum& forcing, double t) {
  const Equation& equation = model_.equation();
  const bool is_steady = !equation.is_timed() && !equation.forcing_in_u.uses_t;
  if (!time_ || (!is_steady && *time_ != t)) model_.transform().uncounted([&] { evaluate(t); });
  for (std::size_t i = 0; i < hat_.size(); ++i) forcing[i] += hat_[i];
}

double HoldingForcing::jump_of_flux(double t) const {
  if (left_flux_) return left_flux_(model_.grid().xmin, t) - right_flux_(model_.grid().xmax, t);
  const Levels& levels = model_.equation().levels;
  const auto ends =
      model_.flux().f(simd::Vector2{levels.left, levels.right()} - model_.background());
  return ends[0] - ends[1];
}

void HoldingForcing::evaluate(double t) {
  time_ = t;
  model_.set_time(t);
  const Equation& equation = model_.equation();
  const Grid& grid = model_.grid();

  // f(w) is a multiple of the step back, and a periodic rest.
  const double jump = jump_of_flux(t);
  for (std::size_t i = 0; i < x_.size(); ++i) {
    values_[i] = calm_[i] - model_.background();
    others_[i] = beside_[i] - model_.background();
  }
  model_.fill_flux(values_, values_);
  model_.fill_flux(others_, others_);
  for (std::size_t i = 0; i < x_.size(); ++i)
    values_[i] -= others_[i] + jump * step_back(grid, x_[i]);
  analyse(model_, values_, hat_);

  const double long_waves = equation.phase_speed ? equation.phase_speed(0, t) : 0;
  const double mean_damping = equation.damping ? equation.damping(0, t) : 0;
  for (std::size_t i = 0; i < hat_.size(); ++i) {
    const double k = model_.derivative()[i];
    const double of_slope = std::exp(-std::pow(k * gaussian_width(grid) / 2, 2)) / grid.length();
    if (k == 0) {
      hat_[i] =
          model_.mode_sizes()[i] == 0 ? (jump + long_waves * equation.levels.step) * of_slope : 0;
      continue;
    }
    const double damping = model_.damping()[i] * model_.mass_weight()[i] / model_.weight()[i];
    const std::complex symbol(-model_.dispersion_symbol()[i], (mean_damping - damping) / k);
    hat_[i] = std::complex(0.0, k) * hat_[i] + (jump + symbol * equation.levels.step) * of_slope;
  }
  if (forcing_in_u_ || mean_damping != 0) add_local_sources(mean_damping, t);
}

/// d(0) w - s(w). At the levels themselves the two terms balance.
void HoldingForcing::add_local_sources(double mean_damping, double t) {
  values_.zero();
  others_.zero();
  if (forcing_in_u_) {
    forcing_in_u_(calm_.values(), t, values_.values());
    forcing_in_u_(beside_.values(), t, others_.values());
  }
  for (std::size_t i = 0; i < x_.size(); ++i)
    values_[i] = mean_damping * (calm_[i] - beside_[i]) - (values_[i] - others_[i]);
  analyse(model_, values_, work_);
  for (std::size_t i = 0; i < hat_.size(); ++i) hat_[i] += work_[i];
}

}  // namespace gkdv
