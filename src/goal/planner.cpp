#include "goal/planner.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <tuple>
#include <utility>
#include <vector>

#include "goal/checks.hpp"

namespace gkdv {
namespace {

using Stop = TrialResult::Ending;

/// The part of the aim that each kind of blind spot may take.
constexpr double kShareOfBlind = 0.3;

// Steps

/// The estimate wants one solve to err this many times more than the other.
constexpr double kErrorRatio = 3;
/// A smaller change of the steps, or of the points, is lost in the scatter of the errors.
constexpr double kLeastStepRatio = 1.25;
constexpr double kLeastPointRatio = 1.15;
/// With fewer steps before an event, two trials may take nearly the same ones, and err alike.
constexpr double kLeastStepsToEvent = 8;
/// One trial's error says little about steps that are more than this many times shorter.
constexpr double kFurthestLeap = 12;
/// A relative drift d comes with an error of at least kErrorPerDrift d. It also changes a soliton's
/// height, and so its speed, which adds kErrorPerDriftAndTime d in each nonlinear time.
constexpr double kErrorPerDrift = 10;
constexpr double kErrorPerDriftAndTime = 0.2;
/// The factors that turn mETDRK4's modes are rounded, and each step adds this much error.
constexpr double kExponentialRoundOff = 3 * std::numeric_limits<double>::epsilon();

// Points

/// The part of the aim that the grid may leave out.
constexpr double kShareOfGrid = 0.3;
/// Each trial that reaches T tightens the grid and the iteration by 2; the grid at most by this.
constexpr double kMostGridTightening = 1e3;
/// A wave that has outgrown its grid is still steepening. The next grid is this much finer, or up
/// to the second factor if the solitons to come need it.
constexpr double kLeastRegridding = 1.4;
constexpr double kMostRegridding = 4;
/// Shorter steps should get at least this much further before their drift is too large.
constexpr double kLeastGain = 1.05;

// Alarms, in units of the aim

constexpr double kTailAlarm = 1.5;
/// A Gauss scheme's drift is small beside its error. That of mETDRK4 is its error's cause.
constexpr double kGaussDriftAlarm = 2;
constexpr double kExponentialDriftAlarm = 1;
/// Round-off must never ring an alarm, so that is at least so many round-off floors.
constexpr double kLeastDriftAlarm = 30;

/// The least factor between the steps of two trials.
double refinement(const Scheme& scheme) {
  return std::max(kLeastStepRatio, std::pow(kErrorRatio, 1 / Forecast::law(scheme).order));
}

std::size_t family(const Scheme& scheme) { return scheme.is_exponential() ? 0 : 1; }

std::vector<const Scheme*> candidates(const Brief& brief) {
  // With the user's dt, the search only has to find the truth, by any scheme.
  if (!brief.goal.chooses_scheme && brief.goal.chooses_steps) return {brief.run.method.scheme};
  std::vector<const Scheme*> schemes;
  for (const char* name : {"metdrk4", "irk4", "irk6", "irk8", "irk12", "irk16"})
    schemes.push_back(&find_scheme(name));
  return schemes;
}

}  // namespace

Alarms alarms_for(const Brief& brief, const Setting& setting) {
  const double drift = setting.scheme->is_exponential() ? kExponentialDriftAlarm : kGaussDriftAlarm;
  return {kTailAlarm * brief.aim,
          std::max(drift * brief.aim / brief.survey.height,
                   kLeastDriftAlarm * round_off_floor(static_cast<double>(setting.steps)))};
}

Planner::Planner(const Brief& brief, Trials trials, bool to_round_off)
    : brief_(brief),
      forecast_(brief.run.problem, brief.survey),
      intervals_(check_intervals(brief.run)),
      result_intervals_(result_intervals(brief.run)),
      to_round_off_(to_round_off) {
  const double room =
      brief.run.method.dealias ? dealiasing_divisor(brief.run.problem.equation.flux) / 2.0 : 1;
  points_ = brief.size_for(room * brief.survey.waves.points_for(allowed_tail()));
  cover_blind_spots();
  for (const TrialResult& trial : trials) {
    if (!trial.is(TrialPlan::Purpose::refine)) continue;
    latest_scheme_ = trial.setting().scheme;
    seen_ = trial.seen;
    const auto& partner = trial.plan.partner;
    trial.reached_end() ? learn_from_whole(trial, partner ? &trials[*partner] : nullptr)
                        : learn_from_abandoned(trial);
  }
}

void Planner::learn_from_abandoned(const TrialResult& trial) {
  const Setting& setting = trial.setting();
  const auto steps = static_cast<double>(setting.steps);
  const auto steps_against = [&](double error) {
    return steps * std::pow(error * brief_.survey.height / brief_.aim,
                            1 / Forecast::law(*setting.scheme).order);
  };
  const double foreseen = forecast_.steps(*setting.scheme, setting.points, brief_.aim);
  least_steps_ = steps;
  if (trial.ending == Stop::step_too_long) {
    // The drift would have grown further. Only the forecast limits that guess.
    const double at_end = growth_of_drift(setting) * trial.drift / std::sqrt(trial.progress);
    least_steps_ = std::max({kLeastStepRatio * steps, steps_against(kErrorPerDrift * trial.drift),
                             std::min(kLeastStepRatio * foreseen, steps_against(at_end))});
  } else if (trial.ending == Stop::failed) {
    least_steps_ = std::max(2 * steps, foreseen);
  }
  if (least_steps_ > steps || corrections_.at(family(*setting.scheme)))
    learn_steps(setting, least_steps_);
  learn_points(trial, trial.ending == Stop::grid_too_coarse || is_drift_of_grid(trial));
  checks_latest_ = false;
}

/// A spectrum with gaps, as of data with several periods, may show no tail on a grid that is too
/// coarse. Then shorter steps get no further.
bool Planner::is_drift_of_grid(const TrialResult& trial) {
  if (trial.ending != Stop::step_too_long) return false;
  const TrialResult* earlier = std::exchange(drifted_.at(family(*trial.setting().scheme)), &trial);
  return earlier != nullptr && earlier->setting().points == trial.setting().points &&
         trial.progress < kLeastGain * earlier->progress;
}

void Planner::learn_from_whole(const TrialResult& trial, const TrialResult* earlier) {
  const Setting& setting = trial.setting();
  const auto steps = static_cast<double>(setting.steps);
  const double order = Forecast::law(*setting.scheme).order;
  double error =
      setting.scheme->is_exponential() ? kErrorPerDrift * trial.drift * brief_.survey.height : 0;
  if (earlier != nullptr && earlier->setting().scheme == setting.scheme) {
    // Richardson's rule.
    const double ratio = std::pow(steps / static_cast<double>(earlier->setting().steps), order);
    error = trial.distance / std::max(ratio - 1, 1.0);
  }
  raise_to(error, BlindSpots(brief_.run, brief_.survey, seen_).of_steps(setting));
  // The next trial will be judged by its distance from another, so it aims at half.
  const double needed =
      steps * std::min(std::pow(2 * error / brief_.aim, 1 / order), kFurthestLeap);
  learn_steps(setting, std::max(needed, steps));
  least_steps_ = std::ceil(steps * refinement(*setting.scheme));
  checks_latest_ = needed <= steps;

  whole_ = setting;
  event_progress_ = trial.progress;
  tightening_ *= 2;
  learn_points(trial, false);
  // Two solves on one grid would share its error. In a single number, the error of a coarser grid
  // may also match that of the other's longer steps.
  const auto now = static_cast<double>(setting.points);
  if (static_cast<double>(points_) > now / kLeastPointRatio || has_error_bars(brief_.run))
    points_ = brief_.size_for(std::max(static_cast<double>(points_), kLeastPointRatio * now));
  if (points_ == setting.points) points_ = coarser(setting).points;
}

void Planner::learn_steps(const Setting& setting, double needed) {
  corrections_.at(family(*setting.scheme)) =
      needed / forecast_.steps(*setting.scheme, setting.points, brief_.aim);
}

void Planner::learn_points(const TrialResult& trial, bool was_too_coarse) {
  const auto now = static_cast<double>(trial.setting().points);
  double needed = trial.seen.spectrum.points_for(allowed_tail());
  if (was_too_coarse) {
    needed = std::max({needed, kLeastRegridding * now,
                       std::min(forecast_.points_of_solitons(brief_.aim), kMostRegridding * now)});
    least_points_ = now + 1;
  } else if (!trial.reached_end()) {
    needed = std::max(needed, now);
  }
  hit_size_limit_ = hit_size_limit_ || needed > static_cast<double>(brief_.goal.most_points);
  points_ = brief_.size_for(std::max(needed, least_points_));
  cover_blind_spots();
}

void Planner::cover_blind_spots() {
  const BlindSpots blind(brief_.run, brief_.survey, seen_);
  const std::int64_t most = brief_.size_for(static_cast<double>(brief_.goal.most_points));
  const double allowed = std::max(kShareOfBlind * brief_.aim, 2 * blind.of_grid(most));
  while (points_ < most && blind.of_grid(points_) > allowed)
    points_ = brief_.size_for(static_cast<double>(points_ + 1));
}

double Planner::allowed_tail() const {
  return kShareOfGrid * brief_.aim / std::min(tightening_, kMostGridTightening);
}

double Planner::growth_of_drift(const Setting& setting) const {
  return kErrorPerDrift + kErrorPerDriftAndTime * forecast_.nonlinear_times(setting.points);
}

double Planner::steps_for(const Scheme& scheme) const {
  return forecast_.steps(scheme, points_, brief_.aim) * corrections_.at(family(scheme)).value_or(1);
}

double Planner::sighted_steps(const Scheme& scheme, double steps) const {
  const BlindSpots blind(brief_.run, brief_.survey, seen_);
  raise_to(steps, forecast_.stable_steps(scheme, points_));
  while (steps < kMostSteps &&
         blind.of_steps({&scheme, points_, std::llround(steps)}) > kShareOfBlind * brief_.aim)
    steps *= kStride;
  return steps;
}

Setting Planner::next() const {
  const bool has_partner = whole_.scheme != nullptr;
  // A trial that may be good is checked by its own scheme: another would need two trials.
  if (checks_latest_)
    return complete(*latest_scheme_, points_, sighted_steps(*latest_scheme_, least_steps_), true);
  // The schemes of the latest one's family must do at least as well as it must.
  const double shortfall =
      latest_scheme_ != nullptr ? std::max(1.0, least_steps_ / steps_for(*latest_scheme_)) : 1;
  Setting best;
  std::pair lowest(true, std::numeric_limits<double>::infinity());
  for (const Scheme* scheme : candidates(brief_)) {
    const bool is_alike = latest_scheme_ != nullptr && family(*scheme) == family(*latest_scheme_);
    const double steps = sighted_steps(*scheme, steps_for(*scheme) * (is_alike ? shortfall : 1));
    const Setting setting = complete(*scheme, points_, steps, has_partner);
    // A first trial commits the search to a check by the same scheme.
    const Setting check = complete(*scheme, points_, steps, true);
    const double both = static_cast<double>(setting.steps + check.steps) + 2 * setting.cut_steps;
    const bool drowns = scheme->is_exponential() &&
                        kExponentialRoundOff * steps * brief_.survey.height > brief_.aim;
    const std::pair price(drowns, Forecast::cost(*scheme) * both);
    if (price < lowest) std::tie(best, lowest) = std::pair(setting, price);
  }
  return best;
}

Setting Planner::complete(const Scheme& scheme, std::int64_t points, double steps,
                          bool may_be_result) const {
  constexpr double rounding = 1e-9;
  if (may_be_result && brief_.goal.chooses_steps)
    raise_to(steps, static_cast<double>(brief_.run.output.samples - 1));
  if (may_be_result && brief_.run.problem.event && event_progress_ > 0)
    raise_to(steps, kLeastStepsToEvent / event_progress_);
  const std::int64_t intervals = may_be_result ? result_intervals_ : intervals_;
  const double per_interval =
      std::ceil(std::min(steps, kMostSteps) / static_cast<double>(intervals) - rounding);
  const std::int64_t count =
      std::max<std::int64_t>(static_cast<std::int64_t>(per_interval), 1) * intervals;
  Setting setting{
      &scheme, points, count,
      to_round_off_ ? kLeastTolerance : forecast_.tolerance(count, brief_.aim / tightening_)};
  // Two solves with the same steps in a quick stretch would share their error.
  add_parts(setting,
            &scheme == whole_.scheme
                ? std::llround(std::ceil(static_cast<double>(whole_.parts) * refinement(scheme)))
                : 1);
  return setting;
}

/// The quick stretches are refined by as much as the other steps are, beyond their forecast.
void Planner::add_parts(Setting& setting, std::int64_t least) const {
  const ForcingTimes& forcing = brief_.survey.forcing;
  const double stretches = forcing.quick_stretches();
  if (stretches > 0) {
    const double correction = corrections_.at(family(*setting.scheme)).value_or(1);
    const double parts = forecast_.parts(*setting.scheme, brief_.aim) * std::max(correction, 1.0);
    setting.parts =
        std::max<std::int64_t>(std::llround(std::ceil(std::min(parts, kMostSteps))), least);
  }
  setting.cut_steps = static_cast<double>(setting.parts) * stretches +
                      static_cast<double>(forcing.structure.switches.size());
}

Setting Planner::coarser(const Setting& setting) const {
  // Rounded up to a quick size, which is at most a third larger.
  const std::int64_t points =
      quick_size(static_cast<double>(setting.points) / 1.5, brief_.goal.multiple);
  const double per_interval =
      std::floor(static_cast<double>(setting.steps) / static_cast<double>(intervals_) /
                 refinement(*setting.scheme));
  // Where there is nothing coarser, anything different must do.
  Setting result = complete(*setting.scheme, points < setting.points ? points : 2 * setting.points,
                            per_interval * static_cast<double>(intervals_), false);
  if (result.steps == setting.steps) result.steps *= 2;
  result.parts = setting.parts > 1 ? setting.parts / 2 : 2 * setting.parts;
  return result;
}

}  // namespace gkdv
