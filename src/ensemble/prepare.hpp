#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "ensemble/job.hpp"

namespace gkdv {

/// Throws InputError if the job may not write to `path`.
void check_output(const Study& study, const std::filesystem::path& path,
                  JobOptions::Existing existing);

/// Makes `path` a results file for this study in the current layout, with all that the file there
/// has to give. A finished file is left as it is. For one rank, which holds the lock.
/// Returns, for each run, whether its errors against other runs are there already.
std::vector<std::uint8_t> prepare_results(const Study& study, const std::filesystem::path& path,
                                          const JobOptions& options);

}  // namespace gkdv
