#pragma once

#include <cstdint>
#include <filesystem>

namespace gkdv {

/// Throws unless the disk has room for so many more bytes of `results`. The advice is what works
/// for a file that `has_runs` to keep, or for one that has none.
void check_free_space(const std::filesystem::path& results, double bytes, bool has_runs);

/// Takes the disk space of a file without writing it, where the file system can, and makes the file
/// at least so long. A full disk then shows now, and not hours into the job.
void reserve_space(const std::filesystem::path& file, std::uintmax_t bytes = 0);

}  // namespace gkdv
