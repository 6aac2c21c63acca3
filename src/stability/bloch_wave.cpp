#include "stability/bloch_wave.hpp"

#include <boost/math/tools/minima.hpp>

#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <tuple>
#include <utility>

namespace gkdv {

std::complex<double> BlochWave::operator()(double distance) const {
  // Horner's rule, without the library's slow care for overflow.
  const double cosine = std::cos(spacing * distance);
  const double sine = std::sin(spacing * distance);
  double re = 0;
  double im = 0;
  for (std::size_t j = real.size(); j-- > 0;)
    std::tie(re, im) =
        std::pair(re * cosine - im * sine + real[j], re * sine + im * cosine + imaginary[j]);
  return std::polar(1.0, first_wavenumber * distance) * std::complex(re, im);
}

BlochWave BlochWave::normalised() const {
  // Of places that are equal by symmetry the first counts, whatever round-off says.
  constexpr double equal = 1 + 1e-6;
  constexpr int bits = 26;
  const std::size_t points = 4 * real.size();
  const double step = 2 * std::numbers::pi / spacing / static_cast<double>(points);
  const auto size_at = [&](double point) { return std::norm((*this)(step * point)); };
  double top = 0;
  double largest = 0;
  for (std::size_t point = 0; point < points; ++point) {
    const double size = size_at(static_cast<double>(point));
    if (size > equal * largest)
      std::tie(top, largest) = std::pair(static_cast<double>(point), size);
  }
  top += boost::math::tools::brent_find_minima([&](double shift) { return -size_at(top + shift); },
                                               -1.0, 1.0, bits)
             .first;

  const std::complex<double> factor = 1.0 / (*this)(step * top);
  BlochWave scaled = *this;
  for (std::size_t j = 0; j < real.size(); ++j) {
    const std::complex<double> coefficient = factor * std::complex(real[j], imaginary[j]);
    scaled.real[j] = coefficient.real();
    scaled.imaginary[j] = coefficient.imag();
  }
  return scaled;
}

}  // namespace gkdv
