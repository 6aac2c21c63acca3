#pragma once

#include <string>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

struct Timing {
  std::vector<double> seconds;  ///< of each run, on one core of this machine
  std::string doubt;            ///< why they may be off by far more than a factor of three, if so
};

/// Begins a few runs, for about a second in all, and corrects `estimated_seconds` by what they
/// take. A run that has `ended` takes none.
Timing time_runs(const Study& study, const std::vector<bool>& ended);

}  // namespace gkdv
