#pragma once

#include <cstdint>

#include "simulation/run.hpp"

namespace gkdv {

/// The error that a run is asked for, and what may be chosen to reach it.
struct Goal {
  double error = 0;  ///< over the wave's height
  std::int64_t most_points = 0;
  double most_work = 0;       ///< in grid points times transforms
  std::int64_t multiple = 1;  ///< of which N must be one, so that ranks can split it

  bool chooses_points = false;
  bool chooses_steps = false;
  bool chooses_scheme = false;
  bool chooses_tolerance = false;
  bool is_on_ladder = false;  ///< of dt, whose runs must all get one N and one scheme
};

/// How one solve is done.
struct Setting {
  const Scheme* scheme = nullptr;
  std::int64_t points = 0;
  std::int64_t steps = 0;
  double tolerance = 0;

  bool operator==(const Setting&) const = default;
};

}  // namespace gkdv
