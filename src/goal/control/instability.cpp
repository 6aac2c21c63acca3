#include "goal/control/instability.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>

namespace gkdv {
namespace {

using Purpose = TrialPlan::Purpose;

/// Two solves have diverged if they end this part of the height apart, and so many times the
/// allowed error.
constexpr double kDivergedHeights = 0.1;
constexpr double kDivergedErrors = 300;
/// A perturbation that grows by this factor shows an instability.
constexpr double kGrownPerturbation = 1e3;
/// Three such signs take a usual allowed error to round-off.
constexpr double kMarginOfInstability = 1e-4;

}  // namespace

bool runs_away(const SearchTarget& target, const TrialResult& trial) {
  return trial.is(Purpose::refine) && !trial.reached_end() &&
         trial.doublings.runs_away_before(target.run.problem.end_time);
}

bool may_blow_up(const SearchTarget& target, Trials trials) {
  const Problem& problem = target.run.problem;
  for (std::size_t i = trials.size(); i-- > 0;) {
    if (runs_away(target, trials[i]))
      return can_rise_for_ever(problem, target.analysis.background, trials[i].crest);
  }
  return allows_blow_up(problem, target.analysis.background, target.analysis.peak);
}

std::optional<std::size_t> find_blow_up(const SearchTarget& target, Trials trials) {
  const Problem& problem = target.run.problem;
  const auto has_outlasted = [](const TrialResult& trial) {
    return trial.is(Purpose::last_coarse) && trial.plan.adaptation.is_adaptive() &&
           trial.reached_end();
  };
  if (std::ranges::any_of(trials, has_outlasted)) return std::nullopt;
  for (std::size_t later = 1; later < trials.size(); ++later) {
    const TrialResult& trial = trials[later];
    const auto confirms = [&](const TrialResult& earlier) {
      return runs_away(target, earlier) &&
             earlier.setting().first_segment().points != trial.setting().first_segment().points &&
             earlier.setting().steps != trial.setting().steps &&
             earlier.doublings.keeps_time_with(trial.doublings, problem.start_time);
    };
    if (runs_away(target, trial) && std::ranges::any_of(trials.first(later), confirms) &&
        may_blow_up(target, trials.first(later + 1)))
      return later;
  }
  return std::nullopt;
}

bool has_diverged(const SearchTarget& target, const TrialResult& trial) {
  return trial.is(Purpose::refine) && !trial.errors.empty() &&
         largest(trial.errors) > std::max(kDivergedHeights * target.analysis.height,
                                          kDivergedErrors * target.allowed_error);
}

bool shows_instability(const SearchTarget& target, Trials trials) {
  const TrialResult& last = trials.back();
  if (last.is(Purpose::twin))
    return has_diverged(target, trials[last.plan.partner.value_or(0)]) &&
           last.distance > kGrownPerturbation * kPerturbation * target.analysis.height;
  for (std::size_t earlier = trials.size() - 1; runs_away(target, last) && earlier-- > 0;) {
    if (runs_away(target, trials[earlier]))
      return !trials[earlier].doublings.keeps_time_with(last.doublings,
                                                        target.run.problem.start_time);
  }
  return false;
}

SearchTarget with_margin(const SearchTarget& target, Trials trials) {
  SearchTarget planned = target;
  const double least = std::min(target.allowed_error, kLeastGoal * target.analysis.height);
  // For named quantities the allowed error has followed the instability already.
  double error = std::max(target.allowed_error, target.goal.error * target.analysis.height);
  for (std::size_t count = 1; count <= trials.size(); ++count) {
    if (shows_instability(target, trials.first(count))) error *= kMarginOfInstability;
  }
  planned.allowed_error = std::clamp(error, least, target.allowed_error);
  return planned;
}

bool runs_away_by_chance(const SearchTarget& target, Trials trials) {
  // The last two trials must both have been planned for round-off.
  return shows_instability(target, trials) &&
         with_margin(target, trials.first(trials.size() - 2)).allowed_error <=
             kLeastGoal * target.analysis.height;
}

}  // namespace gkdv
