#include "simulation/steepening.hpp"

#include <complex>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <utility>

#include "model/layer.hpp"

namespace gkdv {
namespace {

/// f'' is a second difference over this part of the largest |u|, which balances its two errors.
constexpr double kShareOfDifference = 2e-4;

}  // namespace

bool lacks_dispersion(const Problem& problem) {
  Equation equation = problem.equation;
  // A damping in t may well begin at 0.
  equation.set_time(problem.box().t.at(0.5));
  const double least = problem.wavenumber(1);
  const double k = 1e6 * least;  // beyond the grids of any goal
  return !equation.varying_dispersion && !equation.phase_speed.uses_t &&
         equation.phase_velocity(k) == equation.phase_velocity(least) &&
         equation.inertia_at(k) == equation.inertia_at(least) &&
         equation.decay(k) <= equation.decay(least);
}

Steepening::Steepening(const Model& model)
    : model_(model),
      rates_(model),
      shifted_(model.points()),
      curvature_(model.points()),
      extremes_(model) {}

double Steepening::time_to_break(const Solution& solution) {
  constexpr double never = std::numeric_limits<double>::infinity();
  const double change = kShareOfDifference * solution.integrals.peak;
  if (!(change > 0)) return never;
  curvature_.zero();
  for (const auto& [side, weight] : {std::pair(-1, 1), {0, -2}, {1, 1}}) {
    for (std::size_t i = 0; i < shifted_.size(); ++i) shifted_[i] = solution.u[i] + side * change;
    model_.fill_flux(shifted_, shifted_);
    for (std::size_t i = 0; i < shifted_.size(); ++i) curvature_[i] += weight * shifted_[i];
  }
  for (std::size_t i = 0; i < model_.modes(); ++i)
    rates_.hat[i] = std::complex(0.0, model_.derivative()[i]) * solution.hat[i];
  model_.transform().uncounted([&] {
    model_.transform().inverse(rates_.hat, rates_.u);
    for (std::size_t i = 0; i < curvature_.size(); ++i)
      rates_.u[i] *=
          -curvature_[i] / (change * change) * interior_window(model_.grid(), model_.x(i));
    analyse(model_, rates_.u, rates_.hat);
  });
  const double rate = extremes_.of(rates_)[1].u;
  return rate > 0 ? model_.equation().inertia_at(0) / rate : never;
}

}  // namespace gkdv
