#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "simulation/outcome.hpp"
#include "tables/table.hpp"

namespace gkdv {

/// Gives one of the `kEigenvalueArrays` of a row of the runs.
using EigenvalueReader = std::function<Lines(std::size_t row, std::string_view name)>;

/// A row for each eigenvalue of each run that has ended, with what tells the runs apart.
Table eigenvalue_table(const Table& runs, const EigenvalueReader& read);

}  // namespace gkdv
