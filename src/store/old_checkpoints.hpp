#pragma once

// Formats 1 and 2 kept two checkpoints of each run in the results file. Format 2 kept those of
// searches in a folder, where only the version that wrote them could read them.

#include <cstddef>
#include <filesystem>
#include <optional>

#include "store/checkpoint_files.hpp"
#include "store/results_file.hpp"

namespace gkdv {

/// The later of a run's checkpoints that is whole, with today's names. `runs` is the file's table.
std::optional<Entries> read_old_checkpoint(const ResultsFile& file, const Table& runs,
                                           std::size_t run);

/// False if there were none.
bool remove_old_searches(const std::filesystem::path& results);

}  // namespace gkdv
