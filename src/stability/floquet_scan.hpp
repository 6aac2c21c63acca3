#pragma once

// The search for the Floquet exponent, in [0, 1/2], whose perturbations grow most quickly.
//
// A band of unstable exponents can be far narrower than any list. But it lies where two eigenvalues
// of opposite Krein signature cross, and so changes the order of the signatures along the imaginary
// axis. Bisection on that order ends within the band, or shows that it is negligible.

#include <cstddef>
#include <functional>
#include <vector>

#include "stability/hill_spectrum.hpp"

namespace gkdv {

inline constexpr double kLastExponent = 0.5;
/// No more exponents are worth storing.
inline constexpr std::size_t kMostStoredExponents = 48;
/// A scan takes about so many matrices.
inline constexpr double kMatricesOfScan = 100;

struct FloquetScan {
  /// Rising: evenly spread ones, the worst, and more across its band if that is narrow.
  std::vector<double> exponents;
  double possible_rate = 0;    ///< at any exponent, round-off included
  double floquet_error = 0;    ///< of the worst
  double frequency_error = 0;  ///< that follows from it
};

/// It gives a spectrum with its eigenvectors, which must stay where it is.
using SpectrumAt = std::function<const HillSpectrum&(double floquet)>;

/// The wave's `steepness` says how narrow a modulational band may be.
/// The greatest rate is found to the part `precision` of itself. One below `negligible` may be
/// missed, and is then in `possible_rate`. So is whatever `most_matrices` leave open.
FloquetScan scan_exponents(const SpectrumAt& spectrum_at, double steepness, double precision,
                           double negligible, std::size_t most_matrices);

}  // namespace gkdv
