#pragma once

#include <filesystem>
#include <span>

#include "study/extent.hpp"

namespace gkdv {

/// Gives some runs wider rows, in new blocks at the end of a results file. Nothing is copied, and a
/// kill leaves the file as it was or as it is to be. Nothing in this process may have it open.
void add_blocks(const std::filesystem::path& path, std::span<const FieldBlock> added);

}  // namespace gkdv
