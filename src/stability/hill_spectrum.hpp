#pragma once

#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "stability/bloch_wave.hpp"

namespace gkdv {

/// The eigenvalues of one of Hill's matrices, by rising frequency. Those that are 0 by symmetry are
/// left out.
struct HillSpectrum {
  std::vector<double> rates, frequencies;  ///< the real and the imaginary parts

  // The rest needs the eigenvectors.

  std::vector<double> rounding;  ///< a bound on what round-off has done to each
  /// Krein's: +1 or -1, or 0 off the imaginary axis. Two eigenvalues can leave that
  /// axis only where opposite signs meet.
  std::vector<double> signatures;
  BlochWave worst_mode;  ///< empty if none grows

  std::size_t size() const { return rates.size(); }
  std::complex<double> operator[](std::size_t i) const { return {rates[i], frequencies[i]}; }
  double distance_to(std::complex<double> value) const;

  void transfer(const Archive& archive) {
    archive("rates", rates);
    archive("frequencies", frequencies);
    archive("rounding", rounding);
    archive("signatures", signatures);
    archive("worst_mode", worst_mode);
  }
};

/// The eigenvalue with the greatest rate of those that surely grow, given an error for each. Of two
/// conjugates, the one of positive frequency.
std::optional<std::size_t> most_unstable(const HillSpectrum& spectrum,
                                         std::span<const double> errors);

/// The greatest rate that these errors allow. It is 0 if all are sure to lie on the imaginary axis.
double possible_rate(const HillSpectrum& spectrum, std::span<const double> errors);

}  // namespace gkdv
