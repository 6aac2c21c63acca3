#pragma once

// Writing a string changes HDF5's own records, which a kill could tear. But a cell of text is only
// a reference to its string. So a results file holds the name of each scheme that a search may
// choose from the start, and a choice is written by copying that reference.

#include <cstddef>
#include <string>
#include <vector>

#include "store/results_file.hpp"

namespace gkdv {

/// Those of `kSchemeCodes`, and then their moving ones.
std::vector<std::string> choosable_schemes();
/// Where a file has those names.
inline constexpr const char* kSchemeNamesPath = "commit/schemes";
/// Of a reference. Datasets are aligned to it, so that none lies across two sectors.
inline constexpr std::size_t kReferenceBytes = 16;

/// Makes the column at `path` equal to `schemes`, from which it differs in chosen ones alone.
void write_chosen_schemes(const ResultsFile& file, const std::string& path, const Column& schemes);

}  // namespace gkdv
