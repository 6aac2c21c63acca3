#pragma once

#include <complex>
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

  /// The highest order, up to `kHighestOrder`, whose conditions all hold. With 0 it is
  /// inconsistent.
  int order() const;
  bool is_symplectic() const;
  /// Whether each stage needs only those before it.
  bool is_explicit() const;
  /// The factor by which a step multiplies a solution of u' = z u / dt.
  std::complex<double> growth(std::complex<double> z) const;

  static constexpr int kHighestOrder = 16;
};

Tableau gauss_legendre(int stages);

}  // namespace gkdv
