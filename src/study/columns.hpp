#pragma once

#include <string_view>

#include "study/options.hpp"

namespace gkdv {

/// The names that release 1 kept for its columns. A parameter may have any other, so never add one.
bool is_reserved(std::string_view name);

/// Whether a measure may take the name of the key's column, which then has the key's whole path.
/// That holds for every key that came after the measures.
bool gives_way_to_measures(const Option& option);

/// Whether every results file has a column, series or dimension of this name, in any letter case.
bool is_standard_name(std::string_view name);

}  // namespace gkdv
