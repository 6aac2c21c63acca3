#pragma once

// The solitons of KdV: each eigenvalue -kappa^2 of -psi'' - q psi is one of height 2 kappa^2 /
// scale.
//
// The solution that decays to the left is followed across the window. By Sturm's theorem its zeros
// count the eigenvalues beyond kappa, so each is found alone, in some twenty passes over the cells.
// A field beyond the window would change the slope with which that solution enters and leaves.

#include "measures/potential.hpp"

namespace gkdv {

/// Those that are there whatever lies beyond the window. The doubt counts the others that may be.
Doubted count_kdv_solitons(const Potential& potential);

/// That of the n-th tallest, from 1.
Doubted kdv_soliton_height(const Potential& potential, double n);

}  // namespace gkdv
