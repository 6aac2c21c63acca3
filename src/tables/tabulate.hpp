#pragma once

#include <string_view>

#include "study/study.hpp"
#include "tables/table.hpp"

namespace gkdv {

/// The runs' table before any has run: their settings, and empty results.
Table tabulate(const Study& study);

/// Adds the columns that have come since a file was written: with a key's default, or else empty.
void add_missing_columns(Table& runs, bool with_settings);

/// The id of a key's column in this table.
std::string_view column_name(const Table& runs, const Option& option);

}  // namespace gkdv
