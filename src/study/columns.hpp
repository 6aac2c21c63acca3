#pragma once

#include <string_view>

namespace gkdv {

/// The names that release 1 kept for its columns. A parameter may have any other, so never add one.
bool is_reserved(std::string_view name);

/// Whether every results file has a column, series or dimension of this name, in any letter case.
bool is_standard_name(std::string_view name);

}  // namespace gkdv
