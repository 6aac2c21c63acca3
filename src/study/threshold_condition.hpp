#pragma once

// find.where: what it may say, and what a solve says of it.

#include <string>
#include <string_view>
#include <vector>

#include "simulation/outcome.hpp"
#include "study/study.hpp"
#include "threshold/bracket.hpp"

namespace gkdv {

/// One item of find.where. `scope` has the names of any formula.
Formula read_verdict(const Case& its_case, const Entry& entry, std::string_view text, Scope scope);

/// The ids of the results that the row's condition uses.
std::vector<std::string> results_of(const Study& study, const Row& row);
/// A solve need be accurate only in what the condition reads, and in what the user has named.
std::vector<std::string> goal_ids(const Study& study, const Row& row);

Side judge(const Study& study, const Row& row, Outcome outcome);

}  // namespace gkdv
