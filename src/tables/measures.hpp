#pragma once

#include <string>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// The ids of the columns that are measures. Each has an error bar.
std::vector<std::string> measure_ids(const Table& runs);
/// Those, and before them t_reached if some run may end at an event.
std::vector<std::string> answer_ids(const Table& runs);

/// Gives the runs without a goal their error bars, from their reference or their ladders.
void add_error_bars(Table& runs);

}  // namespace gkdv
