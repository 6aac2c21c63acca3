#include "simulation/diagnostics.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace gkdv {

ErrorNorms difference(const Field& a, const Field& b, double spacing, Transform& transform) {
  double squares = 0;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double gap = std::abs(a[i] - b[i]);
    squares += gap * gap;
    largest = std::max(largest, gap);
  }
  transform.reduce({&squares, 1}, {&largest, 1});
  return std::isnan(squares) ? ErrorNorms{} : ErrorNorms{largest, std::sqrt(spacing * squares)};
}

double round_off_floor(double steps) {
  return std::numeric_limits<double>::epsilon() * (50 + 10 * std::sqrt(steps));
}

double error_floor(const Instant& end, const Record& record) {
  const double round_off = round_off_floor(static_cast<double>(end.state.carried.steps));
  // The error comes from beyond the last mode, where the spectrum is well below its top tenth.
  return std::max(record.start.peak * round_off,
                  record.wave_height * std::max(record.evidence.cut_off, end.spectral_tail / 100));
}

}  // namespace gkdv
