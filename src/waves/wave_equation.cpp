#include "waves/wave_equation.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "base/bisection.hpp"
#include "base/range.hpp"
#include "spectral/grid.hpp"
#include "waves/gmres.hpp"

namespace gkdv {
namespace {

/// Newton's method takes over once the wave changes by this part of itself.
constexpr double kRelaxed = 1e-5;
/// Far below that, so that the rescaling's own error never passes for a change.
constexpr double kPrecisionOfScale = kRelaxed / 300;
constexpr int kMostRelaxations = 300;
constexpr int kMostNewtonSteps = 20;
/// A smaller change that has stopped falling is round-off, which a flat wave magnifies.
constexpr double kNewtonFloor = 1e-11;
constexpr double kLeastGain = 0.01;
/// Each linear solve lowers its residual by this factor.
constexpr double kLinearTolerance = 1e-9;
constexpr int kMostLinearSteps = 150;
/// Each mode's equation is divided by |l|, or by this part of the largest |n'| where l is near 0.
constexpr double kLeastDivisor = 0.01;

}  // namespace

WaveTerms::WaveTerms(const Equation& equation, double period, std::optional<double> mean)
    : equation(equation), period(period), mean(mean) {
  expect_height(1);
  if (flux.is_polynomial()) {
    slope = flux.degree() > 0 ? flux.coefficients()[1] : 0;
    return;
  }
  constexpr double near = 1e-12;
  const simd::Vector2 ends = flux.f(simd::Vector2{-near, near});
  slope = std::isfinite(ends[0]) ? (ends[1] - ends[0]) / (2 * near) : ends[1] / near;
}

double WaveTerms::carried_speed(double k) const {
  return slope + (equation.phase_speed ? equation.phase_speed(k, equation.time)
                                       : -equation.dispersion_symbol(k));
}

double WaveTerms::linear(double k) const {
  const double value = speed * equation.inertia_at(k) - carried_speed(k);
  return std::isfinite(value) && !(mean && k == 0) ? value
                                                   : std::numeric_limits<double>::infinity();
}

WaveEquation::WaveEquation(const WaveTerms& terms, std::int64_t points)
    : terms_(terms), linear_(on_points({}, points)), inertia_(linear_) {
  for (std::size_t mode = 0; mode + 1 < linear_.size(); ++mode) {
    const double k = Grid{0, terms.period}.wavenumber(static_cast<std::int64_t>(mode));
    const double linear = terms.linear(k);
    if (std::isinf(linear)) continue;
    free_modes_.push_back(mode);
    linear_[mode] = linear;
    inertia_[mode] = terms.equation.inertia_at(k);
  }
}

Cosines WaveEquation::nonlinear_part(Field values) const {
  for (double& value : values.values()) value = terms_.nonlinear(value);
  return cosines_of(values);
}

double WaveEquation::rescaling(const Cosines& wave, const Field& values) const {
  Cosines stiff(wave.size());
  std::ranges::transform(wave, linear_, stiff.begin(), std::multiplies());
  const double linear = mean_product(stiff, wave) * static_cast<double>(values.size());
  const auto excess = [&](double scale) {
    double sum = 0;
    for (const double value : values.values()) sum += terms_.nonlinear(scale * value) * value;
    return sum / scale / linear - 1;
  };
  // The least root, since a flux may weaken again at greater heights.
  constexpr double stride = 1.2;
  constexpr double furthest = 1e3;
  Range scales{1 / stride, 1};
  while (!(excess(scales.least) < 0) && scales.least > 1 / furthest)
    scales = {scales.least / stride, scales.least};
  while (excess(scales.most) < 0 && scales.most < furthest)
    scales = {scales.most, stride * scales.most};
  const double below = excess(scales.least), above = excess(scales.most);
  if (!(below < 0 && above >= 0)) return kNoValue;
  return root_between(excess, scales, below, above, kPrecisionOfScale * scales.least);
}

bool WaveEquation::relax(Cosines& wave) const {
  for (int round = 0; round < kMostRelaxations; ++round) {
    Field values = values_of(wave);
    const double scale = rescaling(wave, values);
    if (std::isnan(scale)) return false;
    for (double& value : values.values()) value *= scale;
    const Cosines nonlinear = nonlinear_part(std::move(values));
    Cosines change = std::exchange(wave, Cosines(wave.size()));
    for (const std::size_t mode : free_modes_) wave[mode] = nonlinear[mode] / linear_[mode];
    blend(change, scale, -1, wave);
    if (root_mean_square(change) < kRelaxed * root_mean_square(wave)) break;
  }
  return true;
}

/// The unknowns are the changes of the modes. The last mode is always 0, so its place holds the
/// change of the speed, and its equation is that of the height.
WaveProfile WaveEquation::newton_step(const WaveProfile& wave, std::optional<double> height) const {
  const Cosines& modes = wave.modes;
  Field values = values_of(modes);
  Field slopes(values.size());
  terms_.flux.fill_slopes(values, slopes);
  for (double& slope : slopes.values()) slope -= terms_.slope;
  const Cosines nonlinear = nonlinear_part(std::move(values));
  // A linear flux has no n'.
  const double least = kLeastDivisor * largest_size_in(slopes.values()) +
                       std::numeric_limits<double>::epsilon() * std::abs(linear_[2]);

  std::vector<double> linear(modes.size()), divisors(linear), by_speed(linear), residual(linear);
  for (const std::size_t mode : free_modes_) {
    linear[mode] = linear_[mode] + wave.gain * inertia_[mode];
    divisors[mode] = std::max(std::abs(linear[mode]), least);
    by_speed[mode] = inertia_[mode] * modes[mode] / divisors[mode];
    residual[mode] = (nonlinear[mode] - linear[mode] * modes[mode]) / divisors[mode];
  }
  const double speed_unit = 1 / root_mean_square(by_speed);
  const std::vector<double> weights = height ? weights_of_height(modes) : Cosines(modes.size());
  if (height) residual.back() = *height - scalar_product(modes, weights);

  const auto apply = [&](Cosines change) {
    const double of_speed = speed_unit * std::exchange(change.back(), 0);
    Field product = values_of(change);
    for (std::size_t i = 0; i < product.size(); ++i) product[i] *= slopes[i];
    const Cosines of_flux = cosines_of(product);
    std::vector<double> image(change.size());
    for (const std::size_t mode : free_modes_)
      image[mode] = (linear[mode] * change[mode] - of_flux[mode]) / divisors[mode] +
                    of_speed * by_speed[mode];
    image.back() = scalar_product(change, weights);
    return image;
  };
  WaveProfile step{gmres(apply, std::move(residual), kLinearTolerance, kMostLinearSteps)};
  step.gain = speed_unit * std::exchange(step.modes.back(), 0);
  return step;
}

bool WaveEquation::polish(WaveProfile& wave, std::optional<double> height) const {
  // A larger step has left this wave for another, such as 0.
  constexpr double longest_step = 0.3;
  double before = std::numeric_limits<double>::infinity();
  for (int step = 0; step < kMostNewtonSteps; ++step) {
    const WaveProfile change = newton_step(wave, height);
    const double size = root_mean_square(change.modes) / root_mean_square(wave.modes);
    if (!(size < longest_step)) return false;
    blend(wave.modes, 1, 1, change.modes);
    wave.gain += change.gain;
    wave.error = size;
    const bool has_stalled =
        size >= kLeastGain * before || size <= std::numeric_limits<double>::epsilon();
    if (size < kNewtonFloor && has_stalled) return true;
    before = size;
  }
  return false;
}

}  // namespace gkdv
