#include "goal/control/cost_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <string>
#include <vector>

#include "goal/assumptions.hpp"
#include "goal/estimate/shared_error.hpp"
#include "schemes/gauss_tableau.hpp"
#include "schemes/moving_frame.hpp"

namespace gkdv {
namespace {

/// A grid resolves no soliton whose wavenumber exceeds that of N over this.
constexpr double kLeastPointsPerSoliton = 6;
/// The amplitudes of the modes are added as if all peaked at one place, which about doubles them.
constexpr double kRadiationOvercount = 2;
/// A forcing's highest frequency is about so many times its typical one.
constexpr double kFastestOverTypical = 4;

/// Data steepens if it is this much wider than a soliton of its height. It breaks once the flux has
/// turned its typical wave by about a radian.
constexpr double kSteepening = 1.04;
constexpr double kAngleOfBreaking = 0.8;

/// The longest step, times the rate of the flux on a typical wave. Two stages converge up to 4.
constexpr double kLongestImplicitStep = 3;
constexpr double kLongestExplicitStep = 1;
/// The same on the quickest wave. The classical explicit scheme is stable up to 2.83. An iteration
/// slows down where that wave rides on a much broader one, whatever its stages.
constexpr double kStableAngle = 2.5;
constexpr double kConvergingAngle = 3.5;
constexpr double kRatesOfNarrowWave = 3;

/// The band frequencies overstate the error, so steps are planned for so many times what is
/// allowed.
constexpr double kOverstatement = 1.2;
/// Where data breaks up into solitons, those frequencies give too many steps, and so does mETDRK4's
/// law. Further Gauss steps cost little, since each then needs fewer iterations.
constexpr double kShareAmongSolitons = 0.4;
constexpr double kShareOfExponentialLaw = 0.4;
constexpr double kShareOfGaussLaw = 1.4;
/// The flux's rate is about this part of the inverse nonlinear time.
constexpr double kShareOfLawsRate = 0.3;
/// Oscillations below so many times a trial's allowed error may be its own error, which shorter
/// steps do not undo. So the steps are found for that larger error, up to this part of the height,
/// and then follow the scheme's law.
constexpr double kOwnNoise = 300;
constexpr double kLoosestError = 1e-2;
/// Waves disperse if their solitons would be at most so many times as short as they are.
constexpr double kWeakNonlinearity = 2.5;
/// Each stage of a Gauss step takes the time of so many transforms, and of so many more for each
/// digit of the error and each radian by which the flux turns its quickest wave.
constexpr double kTransformsOfStage = 10;
constexpr double kTransformsOfDigit = 0.7;

/// What an iteration leaves changes the waves' speeds, which doubles its error in so many nonlinear
/// times.
constexpr double kTimesOfIterationError = 3000;

/// The work of any step beside its transforms.
constexpr double kTransformsBesideStep = 2;

/// More stages lie closer together, so their iteration converges with longer steps.
double longest_step(const Scheme& scheme) {
  if (!scheme.iterates || scheme.two_step) return kLongestExplicitStep;
  return kLongestImplicitStep * std::sqrt(std::max(scheme.gauss_stages, 2) / 2.0);
}

/// The angle that a Gauss step fails to turn a wave by, out of `angle`. Its growth factor is a
/// Padé approximant, whose phase is that of a reverse Bessel polynomial.
double phase_lag(int stages, double angle) {
  if (angle > 2 * stages + 2) return std::numbers::pi;
  return std::abs(std::remainder(angle - 2 * std::arg(pade_numerator(stages, {0, angle})),
                                 2 * std::numbers::pi));
}

}  // namespace

std::vector<const Scheme*> searched_schemes(const Equation& equation) {
  const std::string frame(allows_frame(equation) ? kMovingPrefix : "");
  std::vector<const Scheme*> schemes;
  for (const char* name : {"irk8", "metdrk4", "irk4", "irk6", "irk12", "irk16"})
    schemes.push_back(&find_scheme(frame + name));
  return schemes;
}

/// Waves steepen until dispersion or damping is as quick as they are.
double CostModel::find_soliton_wavenumber() const {
  if (!problem_.equation.has_timed_rates()) return soliton_wavenumber(problem_.equation);
  // Dispersion that is weak only for a moment steepens nothing, so this takes a middling one.
  Equation equation = problem_.equation;
  std::array<double, kProbes.size()> found{};
  std::ranges::transform(kProbes, found.begin(), [&](double part) {
    equation.set_time(std::lerp(problem_.start_time, problem_.end_time, part));
    return soliton_wavenumber(equation);
  });
  std::ranges::sort(found);
  return found[found.size() / 2];
}

double CostModel::soliton_wavenumber(const Equation& equation) const {
  const double spread = analysis_.nonlinearity.spread;
  if (equation.has_kdv_dispersion() && !equation.damping)
    return std::sqrt(spread / std::abs(equation.dispersion));
  // For KdV's dispersion this is mu k^2, as above.
  const auto linear_speed = [&](double k) {
    return std::abs(equation.phase_velocity(2 * k) - equation.phase_velocity(k)) / 3 +
           equation.decay(k) / k;
  };
  constexpr double most_steepening = 64;
  const double first = std::max(analysis_.wavenumber, problem_.wavenumber(1));
  double strongest = first;
  for (int stride = 0; std::pow(kStride, stride) < most_steepening; ++stride) {
    const double k = first * std::pow(kStride, stride);
    const double inertia = equation.inertia_at(k);
    // Inertia that has doubled holds up any wave.
    if (linear_speed(k) * inertia >= spread || inertia >= 2 * equation.inertia_at(0)) return k;
    if (linear_speed(k) > linear_speed(strongest)) strongest = k;
  }
  // Weak dispersion, such as Whitham's, never catches up. Waves that do not break stay near where
  // it is strongest.
  return strongest;
}

double CostModel::nonlinear_times(std::int64_t points) const {
  const double resolved = problem_.wavenumber(points) / kLeastPointsPerSoliton;
  const double wavenumber = std::max(analysis_.wavenumber, std::min(soliton_wavenumber_, resolved));
  return analysis_.nonlinearity.speed * problem_.equation.advection_rate(wavenumber) *
             problem_.duration() +
         analysis_.forcing.base_frequency * problem_.duration() / kFastestOverTypical;
}

bool CostModel::radiation_errs(const Scheme& scheme, double steps, double error) const {
  if (scheme.is_exponential()) return false;
  double allowed = kRadiationOvercount * error;
  // All the bands below this together stay within a fiftieth of what is allowed.
  const double negligible = 1e-4 * allowed;
  // The fastest waves come first, since they most often settle it.
  for (std::size_t band = BandSpectrum::kBands; band-- > 0 && allowed >= 0;) {
    if (analysis_.radiation[band] <= negligible) continue;
    const double angle = std::abs(analysis_.dispersion.rate(band)) * problem_.duration() / steps;
    allowed -=
        analysis_.radiation[band] * std::min(1.0, steps * phase_lag(scheme.linear_stages, angle));
  }
  return allowed < 0;
}

double CostModel::steps_per_time(const Scheme& scheme, double error) const {
  const auto [factor, order] = law(scheme);
  return factor * std::pow(kLawsError * analysis_.height / error, 1 / order);
}

/// The flux is quickest in the highest mode where dispersion and damping are no quicker.
double CostModel::quickest_rate(const Scheme& scheme, std::int64_t points,
                                const BandFrequencies& frequencies) const {
  double quickest = 0;
  for (std::size_t band = 1; BandSpectrum::first_mode(band) < points / 2; ++band) {
    const double k = problem_.wavenumber(std::min(BandSpectrum::first_mode(band + 1), points / 2));
    const double rate = frequencies.speed(scheme) * problem_.equation.advection_rate(k);
    if (rate * rate > std::norm(analysis_.dispersion.rate(band))) raise_to(quickest, rate);
  }
  return quickest;
}

double CostModel::stable_steps(const Scheme& scheme, std::int64_t points,
                               const BandFrequencies& frequencies) const {
  const double quickest = quickest_rate(scheme, points, frequencies);
  double rate =
      scheme.is_exponential()
          ? quickest / kStableAngle
          : (quickest - kRatesOfNarrowWave * frequencies.flux_rate(scheme)) / kConvergingAngle;
  // Without an integrating factor, it must follow dispersion and damping too.
  if (scheme.tableau && !scheme.is_exponential() && scheme.tableau->is_explicit())
    rate = std::abs(analysis_.dispersion.rate(BandSpectrum::band_of(points / 2))) / kStableAngle;
  return std::max(frequencies.flux_rate(scheme) / longest_step(scheme), rate) * problem_.duration();
}

double CostModel::parts(const Scheme& scheme, double error) const {
  return kRadiansOfStretch * std::fmax(1 / scheme.followed_angle(),
                                       steps_per_time(scheme, error) / kFastestOverTypical);
}

double CostModel::steps(const Scheme& scheme, std::int64_t points, double error,
                        const BandFrequencies& frequencies, double horizon) const {
  double accurate = 0;
  if (has_band_frequencies(problem_.equation)) {
    accurate =
        frequencies.steps(scheme, horizon * problem_.duration(), kOverstatement * error) / horizon;
  } else {
    // They then show only how much quicker the flux has become than the analysis foresaw.
    const double first_rate =
        std::max(analysis_.frequencies.flux_rate(scheme),
                 kShareOfLawsRate * nonlinear_times(points) / problem_.duration());
    accurate = steps_by_law(scheme, points, error) *
               std::fmax(frequencies.flux_rate(scheme) / first_rate, 1);
  }
  return std::min(std::max(accurate, stable_steps(scheme, points, frequencies)), kMostSteps);
}

double CostModel::steps_despite_noise(const Scheme& scheme, std::int64_t points, double error,
                                      const BandFrequencies& frequencies, double horizon) const {
  // A sea of dispersive waves has quick ones of its own.
  if (analysis_.frequencies.occupancy() > kFillingOccupancy &&
      soliton_wavenumber_ < kWeakNonlinearity * analysis_.wavenumber)
    return steps(scheme, points, error, frequencies, horizon);
  const double above_noise =
      std::max(error, std::min(kOwnNoise * error, kLoosestError * analysis_.height));
  const double growth = std::pow(above_noise / error, 1 / law(scheme).order);
  return (will_steepen() ? kShareAmongSolitons : 1) *
         std::min(steps(scheme, points, error, frequencies, horizon),
                  growth * steps(scheme, points, above_noise, frequencies, horizon));
}

bool CostModel::has_time_to_break() const {
  return analysis_.nonlinearity.spread * problem_.equation.advection_rate(analysis_.wavenumber) *
             problem_.duration() >
         kAngleOfBreaking;
}

bool CostModel::will_steepen() const {
  const Flux& flux = problem_.equation.flux;
  const double p = flux.is_formula() ? 2 : std::max(flux.degree(), 2);
  // The ratio of these two wavenumbers for a soliton of u^p.
  const double of_soliton = std::sqrt(p * (p + 1) * (p + 3) / (2 * (p - 1)));
  return soliton_wavenumber_ > kSteepening * of_soliton * analysis_.wavenumber &&
         has_time_to_break();
}

double CostModel::steps_to_come(const Scheme& scheme, std::int64_t points, double error,
                                const BandFrequencies* later) const {
  const double share_of_law = scheme.is_exponential() ? kShareOfExponentialLaw : kShareOfGaussLaw;
  return std::max({steps(scheme, points, error, analysis_.frequencies_for(scheme)),
                   will_steepen() ? share_of_law * steps_by_law(scheme, points, error) : 0,
                   later != nullptr ? steps_despite_noise(scheme, points, error, *later) : 0});
}

double CostModel::cost(const Scheme& scheme, std::int64_t points, double steps, double error,
                       const BandFrequencies& frequencies) const {
  const double of_event = problem_.event ? kReadingsOfStep * problem_.event->measures.cost() : 0;
  if (scheme.gauss_stages == 0)
    return (scheme.transforms_per_step + kTransformsBesideStep + of_event) * steps;
  const double digits = std::log10(std::fmax(analysis_.height / error, 1));
  const double angle = quickest_rate(scheme, points, frequencies) * problem_.duration() / steps;
  const double of_stage = kTransformsOfStage + kTransformsOfDigit * digits * angle;
  return (scheme.gauss_stages * of_stage + kTransformsBesideStep + of_event) * steps;
}

double CostModel::steps_by_law(const Scheme& scheme, std::int64_t points, double error) const {
  // A frame takes away the speed of a background, unless an explicit flux still carries it.
  const Nonlinearity& flux = analysis_.nonlinearity;
  const double felt = scheme.moves() && scheme.gauss_stages > 0 && allows_frame(problem_.equation)
                          ? std::fmin(flux.spread / flux.speed, 1)
                          : 1;
  double steps = std::max(1.0, felt * nonlinear_times(points) * steps_per_time(scheme, error));
  while (steps < kMostSteps && radiation_errs(scheme, steps, error)) steps *= kStride;
  return steps;
}

double CostModel::points_of_solitons(double error) const {
  if (!has_time_to_break()) return 0;
  // The spectrum of sech^2(kx) falls by e in each 2k / pi. Where its height, 12 mu k^2, is twice
  // the data's, that is this part of the soliton wavenumber.
  constexpr double per_e_fold = 0.28;
  // Its tail starts at about so many times the data's height.
  constexpr double heights = 30;
  const double highest =
      per_e_fold * soliton_wavenumber_ * std::log(heights * analysis_.height / error);
  return 2 * highest / problem_.wavenumber(1);
}

double CostModel::tolerance(std::int64_t steps, double error, double tightening) const {
  const double scale =
      iteration_scale(problem_, analysis_, steps) * growth_of_errors(kTimesOfIterationError);
  const double wanted = std::max(std::fmin(error / scale, 1) / tightening, kLeastTolerance);
  const double power = std::pow(10.0, std::ceil(-std::log10(wanted)));
  return std::floor(wanted * power) / power;
}

}  // namespace gkdv
