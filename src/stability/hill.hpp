#pragma once

// Hill's method. In the frame of a wave Q of period P and speed V, a perturbation
//
//     exp(lambda t) sum_j x_j exp(i k_j x),        k_j = 2 pi (j + xi) / P,
//
// obeys K S x = omega x, with omega = i lambda. K is the diagonal k / m(k), and S is symmetric:
//
//     S_jl = (c(k_j) - V m(k_j)) delta_jl + g_(j-l),
//
// where g holds the Fourier coefficients of f'(Q). Both are real, since the wave is even.

#include <cstddef>
#include <cstdint>

#include "stability/hill_spectrum.hpp"
#include "waves/travelling_wave.hpp"

namespace gkdv {

/// An equation, linearised about one of its travelling waves.
class LinearisedWave {
 public:
  LinearisedWave(Equation equation, TravellingWave wave);

  /// With the Floquet exponent xi, and the 2 `half_size` least |k_j| other than 0.
  HillSpectrum spectrum(double floquet, std::int64_t half_size, bool with_vectors) const;
  /// Of the eigenvalue at this place of that spectrum, which must grow.
  BlochWave mode(double floquet, std::int64_t half_size, std::size_t place) const;
  /// How many eigenvalues a spectrum leaves out.
  int zeros(double floquet) const;

  const TravellingWave& wave() const { return wave_; }
  /// The last mode of f'(Q) that is above this part of the largest.
  std::int64_t last_mode_above(double part) const;
  /// The largest of its modes beyond this one, as such a part.
  double tail_beyond(std::int64_t mode) const;
  /// The range of f'(Q), over the difference in speed between the first two linear waves.
  double steepness() const { return steepness_; }
  /// The rate at which the flux acts: the range of f'(Q), times k / m for the wave's typical k.
  double nonlinear_rate() const { return nonlinear_rate_; }
  /// Of the longest linear waves, in the wave's frame.
  double long_wave_speed() const;

 private:
  class Matrices;

  /// Whether the wave's own slope is a perturbation of this exponent.
  bool has_translation(double floquet) const { return floquet == 0 || wave_.is_solitary(); }
  /// The wave's Fourier coefficients at the k_j > 0 of such an exponent, from j = 0 on.
  Cosines coefficients_at(double floquet) const;

  Equation equation_;
  TravellingWave wave_;
  Cosines slopes_;  ///< g
  double error_of_slopes_ = 0;
  double nonlinear_rate_ = 0;
  double steepness_ = 0;
};

}  // namespace gkdv
