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
  std::vector<std::string> of;  ///< measures or t_reached, in place of the field
  std::int64_t most_points = 0;
  double most_work = 0;       ///< in grid points times transforms
  std::int64_t multiple = 1;  ///< of which N must be one, so that ranks can split it

  bool chooses_points = false;
  bool chooses_steps = false;
  bool chooses_scheme = false;
  bool chooses_tolerance = false;
  bool is_on_ladder = false;  ///< of dt, whose runs must all get one N and one scheme

  /// Whether the user has given a value that a free search would choose.
  bool fixes_values(const Scheme& given) const {
    return !chooses_points || !chooses_steps || (!chooses_tolerance && given.iterates);
  }
};

/// How one solve is done.
struct Setting {
  const Scheme* scheme = nullptr;
  std::int64_t points = 0;
  std::int64_t steps = 0;
  double tolerance = 0;
  std::int64_t parts = 0;  ///< the steps in each quick stretch of the forcing
  double cut_steps = 0;    ///< about how many steps those stretches and the switches add

  bool operator==(const Setting&) const = default;
  /// With every step so many times shorter.
  Setting finer(std::int64_t factor) const {
    return {scheme,    points,         factor * steps,
            tolerance, factor * parts, static_cast<double>(factor) * cut_steps};
  }
  /// Roughly, in grid points times transforms.
  double work() const {
    return scheme->transforms_per_step * (static_cast<double>(steps) + cut_steps) *
           static_cast<double>(points);
  }

  void transfer(const Archive& archive) {
    std::string name = scheme != nullptr ? scheme->name : "";
    archive("scheme", name);
    scheme = name.empty() ? nullptr : &find_scheme(name);
    archive("points", points);
    archive("steps", steps);
    archive("tolerance", tolerance);
    archive("parts", parts);
    archive("cut_steps", cut_steps);
  }
};

/// What a search will probably begin with, known before any step.
struct Outlook {
  std::int64_t points = 0;
  double transforms = 0;  ///< of all trials
};

/// Ends the name of the column with a quantity's error bar.
inline constexpr const char* kErrorSuffix = "_error";

/// The columns that only a search fills. A setting's column cannot be written while ranks compute,
/// so what is chosen is committed in these, and copied from here.
inline constexpr std::array<std::array<const char*, 2>, 8> kSearchColumns{{
    {"error_estimate", "estimate of the largest error at any snapshot, from other solves"},
    {"goal_held_until", "the last checked time up to which the goal held"},
    {"trials", "solves in the search for the goal"},
    {"chosen_N", "N, if it was chosen"},
    {"chosen_dt", "dt, if it was chosen"},
    {"chosen_stages", "stages of the plain Gauss scheme that was chosen, or 0 for metdrk4"},
    {"chosen_tolerance", "the iteration's tolerance, if it was chosen"},
    {"chosen_moving", "1 if the scheme that was chosen has a moving frame, and 0 if it has none"},
}};

}  // namespace gkdv
