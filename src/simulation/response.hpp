#pragma once

#include <cstdint>

#include "simulation/run.hpp"

namespace gkdv {

/// Puts in a guess of what the forcing will raise, in the modes where that exceeds the data. It
/// looks at the forcing at so many `times`. Returns the run's length in the shortest time that it
/// changes in.
double add_response(const Problem& problem, const Model& model, std::int64_t times,
                    Solution& solution);

}  // namespace gkdv
