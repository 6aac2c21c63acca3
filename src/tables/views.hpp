#pragma once

// What a reader needs to see of each table: what was swept, and what matters.

#include "tables/rates.hpp"
#include "tables/render.hpp"

namespace gkdv {

View runs_view(const Table& runs);
/// What tells the runs apart.
View settings_view(const Table& runs);
/// The runs' answers, without the solver's diagnostics.
View measures_view(const Table& runs);
View convergence_view(const Table& convergence, const ErrorKind& kind = {});
View stability_view(const Table& stability);
View statistics_view(const Table& statistics);
View eigenvalue_view(const Table& eigenvalues);
View plan_view(const Table& runs);
View findings_view(const Table& findings);

}  // namespace gkdv
