#pragma once

// What a reader is told of the runs' failures and warnings. A run can have many warnings from one
// cause, and is told of that cause alone, with its cure.

#include <cstddef>
#include <string>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// One row for each finding: its name, how many runs have it, their numbers, and the advice.
Table findings_table(const Table& runs);

/// The same as paragraphs, and what else a reader should know of the runs' errors.
std::string explain_verdicts(const Table& runs);

/// "8 runs, 7 ok (2 with warnings), 1 diverged"
std::string count_statuses(const Table& runs);

/// "runs 1, 2 and 7 more"
std::string list_runs(const std::vector<std::size_t>& runs);

}  // namespace gkdv
