#pragma once

#include "model/solution.hpp"

namespace gkdv {

/// Moves a solution back to given values of the true mass and energy. No scheme changes the mean
/// mode, and neither does this, so the momentum holds too.
///
/// It moves in the plane of the mean-free gradients of mass and energy. With phi the first, and psi
/// the part of the second that is orthogonal to it, the candidates are
///
///     w(b) = mean + s(b) (phi + b psi),
///
/// where s(b) makes the mass exact. That leaves Newton's method one unknown, for the energy.
///
/// At a soliton the energy is stationary for its mass. Then psi vanishes with the distance from the
/// soliton, and the plane may hold no solution. So b is bounded, which keeps the move as small as
/// that distance, and further rounds descend along smoothed gradients.
class Projection {
 public:
  Projection(const Model& model, const Integrals& target);

  /// Returns how far it has moved the solution, relative to the norm of the waves.
  double apply(Solution& solution);

 private:
  struct Candidate {
    double b = 0;
    double scale = 1;
    double defect = 0;  ///< of the energy
    double slope = 0;   ///< of the defect, by b
  };

  /// Inner products of phi and psi: plain, and under -mu D2.
  struct Plane {
    double phi_phi = 0, psi_psi = 0, stiff_phi_phi = 0, stiff_phi_psi = 0, stiff_psi_psi = 0;

    double largest_b = 0;
  };

  bool find_plane(const Solution& solution, bool smoothed);
  Candidate evaluate(const Solution& solution, double b) const;
  Candidate search(const Solution& solution, Candidate best) const;
  void move(Solution& solution, const Candidate& to);

  const Model& model_;
  double mean_;
  double wave_mass_;  ///< the target mass less that of the mean
  double energy_;
  double tolerance_;
  bool constant_;
  Field is_wave_;  ///< 1 for the modes that may move
  Field inside_;   ///< 1 for points, 0 for padding
  Field psi_;
  Spectrum psi_hat_, work_;
  Plane plane_;
};

}  // namespace gkdv
