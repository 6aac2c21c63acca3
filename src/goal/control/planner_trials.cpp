// Turns the planner's choice of a setting into a trial, with its thresholds, its adaptation and its
// segments.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "goal/assumptions.hpp"
#include "goal/control/planner.hpp"

namespace gkdv {
namespace {

/// Over the tail at which a grid is refined.
constexpr double kTailThreshold = 15;
/// Over the allowed error. An exponential scheme errs by ten times its drift, or more.
constexpr double kDriftThreshold = 2;
constexpr double kExponentialDriftThreshold = 0.2;

/// Restarts follow a prediction, and so need not come to an end by themselves.
constexpr int kMostRestarts = 3;

/// A check changes its step or its grid only if that cuts its work to this part.
constexpr double kShareOfSegments = 0.85;

/// The second of the two trials that follow a blow-up takes so many times the steps, and its grids
/// leave out so many times less.
constexpr double kFinerStepsAtBlowUp = 1.5;
constexpr double kFinerTailAtBlowUp = 3;

}  // namespace

TrialPlan Planner::plan_for(const Discretisation& setting) const {
  const double drift =
      setting.scheme->is_exponential() ? kExponentialDriftThreshold : kDriftThreshold;
  TrialPlan plan{.setting = setting,
                 .thresholds = {kTailThreshold * tail_of_solve(),
                                std::max(drift * target_.allowed_error / target_.analysis.height,
                                         kLeastTellingDrift *
                                             round_off_floor(static_cast<double>(setting.steps)))}};
  if (!target_.goal.adapts) return plan;
  plan.adaptation = {.tail = tail_of_solve(),
                     .most_points = target_.largest_size(),
                     .multiple = target_.goal.multiple};
  return plan;
}

TrialPlan Planner::blow_up_trial(bool is_finer) const {
  Planner fresh(target_, {});
  // Nothing in the data shows what is to come. A middle order has proved cheapest.
  const Scheme& scheme = *candidates().front();
  // The predicted grid may be outgrown before it can be refined.
  const std::int64_t first = std::max(
      fresh.points_, furthest_ != nullptr ? furthest_->setting().first_segment().points : 0);
  const std::int64_t points =
      target_.size_for((is_finer ? kLeastPointRatio : 1) * static_cast<double>(first));
  fresh.first_points_ = points;
  fresh.corrections_.fill(is_finer ? kFinerStepsAtBlowUp : 1);
  TrialPlan plan =
      plan_for(fresh.complete(scheme, points, fresh.predicted_steps(scheme, points), is_finer));
  fresh.plan_adaptive(plan);
  plan.adaptation.may_restart = false;
  plan.adaptation.tail /= is_finer ? kFinerTailAtBlowUp : 1;
  plan.thresholds.drift = std::numeric_limits<double>::infinity();
  return plan;
}

TrialPlan Planner::refinement() const {
  const Choice choice = choose();
  TrialPlan plan = plan_for(choice.setting);
  if (!target_.goal.adapts) return plan;
  plan.setting.scheme == whole_.scheme
      ? plan_check(choice.steps / static_cast<double>(whole_.steps), plan.setting)
      : plan_adaptive(plan);
  return plan;
}

void Planner::plan_adaptive(TrialPlan& plan) const {
  const Scheme& scheme = *plan.setting.scheme;
  const bool may_be_result = whole_.scheme != nullptr;
  const std::int64_t points = std::min(plan.setting.points, resolving_points(first_points_));
  Adaptation& adaptation = plan.adaptation;
  adaptation.error = target_.allowed_error;
  adaptation.corrections = {std::max(corrections_[0], 1.0), std::max(corrections_[1], 1.0)};
  if (is_unstable_ && !scheme.is_exponential()) adaptation.corrections[0] = kMostSteps;
  adaptation.fewest_steps =
      complete(scheme, points, resolving_steps(scheme, static_cast<double>(intervals_)),
               may_be_result)
          .steps;
  adaptation.may_restart = candidates().size() > 1 && restarts_ < kMostRestarts && !may_be_result;
  const double at_first = adaptation.corrections.at(family_of(scheme)) *
                          std::max(cost_model_.steps_to_come(scheme, points, target_.allowed_error),
                                   static_cast<double>(intervals_));
  // Its steps begin as far below their most as those of the latest whole trial did.
  const double as_before = may_be_result ? static_cast<double>(plan.setting.steps) *
                                               static_cast<double>(whole_.first_segment().steps) /
                                               static_cast<double>(whole_.steps)
                                         : 0;
  const double steps = std::max({at_first, as_before, &scheme == latest_scheme_ ? least_steps_ : 0,
                                 static_cast<double>(adaptation.fewest_steps)});
  plan.setting.segments = {{1, points, complete(scheme, points, steps, may_be_result).steps}};
  plan.setting.sum_up();
}

/// The segments of the latest whole trial, each refined as the setting refines the finest.
void Planner::plan_check(double ratio, Discretisation& setting) const {
  const Scheme& scheme = *setting.scheme;
  raise_to(ratio, step_ratio(scheme));
  const double fewest = resolving_steps(scheme, ratio * static_cast<double>(whole_.fewest_steps()));
  const std::int64_t least_points = resolving_points(first_points_);
  const double point_ratio = std::max(
      kLeastPointRatio, static_cast<double>(setting.points) / static_cast<double>(whole_.points));
  for (PlannedSegment segment :
       whole_.segments.empty() ? std::vector{whole_.first_segment()} : whole_.segments) {
    const std::int64_t finer = target_.size_for(point_ratio * static_cast<double>(segment.points));
    segment.points =
        std::min(segment.points == whole_.points ? setting.points : std::max(finer, least_points),
                 setting.points);
    segment.steps = complete(scheme, segment.points,
                             std::max(fewest, ratio * static_cast<double>(segment.steps)), true)
                        .steps;
    const bool is_new = setting.segments.empty() ||
                        setting.segments.back().points != segment.points ||
                        setting.segments.back().steps != segment.steps;
    if (!is_new) setting.segments.pop_back();
    setting.segments.push_back(segment);
  }
  setting.sum_up();
  if (setting.work() > kShareOfSegments * setting.uniform().work())
    setting.segments = {{1, setting.points, setting.steps}};
}

}  // namespace gkdv
