#pragma once

// What a reader needs to see of each table: what was swept, and what matters.

#include <cstddef>
#include <string>
#include <vector>

#include "tables/render.hpp"

namespace gkdv {

View runs_view(const Table& runs);
View convergence_view(const Table& convergence);
View stability_view(const Table& stability);
View statistics_view(const Table& statistics);
View plan_view(const Table& runs);

/// "runs 1, 2 and 7 more"
std::string list_runs(const std::vector<std::size_t>& runs);

/// "8 runs: 7 ok, 1 diverged"
std::string count_statuses(const Table& runs);

/// Each failure and warning that occurs, with its runs, its meaning and its cure.
std::string explain_verdicts(const Table& runs);

}  // namespace gkdv
