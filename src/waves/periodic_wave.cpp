#include "waves/periodic_wave.hpp"

#include <cstdint>

#include "base/text.hpp"
#include "spectral/grid.hpp"
#include "waves/branch.hpp"

namespace gkdv {
namespace {

constexpr std::int64_t kPointsOfLinearWave = 32;
/// A wave of this part of the height stands for the linear one.
constexpr double kLinearHeight = 1e-12;

}  // namespace

TravellingWave periodic_wave(const Equation& equation, double period, double mean, double height) {
  if (!equation.flux.has_value_at(mean))
    refuse("the flux has no value at the wave's mean, u = {}; give another initial.mean", mean);
  Branch branch(equation, period, mean);
  branch.terms.expect_height(height);
  branch.terms.speed = branch.terms.linear_speed(Grid{0, period}.wavenumber(1));
  Cosines linear_wave = on_points({}, kPointsOfLinearWave);
  linear_wave[1] = kLinearHeight * height / 4;
  return branch.follow_to_height({linear_wave}, height);
}

}  // namespace gkdv
