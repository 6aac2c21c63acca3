#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

#include "spectral/simd.hpp"

namespace gkdv {

/// Moves a Fourier series along x, by turning each mode.
///
/// A rounded factor exp(i angle) is not of size 1, so that repeating it would make the mass drift.
/// Three shears make the same turn (Paeth 1986), and keep areas whatever their rounding.
class Shift {
 public:
  explicit Shift(std::size_t modes) : sign_(modes), tangent_(modes), sine_(modes) {}

  void set_angle(std::size_t i, double angle) {
    // The tangent stays small if whole half turns are taken out.
    int half_turns = 0;
    const double rest = std::remquo(angle, std::numbers::pi, &half_turns);
    const double tangent = tangent_[i] = std::tan(rest / 2);
    sine_[i] = 2 * tangent / (1 + tangent * tangent);
    sign_[i] = half_turns % 2 == 0 ? 1 : -1;
  }

  /// Leaves the result in both.
  void apply(Spectrum& hat, Spectrum& copy) const {
    simd::for_each(hat.size(), [&]<class V>(std::size_t i) {
      namespace lanes = simd::shuffled;
      const V tangent = lanes::load<V>(tangent_, i);
      auto c = lanes::load<V>(sign_, i) * lanes::load<V>(hat, i);
      c.re -= tangent * c.im;
      c.im += lanes::load<V>(sine_, i) * c.re;
      c.re -= tangent * c.im;
      lanes::save(hat, i, c);
      lanes::save(copy, i, c);
    });
  }

 private:
  Field sign_, tangent_, sine_;
};

}  // namespace gkdv
