#include "waves/travelling_wave.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <utility>

#include "base/range.hpp"
#include "spectral/grid.hpp"

namespace gkdv {
namespace {

/// A polynomial through so many values, on a grid so many times finer, errs by less than 1e-17.
constexpr int kInterpolated = 16;
constexpr std::int64_t kOversampling = 4;

}  // namespace

TravellingWave::TravellingWave(const WaveTerms& terms, WaveProfile profile)
    : is_solitary_(!terms.mean),
      period_(terms.period),
      speed_(terms.speed + profile.gain),
      level_(terms.mean.value_or(0)),
      error_(profile.error + tail_of(profile.modes) + std::numeric_limits<double>::epsilon()),
      modes_(std::move(profile.modes)) {
  const Field values = values_of(on_points(modes_, kOversampling * points_of(modes_)));
  values_.assign(values.values().begin(), values.values().end());
}

double TravellingWave::wavenumber() const {
  double power = 0;
  double of_slope = 0;
  for (std::int64_t mode = 0; const double coefficient : modes_) {
    power += coefficient * coefficient;
    of_slope += std::pow(coefficient * Grid{0, period_}.wavenumber(mode++), 2);
  }
  return std::sqrt(of_slope / power);
}

/// By the barycentric formula.
double TravellingWave::operator()(double distance) const {
  if (!std::isfinite(distance)) return kNoValue;
  const auto points = std::ssize(values_);
  const double place =
      std::abs(std::remainder(distance, period_)) / period_ * static_cast<double>(points);
  const std::int64_t first = static_cast<std::int64_t>(place) - kInterpolated / 2 + 1;
  double weight = 1;
  double sum = 0;
  double total = 0;
  for (int node = 0; node < kInterpolated; ++node) {
    const double value = values_[static_cast<std::size_t>(std::abs(first + node))];
    const double gap = place - static_cast<double>(first + node);
    if (gap == 0) return level_ + value;
    sum += weight / gap * value;
    total += weight / gap;
    weight *= -(kInterpolated - 1.0 - node) / (node + 1);
  }
  return level_ + sum / total;
}

}  // namespace gkdv
