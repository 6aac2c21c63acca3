#include "waves/cosines.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

#include "base/range.hpp"
#include "spectral/whole_transform.hpp"

namespace gkdv {
namespace {

/// The phase, from 0 to pi, of the extreme that is nearest to this point of the grid.
double phase_of_extreme(const Cosines& wave, std::int64_t point) {
  constexpr int newton_steps = 4;
  const double spacing = 2 * std::numbers::pi / static_cast<double>(points_of(wave));
  const double start = spacing * static_cast<double>(point);
  if (point == 0 || 2 * point == points_of(wave)) return start;
  double phase = start;
  for (int step = 0; step < newton_steps; ++step) {
    double slope = 0;
    double curvature = 0;
    for (double mode = 0; const double coefficient : wave) {
      slope += coefficient * mode * std::sin(mode * phase);
      curvature += coefficient * mode * mode * std::cos(mode * phase);
      ++mode;
    }
    phase -= slope / curvature;
  }
  // In a flat tail the extreme is only noise.
  return std::abs(phase - start) < spacing ? phase : start;
}

}  // namespace

std::int64_t points_of(const Cosines& wave) { return 2 * (std::ssize(wave) - 1); }

Cosines on_points(Cosines wave, std::int64_t points) {
  wave.resize(static_cast<std::size_t>(points / 2 + 1));
  return wave;
}

Field values_of(const Cosines& wave) {
  Spectrum spectrum(wave.size());
  std::ranges::copy(wave, spectrum.data());
  Field values(static_cast<std::size_t>(points_of(wave)));
  whole_transform(points_of(wave))->inverse(spectrum, values);
  return values;
}

Cosines cosines_of(const Field& values) {
  Spectrum spectrum(values.size() / 2 + 1);
  whole_transform(static_cast<std::int64_t>(values.size()))->forward(values, spectrum);
  Cosines found(spectrum.size());
  for (std::size_t i = 0; i < found.size(); ++i)
    found[i] = spectrum[i].real() / static_cast<double>(values.size());
  return found;
}

double scalar_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

double mean_product(const Cosines& a, const Cosines& b) {
  return 2 * scalar_product(a, b) - a[0] * b[0];
}

double root_mean_square(const Cosines& wave) { return std::sqrt(mean_product(wave, wave)); }

void blend(Cosines& a, double keep, double factor, const Cosines& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] = keep * a[i] + factor * b[i];
}

double largest_size_in(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) raise_to(largest, std::abs(value));
  return largest;
}

double tail_of(const Cosines& wave) {
  return largest_size_in(std::span(wave).last(wave.size() / 4)) / largest_size_in(wave);
}

double cut_off_of(std::span<const double> values) {
  // Over a stretch, since a tail may oscillate.
  const std::size_t reach = values.size() / 64;
  return largest_size_in(values.subspan(values.size() / 2 - reach, reach + 1)) /
         largest_size_in(values);
}

std::vector<double> weights_of_height(const Cosines& wave) {
  const Field values = values_of(wave);
  const auto half = values.values().first(wave.size());
  const auto [least, most] = std::ranges::minmax_element(half);
  const double crest = phase_of_extreme(wave, most - half.begin());
  const double trough = phase_of_extreme(wave, least - half.begin());
  std::vector<double> weights(wave.size());
  for (double mode = 0; double& weight : weights) {
    weight = 2 * (std::cos(mode * crest) - std::cos(mode * trough));
    ++mode;
  }
  return weights;
}

double height_of(const Cosines& wave) { return scalar_product(wave, weights_of_height(wave)); }

}  // namespace gkdv
