#pragma once

// Two levels on the real line.
//
// A periodic field must return from its right level to its left one. It does so in a smooth step
// back, w, across the ends of the domain, where the absorbing layer is strongest. The layer damps
// u - w, and a forcing holds w still. So each end keeps its own level, and what flows in there is
// supplied by that forcing.

#include <optional>
#include <vector>

#include "model/model.hpp"

namespace gkdv {

/// What makes periodic a wave whose left level is 1 above its right one. It is 0 in the interior.
double step_back(const Grid& grid, double x);

/// w: the nearer level, but for the step back.
inline double calm_level(const Levels& levels, const Grid& grid, double x) {
  return levels.beside(grid, x) + (levels.step != 0 ? levels.step * step_back(grid, x) : 0);
}

/// (c(D) w + f(w))_x + d(D) w - s(w). w itself is not periodic, so the linear terms are taken from
/// w_x. It allocates in its constructor alone.
class HoldingForcing {
 public:
  explicit HoldingForcing(const Model& model);

  /// Adds its Fourier coefficients. It is collective.
  void add_to(Spectrum& forcing, double t);

 private:
  void evaluate(double t);
  double jump_of_flux(double t) const;
  void add_local_sources(double mean_damping, double t);

  Model model_;  ///< with a clock of its own
  std::optional<double> time_;
  std::vector<double> x_;
  Coefficient left_flux_, right_flux_;  ///< at the two levels, if the flux varies
  LocalTerm::OnPoints forcing_in_u_;
  Field calm_, beside_;  ///< w, and the nearer level
  Field values_, others_;
  Spectrum hat_, work_;
};

}  // namespace gkdv
