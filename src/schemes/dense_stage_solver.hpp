#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "schemes/stage_models.hpp"
#include "schemes/tableau.hpp"

namespace gkdv {

/// Solves the linear part of the stage equations for any tableau, and a rate L_i of each stage's
/// own:
///
///     K_i - dt L_i sum A_ij K_j = L_i u - D1 g_i + s_i.
///
/// Each mode has a small dense system, which it keeps as LU factors. The fluxes g that it is given
/// lack `speed` times U, which it counts as a part of L.
class DenseStageSolver {
 public:
  /// Both must outlive it.
  DenseStageSolver(const Tableau& tableau, const StageModels& models);

  void factorise(double dt, double speed);
  /// `forcings` may be empty.
  void solve(const Spectrum& hat, std::span<const Spectrum> fluxes,
             std::span<const Spectrum> forcings, std::span<Spectrum> slopes) const;
  /// The largest factor by which a change of one flux enters its slope.
  double gain() const { return gain_; }

 private:
  Spectrum& factor(std::size_t row, std::size_t column) { return factors_[row * stages_ + column]; }
  const Spectrum& factor(std::size_t row, std::size_t column) const {
    return factors_[row * stages_ + column];
  }
  template <class V>
  void eliminate(std::size_t mode);

  const Tableau& tableau_;
  const StageModels& models_;
  std::size_t stages_;
  std::vector<Spectrum> factors_;  ///< with the pivots' reciprocals on the diagonal
  double speed_ = 0;
  double gain_ = 0;
};

}  // namespace gkdv
