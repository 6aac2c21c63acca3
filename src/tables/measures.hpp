#pragma once

#include <string>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// The ids of the columns that are measures. Each has an error bar.
std::vector<std::string> measure_ids(const Table& runs);
/// Those, and before them t_reached if some run may end at an event.
std::vector<std::string> answer_ids(const Table& runs);

}  // namespace gkdv
