#pragma once

#include <filesystem>
#include <vector>

#include "ensemble/job.hpp"

namespace gkdv {

/// Makes room in the file for the N of each run in `waiting_points`, where 0 stands for one that
/// does not wait. If the job `goes_on`, runs that will probably need more get it too. For one rank.
void make_room(const Study& study, const std::filesystem::path& path, const JobOptions& options,
               std::vector<double> waiting_points, bool goes_on);

}  // namespace gkdv
