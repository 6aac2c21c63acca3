#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// The ids of the columns that are measures. Each has an error bar.
std::vector<std::string> measure_ids(const Table& runs);
/// Those, after any thresholds, the fit of a blow-up, growth_rate and t_reached.
std::vector<std::string> answer_ids(const Table& runs);
/// Whether it has those, or only finds travelling waves.
bool has_answers(const Table& runs);

/// Whether a run has reached T before its event, so that t_reached is only a bound.
bool is_late(const Table& runs, std::size_t run);

}  // namespace gkdv
