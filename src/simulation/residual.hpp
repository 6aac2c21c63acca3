#pragma once

#include <string>

#include "simulation/run.hpp"

namespace gkdv {

/// A typed solution with a larger residual is wrong, and not just rounded or cut off.
inline constexpr double kWrongResidual = 1e-4;

/// How far a typed solution is from satisfying the equation.
struct Residual {
  double size =
      0;  ///< of the residual, over that of the terms; 0 if the check itself may explain it
  double t = 0;
  /// A term that would make it fit, if it were multiplied by `factor`. Empty if none would.
  std::string term;
  double factor = 1;
};

/// It works on a grid of its own, on one rank.
Residual find_residual(const Problem& problem);

}  // namespace gkdv
