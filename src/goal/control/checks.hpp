// The times at which trials are compared: every snapshot, and more if those are few.
#pragma once

#include <cstdint>
#include <vector>

#include "simulation/outcome.hpp"
#include "simulation/run.hpp"

namespace gkdv {

/// With a multiple of so many steps, evenly spread snapshots and all further checks fall on steps.
std::int64_t check_intervals(const Run& run);

/// The same for a trial that takes samples, which must fall on steps.
std::int64_t result_intervals(const Run& run);

/// The checks of a run of so many steps.
std::vector<double> check_times(const Run& run, std::int64_t steps);

/// Those of a run whose step changes. No two fall within one step, if there is a step for each.
std::vector<double> sample_times(const Run& run);

/// Leaves the snapshots that such a run would have stored.
void keep_wanted_snapshots(Outcome& outcome, const Run& run, std::int64_t steps);

}  // namespace gkdv
