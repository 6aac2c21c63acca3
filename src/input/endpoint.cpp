#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <vector>

#include "input/data_table.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

/// The largest fourth difference across the ends, if the period has `n` rows.
double roughness_at_seam(const std::vector<double>& u, std::size_t n) {
  double largest = 0;
  for (std::size_t i = 4 * n - 4; i < 4 * n; ++i) {
    largest = std::max(largest, std::abs(u[i % n] - 4 * u[(i + 1) % n] + 6 * u[(i + 2) % n] -
                                         4 * u[(i + 3) % n] + u[(i + 4) % n]));
  }
  return largest;
}

}  // namespace

bool repeats_endpoint(const DataTable& table, std::optional<double> length,
                      const std::set<double>& sizes) {
  const std::vector<double>& u = table.u;
  const auto rows = static_cast<double>(u.size());
  if (table.first_x && length) return *length / table.spacing < rows - 0.5;

  const double height =
      std::abs(std::ranges::max(u, {}, [](double value) { return std::abs(value); }));
  if (u.size() < 3 || std::abs(u.back() - u.front()) > 1e-6 * height) return false;
  const double whole = roughness_at_seam(u, u.size());
  const double shortened = roughness_at_seam(u, u.size() - 1);
  if (std::max(whole, shortened) > 1e-6 * height &&
      std::max(whole, shortened) > 10 * std::min(whole, shortened))
    return shortened < whole;

  // The ends are flat, so the values cannot tell. A domain [-L, L) or the number of rows may.
  if (table.first_x) {
    const double steps_to_mirror = -2 * *table.first_x / table.spacing;
    if (std::abs(steps_to_mirror - (rows - 1)) < 0.1) return true;
    if (std::abs(steps_to_mirror - rows) < 0.1) return false;
  }
  if (sizes.contains(rows) != sizes.contains(rows - 1)) return sizes.contains(rows - 1);
  if (u.size() % 4 <= 1) return u.size() % 4 == 1;
  refuse(
      "the table's last value equals its first: it may be a period of {} points, or of {} with the "
      "end repeated; set initial.endpoint to false or true",
      u.size(), u.size() - 1);
}

}  // namespace gkdv
