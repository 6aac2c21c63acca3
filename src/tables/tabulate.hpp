#pragma once

#include "study/study.hpp"
#include "tables/table.hpp"

namespace gkdv {

/// The runs' table before any has run: their settings, and empty results.
Table tabulate(const Study& study);

}  // namespace gkdv
