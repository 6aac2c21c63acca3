#include "goal/forecast.hpp"

#include "schemes/gauss_tableau.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <numbers>

namespace gkdv {
namespace {

/// Steps in each nonlinear time for an error of 1e-3, and their order, by the number of Gauss
/// stages. Fitted to the problems in benchmarks/problems.ini.
constexpr std::array kGaussSteps{15.0, 1.2, 0.55, 0.27, 0.19, 0.14, 0.12, 0.11};
constexpr std::array kGaussOrders{2.0, 4.0, 5.0, 6.0, 6.7, 7.4, 8.2, 9.0};
constexpr double kExponentialSteps = 6;

/// The angle that a Gauss step fails to turn a wave by, out of `angle`. Its growth factor is a
/// Padé approximant, whose phase is that of a reverse Bessel polynomial.
double lag(int stages, double angle) {
  if (angle > 2 * stages + 2) return std::numbers::pi;
  return std::abs(std::remainder(angle - 2 * std::arg(pade_numerator(stages, {0, angle})),
                                 2 * std::numbers::pi));
}

}  // namespace

double Forecast::order(const Scheme& scheme) {
  return scheme.is_exponential()
             ? scheme.order
             : kGaussOrders.at(static_cast<std::size_t>(scheme.linear_stages - 1));
}

double Forecast::cost(const Scheme& scheme) {
  return scheme.gauss_stages > 1 ? 1.2 * std::pow(scheme.gauss_stages, 1.3)
                                 : scheme.transforms_per_step / 8;
}

double Forecast::soliton_wavenumber() const {
  const Equation& equation = problem_.equation;
  const double spread = survey_.nonlinearity.spread;
  if (!equation.phase_speed && !equation.damping)
    return std::sqrt(spread / std::abs(equation.dispersion));
  // Waves steepen until dispersion or damping is as quick as they are.
  double k = std::max(survey_.wavenumber, problem_.wavenumber(1));
  for (int i = 0; i < 16 && std::abs(equation.stiffness(2 * k) - equation.stiffness(k)) / 3 +
                                    equation.decay(k) / k <
                                spread;
       ++i)
    k *= 1.3;
  return k;
}

double Forecast::nonlinear_times(std::int64_t points) const {
  const double wavenumber =
      std::max(survey_.wavenumber, std::min(soliton_wavenumber(), problem_.wavenumber(points) / 6));
  return survey_.nonlinearity.speed * wavenumber * duration() + survey_.forcing_turns;
}

bool Forecast::radiation_errs(const Scheme& scheme, double steps, double allowed) const {
  // The fastest waves come first, since they most often settle it.
  const double negligible = 1e-4 * allowed;
  for (std::size_t band = BandSpectrum::kBands; band-- > 0 && allowed >= 0;) {
    if (survey_.radiation[band] > negligible)
      allowed -= survey_.radiation[band] *
                 std::min(1.0, steps * lag(scheme.linear_stages,
                                           survey_.frequency[band] * duration() / steps));
  }
  return allowed < 0;
}

double Forecast::steps(const Scheme& scheme, std::int64_t points, double error) const {
  const double factor = scheme.is_exponential()
                            ? kExponentialSteps
                            : kGaussSteps.at(static_cast<std::size_t>(scheme.linear_stages - 1));
  double steps = std::max(1.0, factor * nonlinear_times(points) *
                                   std::pow(1e-3 * survey_.height / error, 1 / order(scheme)));
  while (!scheme.is_exponential() && steps < 1e12 && radiation_errs(scheme, steps, 2 * error))
    steps *= 1.2;
  return steps;
}

double Forecast::points_of_solitons(double error) const {
  // The spectrum of sech^2(kx) falls by e in each 2k/pi. Its height, 12 mu k^2, can be twice the
  // data's.
  const double highest = 0.28 * soliton_wavenumber() * std::log(30 * survey_.height / error);
  return 2 * highest / problem_.wavenumber(1);
}

double Forecast::tolerance(std::int64_t steps, double error) const {
  // The scale is that of StoppingTest.
  const double scale =
      std::min({1.0, survey_.peak, survey_.peak * static_cast<double>(steps) / duration()});
  const double wanted = std::clamp(error / duration() / scale, 1e-16, 1.0);
  const double power = std::pow(10.0, std::ceil(-std::log10(wanted)));
  return scale > 0 ? std::floor(wanted * power) / power : 1;
}

double Forecast::frozen_radiation(const Setting& setting) const {
  if (setting.scheme->is_exponential()) return 0;
  // Such a wave creeps by 2s(s + 1) / angle in a step, and two solves differ by a part of that.
  const double creep = 2 * setting.scheme->linear_stages * (setting.scheme->linear_stages + 1) *
                       std::pow(static_cast<double>(setting.steps), 2) / duration();
  double frozen = 0;
  for (std::size_t band = 0; BandSpectrum::first_mode(band) < setting.points / 2; ++band) {
    if (survey_.frequency[band] > creep / 8 &&
        survey_.frequency[band] * duration() >
            2.0 * setting.scheme->linear_stages * static_cast<double>(setting.steps))
      frozen += 2 * survey_.radiation[band];
  }
  return frozen;
}

}  // namespace gkdv
