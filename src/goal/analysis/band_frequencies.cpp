#include "goal/analysis/band_frequencies.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <utility>

#include "base/bisection.hpp"
#include "goal/analysis/nonlinearity.hpp"

namespace gkdv {
namespace {

// The factors of the four errors. They make the searches of `scripts/benchmark goals` quickest.

/// The amplitudes are added as if all modes peaked at one place, which overcounts them.
constexpr double kShareOfAmplitudes = 0.4;
constexpr double kStiffError = 3;
constexpr double kCouplingError = 1.5e-4;
constexpr double kFeedbackError = 0.15;
/// Feedback changes a wave's height and so its speed. It grows by this much in each time 1 / S.
constexpr double kGrowthOfFeedback = 0.012;

/// The largest value of a few waves is about this part of the sum of their modes.
constexpr double kUsualCoherence = 0.5;

/// A band below this part of the error cannot change the steps.
constexpr double kNegligibleBand = 3e-3;

/// f' is taken over this part of the range of u.
constexpr double kShareForSlope = 1e-4;
/// The steps are found to this factor.
constexpr double kPrecisionOfSteps = 1.04;

double whole_power(double base, int exponent) {
  double result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) result *= exponent % 2 == 1 ? base : 1;
  return result;
}

double factorial(int n) { return n > 1 ? n * factorial(n - 1) : 1; }

double occupancy_of(const Model& model, const Field& u, const Range& range) {
  std::array<double, 1> sum{};
  for (const double value : u.values()) sum[0] += std::abs(value);
  model.transform().reduce(sum, {});
  return sum[0] * model.inverse_n() / range.peak();
}

}  // namespace

double BandFrequencies::steps(const Scheme& scheme, double duration, double error) const {
  const int s = scheme.linear_stages;
  const double of_lag = factorial(s) * factorial(s) / factorial(2 * s) / factorial(2 * s + 1);
  const double of_stages = factorial(s) / factorial(2 * s + 1);
  const double feedback = flux_rate(scheme) * duration;
  // Each is an error over its amplitude, or a factor of one, for a single step.
  PerBand amplitudes, summed, staged, stiffness;
  std::size_t count = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    if (amplitudes_[i] < kNegligibleBand * error) continue;
    const double angle = frequencies_[i] * duration;
    const double remembered = 1 / (1 + std::max(dampings_[i], 0.0) * duration);
    if (scheme.is_exponential()) {
      // A wave meets the flux while it leaves the others, and whenever it passes through them.
      const double passing = wavenumbers_[i] / (3 * free_rates_[i] * wavenumber_);
      const double coupled = std::fmin(duration, occupancy_ * duration + passing);
      const double of_coupling =
          kCouplingError * speed_ / inertia_ * wavenumbers_[i] * coupled * whole_power(angle, 4);
      const double of_feedback = kFeedbackError * whole_power(feedback, 4) * angle *
                                 (1 + kGrowthOfFeedback * feedback * remembered);
      summed[count] = remembered * (of_coupling + of_feedback);
      staged[count] = stiffness[count] = 0;
    } else {
      summed[count] = remembered * of_lag * whole_power(angle, 2 * s + 1);
      staged[count] = of_stages * whole_power(angle, s + 1);
      stiffness[count] = whole_power(free_rates_[i] * duration / (2 * s), s);
    }
    // The errors of a Gauss step are in rare, quick waves, which no sea evens out.
    amplitudes[count++] = amplitudes_[i] * (scheme.is_exponential() ? coherence_ : 1);
  }
  const auto are_enough = [&](double steps) {
    const double by_order = whole_power(1 / steps, scheme.order);
    const double by_stages = whole_power(1 / steps, s);
    const double by_one_more = by_stages / steps;
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double stiff =
          std::min(1.0, staged[i] * by_one_more) * std::min(1.0, stiffness[i] * by_stages);
      sum += amplitudes[i] *
             (kShareOfAmplitudes * std::min(1.0, summed[i] * by_order) + kStiffError * stiff);
    }
    return !(sum > error);
  };
  return least_where(are_enough, {1, kMostSteps}, kPrecisionOfSteps);
}

void BandFrequencies::transfer(const Archive& archive) {
  archive("count", count_);
  for (const auto& [name, values] : {std::pair("amplitudes", &amplitudes_),
                                     {"frequencies", &frequencies_},
                                     {"wavenumbers", &wavenumbers_},
                                     {"dampings", &dampings_},
                                     {"free_rates", &free_rates_}})
    archive.numbers(name, std::span(*values).first(count_));
  archive("speed", speed_);
  archive("spread", spread_);
  archive("coherence", coherence_);
  archive("occupancy", occupancy_);
  archive("wavenumber", wavenumber_);
  archive("inertia", inertia_);
}

