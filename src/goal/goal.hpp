#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "simulation/run.hpp"

namespace gkdv {

/// No relative error below this is tried for: some 15000 steps leave that much round-off.
inline constexpr double kLeastGoal = 3e-13;

/// The error that a run is asked for, and what may be chosen to reach it.
struct Goal {
  double error = 0;  ///< over the wave's height, or the largest size of each quantity in `of`
  std::vector<std::string> of;  ///< ids of measures or t_reached, in place of the field
  std::int64_t most_points = 0;
  double most_work = 0;       ///< in grid points times transforms
  std::int64_t multiple = 1;  ///< of which N must be one, so that ranks can split it

  bool chooses_points = false;
  bool chooses_steps = false;
  bool chooses_scheme = false;
  bool chooses_tolerance = false;
  bool is_in_refinement = false;  ///< of dt, whose runs must all get one N and one scheme
  bool adapts = false;            ///< what it chooses of dt and N may change within a solve

  /// Whether the user has given a value that a free search would choose.
  bool fixes_values(const Scheme& given) const {
    return !chooses_points || !chooses_steps || (!chooses_tolerance && given.iterates);
  }
};

/// What a search will probably begin with, known before any step.
struct SearchForecast {
  std::int64_t points = 0;
  double transforms = 0;         ///< of all trials
  std::int64_t matrix_size = 0;  ///< for the eigenvalues, if there are any
};

/// The columns that only a search fills. A setting's column cannot be written while ranks compute,
/// so what is chosen is committed in these, and copied from here.
inline constexpr std::array<std::array<const char*, 2>, 13> kSearchColumns{{
    {"error_estimate", "estimate of the largest error at any snapshot, from other solves"},
    {"goal_held_until", "the last checked time up to which the goal held"},
    {"trials", "solves in the search for the goal"},
    {"chosen_N", "N, if it was chosen"},
    {"chosen_dt", "dt, if it was chosen"},
    {"chosen_stages", "stages of the plain Gauss scheme that was chosen, or 0 for metdrk4"},
    {"chosen_tolerance", "the iteration's tolerance, if it was chosen"},
    {"chosen_moving", "1 if the scheme that was chosen has a moving frame, and 0 if it has none"},
    {"blow_up_time", "T* in the fit height ~ (T* - t)^-exponent, if the solution blows up"},
    {"blow_up_exponent", "the exponent of that fit"},
    {"blow_up_time_error", "estimated error of T*"},
    {"blow_up_exponent_error", "estimated error of the exponent"},
    {"error_of_layer", "the part of error_estimate that comes from the absorbing layer"},
}};

}  // namespace gkdv
