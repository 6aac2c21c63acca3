#include "goal/control/planner.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "goal/assumptions.hpp"
#include "goal/control/checks.hpp"
#include "goal/control/instability.hpp"
#include "simulation/steepening.hpp"

namespace gkdv {
namespace {

using Stop = TrialResult::Ending;

/// The part of the allowed error that each kind of shared error may take.
constexpr double kShareOfSharedError = 0.3;

// Steps

/// After a failure steps are so many times shorter, and after too large a drift at most so. Another
/// scheme is considered if a whole trial needs more.
constexpr double kMostShortening = 2;
/// One trial's error says little about steps that are more than this many times shorter.
constexpr double kMostStepRatio = 12;
/// The factors that turn mETDRK4's modes are rounded, and each step adds this much error.
constexpr double kExponentialRoundOff = 3 * std::numeric_limits<double>::epsilon();

// Points

/// The part of the allowed error that the grid may leave out.
constexpr double kShareOfGrid = 0.1;
/// What a grid leaves out doubles its error in so many nonlinear times.
constexpr double kTimesOfGridError = 700;
/// So small a part of the allowed tail cannot match any error of the steps.
constexpr double kHarmlessTail = 1e-3;
/// Each trial that reaches T tightens the grid and the iteration by 2; the grid at most by this.
constexpr double kMostGridTightening = 1e3;
/// A wave that has outgrown its grid is still steepening. The next grid is this much finer.
constexpr double kLeastRegridding = 1.4;
/// Shorter steps should get at least this much further before their drift is too large.
constexpr double kLeastGain = 1.05;

/// A grid that is outgrown at once leaves an error, and a small one saves nothing. So the first has
/// this part of the points that its solitons will need, within these bounds.
constexpr double kShareOfPointsToCome = 0.75;
constexpr Range kFirstPoints{64, 2048};
/// Where waves grow or meet, the check's grid has about so many times the points of a soliton, even
/// if the data is too narrow to steepen.
constexpr double kPointsOfCheckOverSoliton = 1.3;

/// The first trial is only a check, so its iteration may be this much looser than the allowed
/// error.
constexpr double kLooseIteration = 3;

}  // namespace

std::vector<const Scheme*> Planner::candidates() const {
  // With the user's dt, the search only has to find the truth, by any scheme.
  if (!target_.goal.chooses_scheme && target_.goal.chooses_steps)
    return {target_.run.method.scheme};
  return searched_schemes(target_.run.problem.equation);
}

double Planner::step_ratio(const Scheme& scheme) {
  return std::max(kLeastStepRatio, std::pow(kErrorRatio, 1 / CostModel::law(scheme).order));
}

Planner::Planner(const SearchTarget& target, Trials trials, bool to_round_off)
    : target_(target),
      cost_model_(target.run.problem, target.analysis),
      intervals_(check_intervals(target.run)),
      result_intervals_(result_intervals(target.run)),
      // Without dispersion, nothing keeps an explicit scheme's shortest waves from growing.
      is_unstable_(to_round_off || lacks_dispersion(target.run.problem)),
      to_round_off_(to_round_off) {
  const double room =
      target.run.method.dealias ? dealiasing_divisor(target.run.problem.equation) / 2.0 : 1;
  const double of_data = room * target.analysis.waves.points_for(allowed_tail());
  const double of_solitons =
      cost_model_.will_steepen() ? cost_model_.points_of_solitons(target.allowed_error) : 0;
  const double to_come =
      std::clamp(kShareOfPointsToCome * of_solitons, kFirstPoints.least, kFirstPoints.most);
  first_points_ = points_ =
      resolving_points(target.size_for(std::max(of_data, target.goal.adapts ? to_come : 0)));
  for (const TrialResult& trial : trials) {
    if (!trial.is(TrialPlan::Purpose::refine)) continue;
    if (trial.ending == Stop::outlasted_event) {
      event_progress_ = 0;
      continue;
    }
    latest_scheme_ = trial.setting().scheme;
    first_points_ = trial.setting().first_segment().points;
    observed_ = trial.observed;
    is_unstable_ = is_unstable_ || trial.doublings.runs_away_before(target.run.problem.end_time);
    if (trial.frequencies.is_known() &&
        (furthest_ == nullptr || trial.progress >= furthest_->progress))
      furthest_ = &trial;
    const auto& partner = trial.plan.partner;
    trial.reached_end() ? learn_from_whole(trial, partner ? &trials[*partner] : nullptr)
                        : learn_from_abandoned(trial);
  }
}

void Planner::learn_from_abandoned(const TrialResult& trial) {
  const Discretisation& setting = trial.setting();
  const bool is_adaptive = trial.plan.adaptation.is_adaptive();
  const bool has_run_away = is_adaptive && runs_away(target_, trial);
  // After a runaway the next must differ in every segment.
  const double ratio = has_run_away ? kLeastStepRatio : shortening_after(trial);
  // A failure in the first steps says nothing of the predictions for later states.
  const bool has_failed_early = trial.ending == Stop::failed && trial.progress < kEarly;
  if (!has_failed_early) corrections_.at(family_of(*setting.scheme)) *= ratio;
  least_steps_ =
      ratio * static_cast<double>(is_adaptive ? setting.first_segment().steps : setting.steps);
  keeps_scheme_ = has_failed_early || trial.ending == Stop::restarted;
  if (trial.ending == Stop::restarted) {
    ++restarts_;
    latest_scheme_ = trial.restart.scheme;
    least_steps_ = static_cast<double>(trial.restart.steps);
  }
  if (!has_run_away)
    return learn_points(trial, trial.ending == Stop::grid_too_coarse || is_drift_of_grid(trial));
  first_points_ = points_ = target_.size_for(kLeastRegridding * static_cast<double>(first_points_));
}

double Planner::shortening_after(const TrialResult& trial) const {
  if (trial.ending != Stop::step_too_long)
    return trial.ending == Stop::failed ? kMostShortening : 1;
  // The drift would have grown further.
  const double growth =
      kErrorPerDrift + kErrorPerDriftAndTime * cost_model_.nonlinear_times(trial.setting().points);
  const double error = growth * trial.drift / std::sqrt(trial.progress) * target_.analysis.height;
  const double order = CostModel::law(*trial.setting().scheme).order;
  return std::clamp(std::pow(error / target_.allowed_error, 1 / order), kLeastStepRatio,
                    kMostShortening);
}

/// A spectrum with gaps, as of data with several periods, may show no tail on a grid that is too
/// coarse. Then shorter steps get no further.
bool Planner::is_drift_of_grid(const TrialResult& trial) {
  if (trial.ending != Stop::step_too_long) return false;
  const TrialResult* earlier =
      std::exchange(drifted_.at(family_of(*trial.setting().scheme)), &trial);
  return earlier != nullptr && earlier->setting().points == trial.setting().points &&
         trial.progress < kLeastGain * earlier->progress;
}

void Planner::learn_from_whole(const TrialResult& trial, const TrialResult* earlier) {
  const Discretisation& setting = trial.setting();
  const auto steps = static_cast<double>(setting.steps);
  const double order = CostModel::law(*setting.scheme).order;
  double error =
      setting.scheme->is_exponential() ? kErrorPerDrift * trial.drift * target_.analysis.height : 0;
  if (earlier != nullptr && earlier->setting().scheme == setting.scheme) {
    // Richardson's rule.
    const double ratio = std::pow(steps / static_cast<double>(earlier->setting().steps), order);
    error = trial.distance / std::max(ratio - 1, 1.0);
  }
  raise_to(error, SharedError(target_.run, target_.analysis, observed_).of_steps(setting));
  // The next trial will be judged by its distance from another, so it aims at half.
  const double needed =
      steps * std::min(std::pow(2 * error / target_.allowed_error, 1 / order), kMostStepRatio);
  corrections_.at(family_of(*setting.scheme)) =
      std::max(needed, steps) / predicted_steps(*setting.scheme, setting.points);
  least_steps_ = std::ceil(steps * step_ratio(*setting.scheme));
  // Another scheme would need two trials.
  keeps_scheme_ = needed <= kMostShortening * steps;

  whole_ = setting;
  event_progress_ = trial.progress;
  tightening_ *= 2;
  learn_points(trial, false);
  leave_grid_of(trial);
}

/// Two solves on one grid would share its error.
void Planner::leave_grid_of(const TrialResult& trial) {
  const Discretisation& setting = trial.setting();
  const auto now = static_cast<double>(setting.points);
  // In a single number, the error of a coarser grid may match that of the other's longer steps.
  const double harmless = has_error_bars(target_.run)
                              ? trial.observed.spectrum.points_for(kHarmlessTail * allowed_tail())
                              : 0;
  const auto needed = static_cast<double>(points_);
  points_ = target_.size_for(std::max(needed, harmless));
  if (kLeastPointRatio * static_cast<double>(points_) > now)
    points_ = target_.size_for(std::max(needed, kLeastPointRatio * now));
  if (points_ == setting.points) points_ = coarser(setting).points;
}

void Planner::learn_points(const TrialResult& trial, bool was_too_coarse) {
  const auto now = static_cast<double>(trial.setting().points);
  double needed = trial.observed.spectrum.points_for(allowed_tail());
  raise_to(least_points_, static_cast<double>(trial.outgrown_points + 1));
  if (was_too_coarse) {
    raise_to(needed, kLeastRegridding * now);
    least_points_ = now + 1;
  } else if (!trial.reached_end()) {
    raise_to(needed, now);
  }
  hit_size_limit_ = hit_size_limit_ || needed > static_cast<double>(target_.goal.most_points);
  points_ = resolving_points(target_.size_for(std::max(needed, least_points_)));
  if (!was_too_coarse) return;
  // A grid that was outgrown before it could be refined must not come again.
  const auto first = static_cast<double>(trial.setting().first_segment().points);
  first_points_ =
      std::max(first_points_, first == now ? points_ : target_.size_for(kLeastRegridding * first));
}

std::int64_t Planner::resolving_points(std::int64_t points) const {
  const SharedError missed(target_.run, target_.analysis, observed_);
  const std::int64_t most = target_.largest_size();
  const double allowed =
      std::max(kShareOfSharedError * target_.allowed_error, 2 * missed.of_grid(most));
  while (points < most && missed.of_grid(points) > allowed)
    points = target_.size_for(static_cast<double>(points + 1));
  return points;
}

double Planner::tail_of_solve() const {
  const BandFrequencies& frequencies =
      furthest_ != nullptr ? furthest_->frequencies : target_.analysis.moving_frequencies;
  return kShareOfGrid * target_.allowed_error / frequencies.coherence();
}

double Planner::allowed_tail() const {
  return tail_of_solve() / cost_model_.growth_of_errors(kTimesOfGridError) /
         std::min(tightening_, kMostGridTightening);
}

double Planner::predicted_steps(const Scheme& scheme, std::int64_t points) const {
  return std::max(
      cost_model_.steps_to_come(scheme, points, target_.allowed_error,
                                furthest_ != nullptr ? &furthest_->frequencies : nullptr),
      static_cast<double>(intervals_));
}

double Planner::cost_of(const Discretisation& setting) const {
  const Scheme& scheme = *setting.scheme;
  return cost_model_.cost(
      scheme, setting.points, static_cast<double>(setting.steps) + setting.extra_steps,
      target_.allowed_error,
      furthest_ != nullptr ? furthest_->frequencies : target_.analysis.frequencies_for(scheme));
}

double Planner::resolving_steps(const Scheme& scheme, double steps) const {
  const SharedError missed(target_.run, target_.analysis, observed_);
  while (steps < kMostSteps && missed.of_steps({&scheme, points_, std::llround(steps)}) >
                                   kShareOfSharedError * target_.allowed_error)
    steps *= kStride;
  return steps;
}

Planner::Choice Planner::choose() const {
  const bool has_partner = whole_.scheme != nullptr;
  Choice best;
  std::pair lowest(true, std::numeric_limits<double>::infinity());
  const bool keeps = keeps_scheme_ && !(is_unstable_ && latest_scheme_->is_exponential());
  for (const Scheme* scheme : keeps ? std::vector{latest_scheme_} : candidates()) {
    double steps = corrections_.at(family_of(*scheme)) * predicted_steps(*scheme, points_);
    if (scheme == latest_scheme_) raise_to(steps, least_steps_);
    const double for_accuracy = std::exchange(steps, resolving_steps(*scheme, steps));
    const Discretisation setting = complete(*scheme, points_, steps, has_partner);
    // A scheme that has no whole trial yet commits the search to a check too, on a finer grid.
    const Discretisation check =
        complete(*scheme, points_, step_ratio(*scheme) * static_cast<double>(setting.steps), true);
    const double of_check = scheme == whole_.scheme ? 0 : kLeastPointRatio * cost_of(check);
    // Round-off drowns the allowed error in too many exponential steps, and an instability
    // magnifies their drift.
    const bool is_unfit = scheme->is_exponential() &&
                          (is_unstable_ || kExponentialRoundOff * steps * target_.analysis.height >
                                               target_.allowed_error);
    const std::pair cost(is_unfit, cost_of(setting) + of_check);
    if (cost < lowest) {
      lowest = cost;
      best = {setting, for_accuracy, cost.second};
    }
  }
  return best;
}

SearchForecast Planner::forecast() const {
  // The check takes the next quick size, at least.
  Planner later = *this;
  later.points_ = target_.size_for(
      std::max(kLeastPointRatio * static_cast<double>(points_),
               kPointsOfCheckOverSoliton * cost_model_.points_of_solitons(target_.allowed_error)));
  return {later.points_, later.choose().cost};
}

Discretisation Planner::complete(const Scheme& scheme, std::int64_t points, double steps,
                                 bool may_be_result) const {
  constexpr double rounding = 1e-9;
  if (may_be_result && target_.run.problem.event && event_progress_ > 0)
    raise_to(steps, kLeastStepsToEvent / event_progress_);
  const bool takes_samples =
      (may_be_result && target_.goal.chooses_steps) || !target_.run.output.measures.named.empty();
  const std::int64_t intervals = takes_samples ? result_intervals_ : intervals_;
  const double per_interval =
      std::ceil(std::min(steps, kMostSteps) / static_cast<double>(intervals) - rounding);
  const std::int64_t count =
      std::max<std::int64_t>(static_cast<std::int64_t>(per_interval), 1) * intervals;
  Discretisation setting{
      &scheme, points, count,
      to_round_off_ ? kLeastTolerance
                    : cost_model_.tolerance(count, kLooseIteration * target_.allowed_error,
                                            may_be_result ? kLooseIteration * tightening_ : 1)};
  setting.intervals = intervals;
  // Two solves with the same steps in a quick stretch would share their error.
  add_parts(setting,
            &scheme == whole_.scheme
                ? std::llround(std::ceil(static_cast<double>(whole_.parts) * step_ratio(scheme)))
                : 1);
  return setting;
}

/// The quick stretches are refined by as much as the other steps are, beyond their prediction.
void Planner::add_parts(Discretisation& setting, std::int64_t least) const {
  const ForcingTimes& forcing = target_.analysis.forcing;
  const double stretches = forcing.quick_stretches();
  if (stretches > 0) {
    const double correction = corrections_.at(family_of(*setting.scheme));
    const double parts =
        cost_model_.parts(*setting.scheme, target_.allowed_error) * std::max(correction, 1.0);
    setting.parts =
        std::max<std::int64_t>(std::llround(std::ceil(std::min(parts, kMostSteps))), least);
  }
  setting.extra_steps = static_cast<double>(setting.parts) * stretches +
                        static_cast<double>(forcing.structure.switches.size());
}

Discretisation Planner::coarser(const Discretisation& setting) const {
  // Rounded up to a quick size, which is at most a third larger.
  const std::int64_t points =
      quick_size(static_cast<double>(setting.points) / 1.5, target_.goal.multiple);
  const double per_interval =
      std::floor(static_cast<double>(setting.steps) / static_cast<double>(intervals_) /
                 step_ratio(*setting.scheme));
  // Where there is nothing coarser, anything different must do.
  Discretisation result =
      complete(*setting.scheme, points < setting.points ? points : 2 * setting.points,
               per_interval * static_cast<double>(intervals_), false);
  if (result.steps == setting.steps) result.steps *= 2;
  result.parts = setting.parts > 1 ? setting.parts / 2 : 2 * setting.parts;
  return result;
}

}  // namespace gkdv
