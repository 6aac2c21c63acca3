#pragma once

#include <cstddef>
#include <vector>

namespace gkdv {

/// The Butcher tableau of a Runge-Kutta scheme.
struct Tableau {
  std::vector<std::vector<double>> a;
  std::vector<double> b;

  std::size_t stages() const { return b.size(); }
  /// The time of a stage, as a part of the step: the sum of its row.
  double c(std::size_t stage) const;
  /// b_i A_ij + b_j A_ji - b_i b_j, which is 0 for a symplectic scheme.
  double symplectic_defect(std::size_t i, std::size_t j) const {
    return b[i] * a[i][j] + b[j] * a[j][i] - b[i] * b[j];
  }
};

Tableau gauss_legendre(int stages);

}  // namespace gkdv
