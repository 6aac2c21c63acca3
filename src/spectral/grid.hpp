#pragma once

#include <algorithm>
#include <cstdint>
#include <numbers>

namespace gkdv {

/// N evenly spaced points on the periodic interval [xmin, xmax).
struct Grid {
  double xmin = 0;
  double xmax = 0;
  std::int64_t n = 0;
  double margin = 0;  ///< the width of an absorbing layer at each end; the rest is the interior

  /// How far x lies within a layer. It is negative in the interior.
  double depth(double x) const { return margin - std::min(x - xmin, xmax - x); }
  bool is_interior(double x) const { return margin == 0 || depth(x) <= 1e-14 * length(); }
  /// Whether it lies in the outer quarter of a layer.
  bool is_outer(double x) const { return depth(x) > 0.75 * margin; }
  bool is_left(double x) const { return x - xmin < xmax - x; }

  double length() const { return xmax - xmin; }
  double spacing() const { return length() / static_cast<double>(n); }
  double x(std::int64_t point) const { return xmin + spacing() * static_cast<double>(point); }
  double wavenumber(std::int64_t mode) const {
    return 2 * std::numbers::pi / length() * static_cast<double>(mode);
  }
};

}  // namespace gkdv
