#include "goal/nonlinearity.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace gkdv {
namespace {

/// f' is taken as a constant in each of so many parts of the range.
constexpr std::size_t kParts = 16;

}  // namespace

Range slopes_of(const Flux& flux, const Range& range) {
  const double step = range.width() / kParts;
  Range slopes;
  for (std::size_t part = 0; part < kParts; ++part) {
    const double from = range.least + static_cast<double>(part) * step;
    const simd::Vector2 ends = flux.f(simd::Vector2{from, from + step});
    slopes.add((ends[1] - ends[0]) / step);
  }
  return slopes;
}

Nonlinearity::Nonlinearity(const Model& model, const Field& u, const Range& range) {
  const double step = range.width() / kParts;
  if (!(step > 0 && std::isfinite(step))) return;
  const Range slopes = slopes_of(model.flux(), range);
  speed = slopes.peak();
  spread = slopes.width();

  const double near = step / kParts;
  for (const double value : u.values()) {
    const simd::Vector2 ends = model.flux().f(simd::Vector2{value - near, value + near});
    mean_speed += ends[1] - ends[0];
  }
  model.transform().reduce({&mean_speed, 1}, {});
  mean_speed = std::isfinite(mean_speed) ? mean_speed * model.inverse_n() / (2 * near) : 0;
}

void Nonlinearity::raise_to(const Nonlinearity& other) {
  speed = std::max(speed, other.speed);
  spread = std::max(spread, other.spread);
  if (std::abs(other.mean_speed) > std::abs(mean_speed)) mean_speed = other.mean_speed;
}

}  // namespace gkdv
