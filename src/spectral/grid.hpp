#pragma once

#include <cstdint>
#include <numbers>

namespace gkdv {

/// N evenly spaced points on the periodic interval [xmin, xmax).
struct Grid {
  double xmin = 0;
  double xmax = 0;
  std::int64_t n = 0;

  double length() const { return xmax - xmin; }
  double spacing() const { return length() / static_cast<double>(n); }
  double x(std::int64_t point) const { return xmin + spacing() * static_cast<double>(point); }
  double wavenumber(std::int64_t mode) const {
    return 2 * std::numbers::pi / length() * static_cast<double>(mode);
  }
};

}  // namespace gkdv
