#pragma once

// The absorbing layer, with which the interior of a domain stands for the real line.
//
// After each step, u less its calm level is multiplied by exp(-sigma(x) dt). That is stable for any
// scheme and step, and its own error in dt stays within the layer. sigma is a Gaussian about the
// ends of the domain, so that slow waves meet a weak damping first, and quick ones a strong one
// later. A wave of group speed c that passes through falls by exp(-strength / c), where the
// strength is the integral of sigma.

#include <cmath>

#include "model/solution.hpp"

namespace gkdv {

/// A wave that moves by more than this part of the layer's width in one step may skip it.
inline constexpr double kCourantNumberOfLayer = 0.25;

/// The layer is so many times as wide as its Gaussian. Its outer half is then a gap, across which
/// the disturbance of the strong part dies away. From 6 to 12 the errors hardly differ.
inline constexpr double kWidthsOfGaussian = 8;
inline double gaussian_width(const Grid& grid) { return grid.margin / kWidthsOfGaussian; }

/// The part of a wave of this wavenumber that a layer of this width sends back. It is a rough fit
/// to linear KdV, and holds for long waves.
inline double reflection(double wavenumber, double width) {
  return std::exp(-0.8 * wavenumber * width);
}

/// What stops all waves of this solution to round-off, within these times. It is a power of 2, so
/// that all grids which hold the data get the same. It is collective.
double layer_strength(const Model& model, const Solution& waves, const Range& times);

/// 1 in the interior, and falling smoothly to 0 at the ends.
double interior_window(const Grid& grid, double x);

/// It allocates in its constructor alone.
class Layer {
 public:
  Layer(const Model& model, double strength);

  /// Lets it act for this time.
  void absorb(double dt, Solution& solution);

 private:
  const Model& model_;
  Field rates_, losses_;  ///< sigma, and the part that is lost in `dt_`
  Field levels_;          ///< less the background
  Spectrum work_;
  double dt_ = 0;
};

}  // namespace gkdv
