#include "stability/matrix_cost.hpp"

#include <span>

#include "stability/floquet_scan.hpp"

namespace gkdv {
namespace {

/// A matrix of size n takes the time of this much work, times n^2 (n + kSmallMatrix).
constexpr double kWorkOfMatrix = 0.3;
constexpr double kSmallMatrix = 400;

}  // namespace

double work_of_matrix(double size) { return kWorkOfMatrix * size * size * (size + kSmallMatrix); }

double matrices_of(std::span<const double> exponents) {
  return exponents.empty() ? kMatricesOfScan : static_cast<double>(exponents.size());
}

double work_of_matrices(std::span<const double> exponents, double size, bool is_of_line) {
  // Without eigenvectors a matrix takes half the time.
  const double of_checks =
      work_of_matrix(size / kSizeRatio) + (is_of_line ? work_of_matrix(2 * size / kSizeRatio) : 0);
  return matrices_of(exponents) * (work_of_matrix(size) + of_checks / 2);
}

double bytes_of_matrices(double size) {
  constexpr double buffer_of_blas = 1 << 27;
  return size > 0 ? 3 * sizeof(double) * size * size + buffer_of_blas : 0;
}

}  // namespace gkdv
