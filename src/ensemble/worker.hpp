#pragma once

#include <cstdint>
#include <span>

#include "ensemble/dispatcher.hpp"
#include "ensemble/job.hpp"
#include "ensemble/team.hpp"
#include "store/disk_sync.hpp"
#include "store/results_file.hpp"

namespace gkdv {

/// Takes runs from the queue until it is empty or the job stops. `costs` are the estimated seconds
/// left in each run, negative for one that is done. Returns the number of runs that this rank
/// committed.
std::uint64_t work_through(const Study& study, const JobOptions& options, Team& team,
                           const ResultsFile& file, DiskSync& disk, std::span<const double> costs);

}  // namespace gkdv
