#include "measures/integrable.hpp"

#include <cmath>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "base/text.hpp"

namespace gkdv {
namespace {

[[noreturn]] void refuse_equation(std::string_view reason) {
  refuse(
      "scattering theory holds for KdV and focusing mKdV with constant coefficients, and {}; count "
      "and measure the crests with crests(level) and crest(n)",
      reason);
}

/// The mu of a phase speed c - mu k^2.
double third_derivative_of(const Equation& equation, const Grid& grid) {
  const double first = grid.wavenumber(1);
  const auto mu_at = [&](double k) {
    return (equation.dispersion_symbol(k) - equation.dispersion_symbol(first)) /
           (k * k - first * first);
  };
  // Far beyond any grid, where a constant speed leaves mu all its digits and a higher power shows.
  const double mu = mu_at(1e6 * first);
  for (const double k : {2 * first, 37 * first, 1e3 * first, 1e7 * first}) {
    const double rounding = 1e-14 * std::abs(equation.dispersion_symbol(first)) / (k * k);
    if (!(std::abs(mu_at(k) - mu) <= 1e-10 * std::abs(mu) + rounding) || mu == 0 ||
        equation.inertia_at(k) != equation.inertia_at(0))
      refuse_equation("this dispersion is not that of u_xxx");
  }
  return mu;
}

}  // namespace

Integrable integrable_form(const Equation& equation, const Grid& grid, const Levels& levels) {
  if (equation.varying_flux || equation.varying_dispersion || equation.phase_speed.uses_t)
    refuse_equation("here they vary");
  if (levels.step != 0) refuse_equation("for data with one level at both ends");
  const double mu = third_derivative_of(equation, grid);
  if (!equation.flux.is_polynomial()) refuse_equation("this flux is no polynomial");
  const std::vector<double> flux = equation.flux.centred_on(levels.left, 1).coefficients();
  if (flux.size() == 3) return {false, flux[2] / (3 * mu), levels.left};
  if (flux.size() != 4)
    refuse_equation(fmt::format("this flux has the degree {}", flux.size() - 1));
  if (std::abs(flux[2]) > 1e-13 * std::abs(flux[3] * levels.left))
    refuse_equation(fmt::format("about the level {:.6g} this is Gardner's equation", levels.left));
  if (flux[3] / mu < 0) refuse_equation("this one is defocusing");
  return {true, std::sqrt(flux[3] / (2 * mu)), levels.left};
}

}  // namespace gkdv