FrequencyFinder::FrequencyFinder(const Model& model)
    : model_(model), work_(model.points()), slope_(model.modes()), flux_slope_(model.modes()) {}

double FrequencyFinder::differentiate(const Solution& solution, double frame_speed, double width) {
  model_.transform_flux(solution.u, work_, slope_);
  simd::for_each(model_.modes(), [&]<class V>(std::size_t i) {
    namespace lanes = simd::shuffled;
    const ModeTerms<V> terms = model_.shuffled_terms_in_frame<V>(i, frame_speed);
    const auto slope =
        terms.rate * lanes::load<V>(solution.hat, i) + terms.of_flux(lanes::load<V>(slope_, i));
    lanes::save(slope_, i, slope);
    lanes::save(flux_slope_, i, slope);
  });
  model_.transform().inverse(flux_slope_, work_);
  std::array<double, 1> of_modes{};
  for (const std::complex<double> slope : slope_.values())
    of_modes[0] += 2 * std::sqrt(std::norm(slope));
  model_.transform().reduce(of_modes, {});
  const double coherence =
      std::fmin(range_of(model_, work_).peak() / of_modes[0] / kUsualCoherence, 1);
  const double near = kShareForSlope * width;
  simd::for_each(model_.points(), [&]<class V>(std::size_t i) {
    const V u = simd::load<V>(solution.u, i);
    const V rise = model_.flux().f(u + near) - model_.flux().f(u - near);
    simd::store(work_, i, rise * simd::load<V>(work_, i) * (0.5 / near));
  });
  model_.transform().forward(work_, flux_slope_);
  return coherence;
}

BandFrequencies FrequencyFinder::find(const Solution& solution, double frame_speed, double noise) {
  BandFrequencies frequencies;
  const Range range = range_of(model_, solution.u);
  if (!(range.width() > noise)) return frequencies;
  const Range slopes = slopes_of(model_, range);
  frequencies.speed_ = slopes.peak();
  frequencies.spread_ = slopes.width();
  frequencies.occupancy_ = occupancy_of(model_, solution.u, range);
  if (has_band_frequencies(model_.equation()))
    frequencies.coherence_ = differentiate(solution, frame_speed, range.width());

  // For each band: its modes, and the sums over them.
  enum Sum : std::size_t { kModes, kK, kDamping, kFreeRate, kV, kSlope, kCurve, kSums };
  std::array<double, kSums * BandSpectrum::kBands> all;
  const std::size_t bands = BandSpectrum::band_of(model_.grid().n / 2) + 1;
  std::fill_n(all.begin(), kSums * bands, 0.0);
  const auto& modes = model_.transform().layout().modes;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    if (model_.wavenumber(i) == 0) continue;
    const std::span sums(&all[kSums * BandSpectrum::band_of(modes[i])], kSums);
    const std::complex<double> rate = model_.rate_in_frame(i, frame_speed);
    sums[kModes] += 1;
    sums[kK] += model_.wavenumber(i);
    sums[kDamping] -= rate.real();
    sums[kFreeRate] += std::abs(rate.real()) + std::abs(rate.imag());
    sums[kV] += std::norm(solution.hat[i]);
    sums[kSlope] += std::norm(slope_[i]);
    sums[kCurve] += std::norm(rate * slope_[i] + model_.flux_factor(i) * flux_slope_[i]);
  }
  model_.transform().reduce(std::span(all).first(kSums * bands), {});

  double power = 0;
  for (std::size_t band = 1; band < bands; ++band) {
    const std::span sums(&all[kSums * band], kSums);
    if (sums[kModes] == 0) continue;
    const double k = sums[kK] / sums[kModes];
    power += sums[kV];
    frequencies.wavenumber_ += k * k * sums[kV];
    const double oscillating = std::min(sums[kSlope] / sums[kCurve] * sums[kSlope], sums[kV]);
    const double amplitude = 2 * (std::sqrt(sums[kModes] * oscillating) -
                                  sums[kModes] * noise * std::sqrt(model_.inverse_n()));
    if (!(amplitude > 0)) continue;
    const std::size_t i = frequencies.count_++;
    frequencies.amplitudes_[i] = amplitude;
    frequencies.frequencies_[i] = std::sqrt(sums[kCurve] / sums[kSlope]);
    frequencies.wavenumbers_[i] = k;
    frequencies.dampings_[i] = sums[kDamping] / sums[kModes];
    frequencies.free_rates_[i] = sums[kFreeRate] / sums[kModes];
  }
  frequencies.wavenumber_ = power > 0 ? std::sqrt(frequencies.wavenumber_ / power) : 0;
  frequencies.inertia_ = model_.equation().inertia_at(frequencies.wavenumber_);
  return frequencies;
}

}  // namespace gkdv
