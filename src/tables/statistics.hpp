#pragma once

#include "tables/table.hpp"

namespace gkdv {

/// For each ensemble, one row for each quantity. Members with warnings count; those that have
/// failed or not ended do not. Both are named.
Table statistics_table(const Table& runs);

}  // namespace gkdv
