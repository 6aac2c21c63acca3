#pragma once

#include <cstdint>
#include <span>

#include "ensemble/team.hpp"
#include "store/results_file.hpp"

namespace gkdv {

/// Fills in the errors of the runs that are measured against other runs, from the stored fields.
/// All runs must have ended. Groups share the work, and doing it twice does no harm.
/// Runs that are marked in `done` are passed over. False if a signal cut it short.
bool compare_runs(const Study& study, Team& team, const ResultsFile& file,
                  std::span<const std::uint8_t> done);

}  // namespace gkdv
