#include "goal/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <numbers>

#include "schemes/gauss_tableau.hpp"

namespace gkdv {
namespace {

/// A Gauss step of s stages takes about kGaussCost s^kGaussCostPower steps of mETDRK4. That grows
/// faster than s, since a higher order takes longer steps, which need more iterations.
constexpr double kGaussCost = 1.05;
constexpr double kGaussCostPower = 1.4;
/// A grid resolves no soliton whose wavenumber exceeds that of N over this.
constexpr double kLeastPointsPerSoliton = 6;
/// The amplitudes of the modes are added as if all peaked at one place, which about doubles them.
constexpr double kRadiationOvercount = 2;
/// A forcing's highest frequency is about so many times its typical one.
constexpr double kFastestOverTypical = 4;

/// The angle that a Gauss step fails to turn a wave by, out of `angle`. Its growth factor is a
/// Padé approximant, whose phase is that of a reverse Bessel polynomial.
double lag(int stages, double angle) {
  if (angle > 2 * stages + 2) return std::numbers::pi;
  return std::abs(std::remainder(angle - 2 * std::arg(pade_numerator(stages, {0, angle})),
                                 2 * std::numbers::pi));
}

}  // namespace

double Forecast::cost(const Scheme& scheme) {
  static const double of_unit = find_scheme("metdrk4").transforms_per_step;
  return scheme.gauss_stages > 1 ? kGaussCost * std::pow(scheme.gauss_stages, kGaussCostPower)
                                 : scheme.transforms_per_step / of_unit;
}

/// Waves steepen until dispersion or damping is as quick as they are.
double Forecast::soliton_wavenumber() const {
  const Equation& equation = problem_.equation;
  const double spread = survey_.nonlinearity.spread;
  if (!equation.phase_speed && !equation.damping)
    return std::sqrt(spread / std::abs(equation.dispersion));
  // For KdV's dispersion this is mu k^2, as above.
  const auto linear_speed = [&](double k) {
    return std::abs(equation.stiffness(2 * k) - equation.stiffness(k)) / 3 + equation.decay(k) / k;
  };
  // Weak dispersion, such as Whitham's, never catches up.
  constexpr double most_steepening = 64;
  const double first = std::max(survey_.wavenumber, problem_.wavenumber(1));
  double k = first;
  while (k < most_steepening * first && linear_speed(k) < spread) k *= kStride;
  return k;
}

double Forecast::nonlinear_times(std::int64_t points) const {
  const double resolved = problem_.wavenumber(points) / kLeastPointsPerSoliton;
  const double wavenumber = std::max(survey_.wavenumber, std::min(soliton_wavenumber(), resolved));
  return survey_.nonlinearity.speed * wavenumber * problem_.duration() +
         survey_.forcing.pace * problem_.duration() / kFastestOverTypical;
}

bool Forecast::radiation_errs(const Scheme& scheme, double steps, double error) const {
  if (scheme.is_exponential()) return false;
  double allowed = kRadiationOvercount * error;
  // All the bands below this together stay within a fiftieth of what is allowed.
  const double negligible = 1e-4 * allowed;
  // The fastest waves come first, since they most often settle it.
  for (std::size_t band = BandSpectrum::kBands; band-- > 0 && allowed >= 0;) {
    if (survey_.radiation[band] <= negligible) continue;
    const double angle = std::abs(survey_.free_waves.rate(band)) * problem_.duration() / steps;
    allowed -= survey_.radiation[band] * std::min(1.0, steps * lag(scheme.linear_stages, angle));
  }
  return allowed < 0;
}

double Forecast::steps_per_time(const Scheme& scheme, double error) const {
  const auto [factor, order] = law(scheme);
  return factor * std::pow(kLawsError * survey_.height / error, 1 / order);
}

/// An explicit step must follow the flux in the modes where dispersion and damping are no quicker.
/// Otherwise those modes grow, which looks like a grid that is too coarse.
double Forecast::stable_steps(const Scheme& scheme, std::int64_t points) const {
  // The classical scheme of order 4 is stable up to 2.83.
  constexpr double stable_angle = 2.5;
  double fastest = 0;
  for (std::size_t band = 1; scheme.is_exponential() && BandSpectrum::first_mode(band) < points / 2;
       ++band) {
    const double rate =
        survey_.nonlinearity.speed *
        problem_.wavenumber(std::min(BandSpectrum::first_mode(band + 1), points / 2));
    if (rate * rate > std::norm(survey_.free_waves.rate(band))) fastest = rate;
  }
  return fastest * problem_.duration() / stable_angle;
}

double Forecast::parts(const Scheme& scheme, double error) const {
  return kTurnsOfStretch * std::fmax(1 / scheme.followed_angle(),
                                     steps_per_time(scheme, error) / kFastestOverTypical);
}

double Forecast::steps(const Scheme& scheme, std::int64_t points, double error) const {
  double steps = std::max(1.0, nonlinear_times(points) * steps_per_time(scheme, error));
  while (steps < kMostSteps && radiation_errs(scheme, steps, error)) steps *= kStride;
  return steps;
}

double Forecast::points_of_solitons(double error) const {
  // The spectrum of sech^2(kx) falls by e in each 2k / pi. Where its height, 12 mu k^2, is twice
  // the data's, that is this part of the soliton wavenumber.
  constexpr double per_e_fold = 0.28;
  // Its tail starts at about so many times the data's height.
  constexpr double heights = 30;
  const double highest =
      per_e_fold * soliton_wavenumber() * std::log(heights * survey_.height / error);
  return 2 * highest / problem_.wavenumber(1);
}

double Forecast::tolerance(std::int64_t steps, double error) const {
  // The scale is that of StoppingTest.
  const double duration = problem_.duration();
  const double scale =
      std::min({1.0, survey_.peak, survey_.peak * static_cast<double>(steps) / duration});
  const double wanted = std::clamp(error / duration / scale, kLeastTolerance, 1.0);
  const double power = std::pow(10.0, std::ceil(-std::log10(wanted)));
  return scale > 0 ? std::floor(wanted * power) / power : 1;
}

}  // namespace gkdv
