#pragma once

#include "study/study.hpp"
#include "tables/table.hpp"

namespace gkdv {

/// The runs' table before any has run: their settings, and empty results.
Table tabulate(const Study& study);

/// Adds the columns that have come since a file was written: with a key's default, or else empty.
void add_missing_columns(Table& runs, bool with_settings);

}  // namespace gkdv
