#pragma once

// The equation of an even wave u = level + Q(x - V t), on a periodic grid:
//
//     l(D) Q = n(Q),    l(k) = V m(k) - c(k) - f'(level),    n(Q) = f(u) - f(level) - f'(level) Q.
//
// A solitary wave has the level 0. A periodic wave has its mean as the level, so that Q has none,
// and the equation leaves out k = 0.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/equation.hpp"
#include "waves/cosines.hpp"

namespace gkdv {

struct WaveTerms {
  /// `equation` must outlive it. There is no `mean` for a solitary wave.
  WaveTerms(const Equation& equation, double period, std::optional<double> mean);

  /// A flux that is no polynomial is resolved for waves of about this height.
  void expect_height(double height) { flux = equation.flux.centred_on(mean.value_or(0), height); }
  /// c(k) + f'(level). Unlike the schemes, a wave that decays feels its limit at k = 0.
  double carried_speed(double k) const;
  /// That of a linear wave's crests.
  double linear_speed(double k) const { return carried_speed(k) / equation.inertia_at(k); }
  /// l(k) at `speed`. It is infinite for a mode that the wave cannot have.
  double linear(double k) const;
  double nonlinear(double u) const { return flux.f(simd::Vector2{u})[0] - slope * u; }

  const Equation& equation;
  double period;
  std::optional<double> mean;
  Flux flux;         ///< about the level
  double slope = 0;  ///< f'(level)
  double speed = 0;
};

/// Q, and what V has above the speed of the terms. A low wave gains too little to show in the sum.
struct WaveProfile {
  Cosines modes;
  double gain = 0;
  double error = 0;  ///< the last change by Newton's method, relative to Q
};

class WaveEquation {
 public:
  /// `terms` must outlive it.
  WaveEquation(const WaveTerms& terms, std::int64_t points);

  /// Q <- l(D)^-1 n(s Q), where s makes both sides agree along Q. That is Petviashvili's iteration
  /// for any flux. It converges from afar if l has one sign. False if no s does so.
  bool relax(Cosines& wave) const;
  /// Newton's method, to round-off. With a `height` it finds the speed too, and else keeps it.
  /// False if it does not get there.
  bool polish(WaveProfile& wave, std::optional<double> height) const;

 private:
  Cosines nonlinear_part(Field values) const;
  /// The s for the Q of these modes and values. NaN if there is none.
  double rescaling(const Cosines& wave, const Field& values) const;
  WaveProfile newton_step(const WaveProfile& wave, std::optional<double> height) const;

  const WaveTerms& terms_;
  std::vector<std::size_t> free_modes_;
  std::vector<double> linear_, inertia_;  ///< l and m. They are 0 for the other modes.
};

}  // namespace gkdv
