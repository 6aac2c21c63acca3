#pragma once

#include "model/equation.hpp"

namespace gkdv {

/// An equation that scattering theory solves, but for its damping and forcing. The potential of
/// its eigenvalue problem is q = scale (u - level):
///
///     KdV    u_t + a u u_x + mu u_xxx = 0      scale = a / (6 mu)
///     mKdV   u_t + a u^2 u_x + mu u_xxx = 0    scale = sqrt(a / (6 mu))
///
/// A constant speed and a constant inertia change neither.
struct Integrable {
  bool is_modified = false;
  double scale = 0;
  double level = 0;
};

/// Throws InputError for any other equation, with the reason.
Integrable integrable_form(const Equation& equation, const Grid& grid, const Levels& levels);

}  // namespace gkdv
