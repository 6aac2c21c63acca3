#pragma once

#include <complex>
#include <vector>

#include "base/archive.hpp"

namespace gkdv {

/// A perturbation of a travelling wave: a sum of modes with evenly spaced, rising wavenumbers.
struct BlochWave {
  double first_wavenumber = 0;
  double spacing = 0;  ///< of the wavenumbers
  std::vector<double> real, imaginary;

  std::complex<double> operator()(double distance) const;
  /// So that it is 1 where its size is largest.
  BlochWave normalised() const;

  void transfer(const Archive& archive) {
    archive("first_wavenumber", first_wavenumber);
    archive("spacing", spacing);
    archive("real", real);
    archive("imaginary", imaginary);
  }
};

}  // namespace gkdv
