#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace gkdv {

/// The least and the greatest of some values.
struct Range {
  double least = std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::lowest();

  void add(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  double peak() const { return std::max(std::abs(least), std::abs(most)); }
};

}  // namespace gkdv
