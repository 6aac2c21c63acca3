#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "goal/control/trial_plan.hpp"

namespace gkdv {

/// The part of the work limit for a goal that is known to be out of reach.
inline constexpr double kShareIfOutOfReach = 1.0 / 50;

/// A solve that stands in for the truth must be this much better than the goal.
inline constexpr double kTruthMargin = 3;

/// What a search knows, and sets out to do, before any trial.
struct SearchTarget {
  const Run& run;  ///< has the values that the goal does not choose
  Goal goal;
  APrioriAnalysis analysis;
  double allowed_error =
      0;  ///< the absolute error to plan for: the goal's, unless that is out of reach
  std::optional<Warning> cause;        ///< why it is, if so
  bool is_unresolvable = false;        ///< no grid that is allowed holds the data even roughly
  double work_limit = goal.most_work;  ///< the user's, which stays when the goal's is lowered

  /// A size that transforms quickly and can be split, with these points or as many as are allowed.
  std::int64_t size_for(double points) const {
    return std::min(quick_size(points, goal.multiple), largest_size());
  }
  std::int64_t largest_size() const {
    return std::max(goal.most_points / goal.multiple, std::int64_t{1}) * goal.multiple;
  }
};

/// By how much the steps and the grid must beat the goal, to leave room for what comes later.
double margin_of(const Run& run, const Goal& goal);

/// Whether a trial meets the goal: by its field, or by the quantities that the goal names.
bool meets_goal(const SearchTarget& target, const Estimate& trial, double margin = 1);

/// It lowers the allowed error and the work limit for a goal that is plainly out of reach.
/// A goal for named quantities is planned as one for the field, which the trials so far show to be
/// enough for them.
SearchTarget make_target(const Run& run, const Goal& goal, const APrioriAnalysis& analysis,
                         Trials trials = {});

/// Where forcing raises the waves, only a trial shows their height. The allowed error follows it.
SearchTarget with_heights(SearchTarget target, Trials trials);

/// From a rough analysis, since a study asks this of hundreds of problems before it starts.
SearchForecast forecast_search(const Run& run, const Goal& goal, TransformCache& transforms);

}  // namespace gkdv
