#pragma once

#include <cstdint>
#include <span>

#include "gkdv/ensemble/dispatcher.hpp"
#include "gkdv/ensemble/job.hpp"
#include "gkdv/ensemble/team.hpp"
#include "gkdv/store/disk_sync.hpp"
#include "gkdv/store/results_file.hpp"

namespace gkdv {

/// Takes runs from the queue until it is empty or the job stops. `costs` are the estimated seconds
/// left in each run, negative for one that is done. Returns the number of runs that this rank
/// committed.
std::uint64_t work_through(const Study& study, const JobOptions& options, Team& team,
                           const ResultsFile& file, DiskSync& disk, std::span<const double> costs);

}  // namespace gkdv
