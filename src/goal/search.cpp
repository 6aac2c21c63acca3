#include "goal/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "goal/checks.hpp"

namespace gkdv {
namespace {

/// Two solves can err the same way, so that their distance falls short of the better one's error.
constexpr double kSafety = 1.25;
/// No relative error below this is tried for.
constexpr double kLeastGoal = 3e-13;
/// The part of the work limit for a goal that is known to be out of reach.
constexpr double kHopelessShare = 1.0 / 50;
constexpr std::int64_t kSurveyPoints = 1 << 14;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

double largest(std::span<const std::array<double, 2>> errors) {
  double most = errors.empty() ? kInfinity : 0;
  for (const auto& [t, error] : errors)
    if (!(error <= most)) most = std::fmin(error, kInfinity);
  return most;
}

/// The mean logarithm, which falls even while the late errors are as large as the wave.
double score(std::span<const std::array<double, 2>> errors) {
  double sum = 0;
  for (const auto& [t, error] : errors) sum += std::log(error + std::numeric_limits<double>::min());
  return sum / static_cast<double>(errors.size());
}

}  // namespace

Search::Search(Run run, const Goal& goal, TransformCache& transforms)
    : run_(std::move(run)),
      goal_(goal),
      transforms_(transforms),
      planner_(run_, goal_,
               goal.chooses_scheme || !goal.chooses_steps ? nullptr : run_.method.scheme,
               check_intervals(run_)) {}

bool Search::has_fixed_values() const {
  return !goal_.chooses_points || !goal_.chooses_steps ||
         !(goal_.chooses_tolerance || !run_.method.scheme->iterates);
}

Outlook Search::outlook() {
  // A study looks at hundreds of problems before it starts.
  constexpr std::int64_t few_points = 2048;
  const Goal glance{.error = 1e-3, .most_points = few_points, .multiple = goal_.multiple};
  const Survey survey = take_survey(problem_, glance, few_points, transforms_);
  planner_.begin(survey,
                 std::max({goal_.error, kLeastGoal, 4 * survey.data.beyond() / survey.height}) *
                     survey.height);
  const Forecast forecast = planner_.forecast();
  const std::int64_t points =
      planner_.size_for(1.3 * std::max(static_cast<double>(planner_.first().points),
                                       forecast.points_of_solitons(planner_.aim())));
  double transforms = kInfinity;
  for (const Scheme* scheme : {&find_scheme("irk12"), &find_scheme("metdrk4")}) {
    const Scheme& used =
        goal_.chooses_scheme || !goal_.chooses_steps ? *scheme : *run_.method.scheme;
    const double steps = std::max({10.0, static_cast<double>(check_intervals(run_)),
                                   forecast.steps(used, points, planner_.aim())});
    transforms = std::fmin(transforms, 3 * used.transforms_per_step * (steps + side_steps(run_)));
  }
  return {points, std::min(transforms, goal_.most_work / static_cast<double>(points))};
}

void Search::start() {
  const Survey survey = take_survey(problem_, goal_, kSurveyPoints, transforms_);
  double aim = goal_.error * survey.height / (has_fixed_values() ? 3 : 1);
  if (const double least = std::max(kLeastGoal * survey.height, 30 * survey.noise); aim < least) {
    aim = std::max(least, std::numeric_limits<double>::min());
    cause_ = "round-off";
  }
  // A goal that is known to be out of reach gets little work.
  double work =
      goal_.error * survey.height < aim / 3 ? kHopelessShare * goal_.most_work : goal_.most_work;
  const double unreachable = survey.data.left_out(goal_.most_points);
  if (unreachable > aim / 2) {
    const bool is_rough = survey.data.decay() > 0.25 && survey.data.beyond() > unreachable / 10;
    cause_ = !is_rough                                             ? "size-limit"
             : problem_.initial.cut_off * survey.height > aim / 10 ? "boundary"
                                                                   : "rough-data";
    aim = 4 * (is_rough ? survey.data.left_out(std::min<std::int64_t>(goal_.most_points, 1024))
                        : unreachable);
    if (is_rough) work = kHopelessShare * goal_.most_work;
  }
  planner_.begin(survey, std::min(aim, 0.01 * survey.height + std::numeric_limits<double>::min()));
  if (aim > 0.01 * survey.height && unreachable > planner_.aim() / 2) {
    goal_.most_work = work;
    const std::int64_t points = planner_.size_for(cause_ == "size-limit" ? kInfinity : 2048);
    const Scheme& scheme = *planner_.first().scheme;
    return give_up(
        std::string(cause_),
        planner_.complete(scheme, points,
                          planner_.forecast().steps(scheme, points, 1e-5 * survey.height)));
  }
  while (planner_.likely_work() > work && planner_.aim() < 1e-3 * survey.height) {
    planner_.begin(survey, 10 * planner_.aim());
    if (cause_.empty()) cause_ = "work-limit";
  }
  goal_.most_work = std::min(goal_.most_work, std::max(work, 3 * planner_.likely_work()));
  go_on(planner_.first(), 1);
}

Run Search::run_for(const Setting& setting) const {
  Run run = run_;
  run.method.scheme = setting.scheme;
  run.method.points = setting.points;
  run.method.steps = setting.steps;
  run.method.tolerance = setting.tolerance;
  if (phase_ == Phase::nudged) run.problem.initial.noise = 2e-14;
  // A step that converges so slowly is too long to be cheap.
  constexpr int slow = 80;
  if (phase_ != Phase::as_fixed)
    run.method.max_iterations =
        goal_.chooses_steps ? std::min(run.method.max_iterations, slow) : slow;
  const bool follows_user = !goal_.chooses_steps && phase_ >= Phase::retimed;
  run.output.times = check_times(run_, follows_user ? run_.method.steps : check_intervals(run_));
  // It may fail long before the first snapshot.
  for (int i = 1; phase_ != Phase::refining && !std::isnan(failing_time_) && i < 20; ++i)
    run.output.times.push_back(std::lerp(problem_.start_time, failing_time_, i / 20.0));
  std::ranges::sort(run.output.times);
  run.output.times.erase(std::unique(run.output.times.begin(), run.output.times.end()),
                         run.output.times.end());
  run.output.snapshots = std::ssize(run.output.times);
  return run;
}

void Search::prepare_trial() {
  trial_.emplace(run_for(setting_),
                 phase_ == Phase::refining ? planner_.alarms(setting_) : Alarms(), transforms_);
}

void Search::begin_trial(Phase phase, const Setting& setting) {
  phase_ = phase;
  setting_ = setting;
  prepare_trial();
  if (trial_) trial_->solver().start();
}

void Search::step() {
  if (!trial_) return;
  if (!trial_->solver().has_ended()) trial_->solver().step();
  if (!trial_->solver().has_ended()) return;
  TrialResult latest = trial_->finish();
  trial_.reset();
  ++trials_;
  work_ += latest.work();
  transform_count_ += latest.outcome["transforms"];
  judge(std::move(latest));
}

void Search::judge(TrialResult latest) {
  switch (phase_) {
    case Phase::refining:
      return refine(std::move(latest));
    case Phase::nudged:
      return judge_nudged(latest);
    case Phase::last_coarse:
      if (!latest.reached_end() && cause_ != "blow-up" &&
          work_ + 8 * Planner::work(waiting_) < goal_.most_work) {
        waiting_.steps *= 4;
        return begin_trial(Phase::last_coarse, planner_.coarser(waiting_));
      }
      best_ = std::move(latest);
      return begin_trial(Phase::last_fine, waiting_);
    case Phase::last_fine:
      errors_ = estimate(latest, *best_);
      if (!latest.reached_end() || !best_->reached_end())
        errors_.push_back({problem_.end_time, kInfinity});
      best_ = std::move(latest);
      return end_free_search(std::string(cause_));
    case Phase::retimed:
      truth_ = std::move(latest);
      return begin_trial(Phase::as_fixed, waiting_);
    default:
      return judge_fixed(std::move(latest));
  }
}

double Search::least_error(const Setting& setting) const {
  return round_off_floor(static_cast<double>(setting.steps)) * planner_.survey().peak +
         planner_.survey().noise / 2;
}

Search::Errors Search::estimate(const TrialResult& kept, const TrialResult& other) const {
  Errors errors = differences(kept, other, problem_.time_rounding(), transforms_);
  // What both solves may miss alike.
  const double unseen =
      least_error(kept.setting) + planner_.forecast().frozen_radiation(kept.setting) +
      planner_.survey().data.left_out(std::max(kept.setting.points, other.setting.points));
  const double beyond =
      kept.reached_end() && kept.setting.points > other.setting.points ? kept.spectrum.beyond() : 0;
  for (auto& [t, error] : errors)
    error = std::max(kSafety * error, t > problem_.start_time ? 2 * beyond : 0) + unseen;
  return errors;
}

void Search::refine(TrialResult latest) {
  const double height = latest.outcome["wave_height"];
  const bool has_grown = height > planner_.survey().height &&
                         latest.ending != TrialResult::Ending::failed && latest.drift < 1e-2;
  if (problem_.equation.is_open() && height > 0 && (latest.reached_end() || has_grown))
    planner_.learn_height(height);
  const Nonlinearity& now = latest.nonlinearity;
  if (now.may_blow_up && now.speed > 8 * planner_.first_speed() && cause_ != "blow-up" &&
      !latest.reached_end()) {
    cause_ = "blow-up";
    goal_.most_work = std::min(goal_.most_work, work_ + kHopelessShare * goal_.most_work);
  }
  if (!latest.reached_end()) {
    if (cause_ == "blow-up") failing_time_ = latest.outcome["t_reached"];
    const bool is_stuck = latest.ending == TrialResult::Ending::grid_too_coarse &&
                          latest.setting.points == planner_.size_for(kInfinity);
    const Setting next = planner_.after_abandoning(latest);
    if (is_stuck) return give_up(cause_ == "blow-up" ? "blow-up" : "size-limit", next);
    waiting_ = latest.setting;
    return go_on(next, cause_ == "blow-up" ? latest.progress : 1);
  }

  errors_ = best_ ? estimate(latest, *best_) : Errors();
  const bool is_good = largest(errors_) <= planner_.aim();
  const Setting next = is_good
                           ? Setting()
                           : planner_.after_reaching_end(latest, best_ ? &*best_ : nullptr,
                                                         best_ ? largest(errors_) / kSafety : 0);
  // Two solves that both kept their invariants, and yet end far apart, may have met an instability.
  const bool have_parted =
      !is_known_steady_ &&
      largest(errors_) > std::max(0.1 * planner_.survey().height, 300 * planner_.aim());
  const bool is_stagnant = best_ && !is_good && (has_stagnated(best_->setting) || have_parted);
  best_ = std::move(latest);
  if (is_good) return end_free_search(std::string(cause_));
  waiting_ = best_->setting;
  if (!is_stagnant) return go_on(next, 1);
  if (planner_.has_hit_size_limit()) return end_free_search("size-limit");
  waiting_ = next;
  begin_trial(Phase::nudged, best_->setting);
}

/// Whether much more work has not halved the errors, which are mostly those of the `earlier` trial.
bool Search::has_stagnated(const Setting& earlier) {
  const double mark = score(std::span(errors_).last(errors_.size() - 1));
  const double effort = Forecast::cost(*earlier.scheme) * static_cast<double>(earlier.steps);
  if (effort_at_best_ == 0 || mark < best_score_ - std::log(2.0)) {
    best_score_ = mark;
    effort_at_best_ = effort;
  }
  constexpr double few_steps = 300;
  if (effort < few_steps ||
      effort < (mark < std::log(1e3 * least_error(earlier)) ? 1.5 : 5) * effort_at_best_)
    return false;
  effort_at_best_ = effort;
  return true;
}

/// `progress` is the part of its steps that the trial is likely to take.
void Search::go_on(const Setting& next, double progress) {
  const double likely = progress * Planner::work(next);
  if (work_ + (errors_.empty() ? 3 : 1) * likely <= goal_.most_work)
    return begin_trial(Phase::refining, next);
  const std::string cause = cause_.empty() ? "work-limit" : cause_;
  if (!errors_.empty()) return end_free_search(cause);
  if (cause == "blow-up") return give_up(cause, waiting_);
  give_up(cause, next);
}

void Search::judge_nudged(const TrialResult& nudged) {
  const double response =
      largest(differences(*best_, nudged, problem_.time_rounding(), transforms_));
  is_known_steady_ = response < std::min(largest(errors_) / 30,
                                         std::max(goal(), 1e4 * least_error(best_->setting)));
  if (is_known_steady_) return go_on(waiting_, 1);
  // A loose iteration makes noise of its own.
  const bool was_loose = best_->setting.scheme->iterates && best_->setting.tolerance > 1e-15;
  if (was_loose && planner_.tighten_fully())
    return go_on(
        planner_.complete(*waiting_.scheme, waiting_.points, static_cast<double>(waiting_.steps)),
        1);
  end_free_search(response > 1e4 * least_error(best_->setting) ? "sensitive" : "round-off");
}

void Search::give_up(std::string_view cause, Setting setting) {
  cause_ = cause;
  const double affordable = std::max(goal_.most_work - work_, goal_.most_work / 4) / 2;
  if (cause != "blow-up" && Planner::work(setting) > affordable) {
    // Fewer points allow longer steps too, so both give way.
    const double share = std::sqrt(affordable / Planner::work(setting));
    setting.points = std::min(
        setting.points, planner_.size_for(std::sqrt(share) * static_cast<double>(setting.points)));
    setting =
        planner_.complete(*setting.scheme, setting.points,
                          static_cast<double>(setting.steps) * affordable / Planner::work(setting));
  }
  waiting_ = setting;
  begin_trial(Phase::last_coarse, planner_.coarser(setting));
}

void Search::end_free_search(std::string_view cause) {
  cause_ = cause;
  has_fixed_values() ? begin_fixed() : conclude();
}

void Search::begin_fixed() {
  truth_ = std::exchange(best_, std::nullopt);
  truth_errors_ = std::exchange(errors_, {});
  const Setting found = truth_->setting;
  waiting_ = {goal_.chooses_scheme ? found.scheme : run_.method.scheme,
              goal_.chooses_points ? found.points : run_.method.points,
              goal_.chooses_steps ? found.steps : run_.method.steps,
              goal_.chooses_tolerance ? found.tolerance : run_.method.tolerance};
  const bool same_times = goal_.chooses_steps || check_times(run_, run_.method.steps) ==
                                                     check_times(run_, check_intervals(run_));
  same_times ? begin_trial(Phase::as_fixed, waiting_) : begin_trial(Phase::retimed, found);
}

void Search::judge_fixed(TrialResult latest) {
  Errors errors = differences(latest, *truth_, problem_.time_rounding(), transforms_);
  for (auto& [t, error] : errors) {
    const auto later = std::ranges::lower_bound(truth_errors_, t - problem_.time_rounding(), {},
                                                [](const auto& one) { return one[0]; });
    if (later == truth_errors_.end()) {
      error = kInfinity;
    } else {
      error += (*later)[1];
    }
  }
  if (!latest.reached_end() || !truth_->reached_end())
    errors.push_back({problem_.end_time, kInfinity});
  const bool has_gained =
      !best_ || !best_->reached_end() || largest(errors) < 0.7 * largest(errors_);
  Setting next = latest.setting;
  if (!best_ || !best_->reached_end() || largest(errors) < largest(errors_)) {
    errors_ = std::move(errors);
    best_ = std::move(latest);
  }
  if (largest(errors_) <= goal() || !(largest(truth_errors_) <= goal())) return conclude();

  cause_ = "fixed-setting";
  const Scheme& highest = find_scheme("irk16");
  if (goal_.chooses_steps && has_gained && next.steps < 16 * truth_->setting.steps) {
    next.steps *= 2;
  } else if (!goal_.chooses_steps && goal_.chooses_scheme && !goal_.is_on_ladder &&
             next.scheme != &highest) {
    next.scheme = &highest;
  } else {
    return conclude();
  }
  work_ + Planner::work(next) <= goal_.most_work ? begin_trial(Phase::as_fixed, next) : conclude();
}

void Search::conclude() {
  phase_ = Phase::ended;
  truth_.reset();
  TrialResult& result = *best_;
  keep_wanted_snapshots(result, run_,
                        goal_.chooses_steps ? check_intervals(run_) : run_.method.steps);
  Outcome& outcome = result.outcome;
  const double error = largest(errors_);
  const bool is_constant = planner_.survey().data.left_out(0) == 0 && !problem_.equation.is_open();
  const bool is_met = error <= goal() || is_constant;
  double held = kNoValue;
  for (const auto& [t, at_t] : errors_) {
    if (!is_met && !(at_t <= goal())) break;
    held = t;
  }
  for (const auto& [name, description] : kSearchColumns) outcome.cells[name] = kNoValue;
  outcome.cells["error_estimate"] = std::isfinite(error) ? error : kNoValue;
  outcome.cells["goal_held_until"] = std::isnan(held) ? problem_.start_time : held;
  outcome.cells["trials"] = static_cast<double>(trials_);
  outcome.cells["transforms"] = transform_count_;
  outcome.cells["wall_seconds"] = watch_.seconds();
  if (goal_.chooses_points) outcome.cells["chosen_N"] = static_cast<double>(result.setting.points);
  if (goal_.chooses_steps)
    outcome.cells["chosen_dt"] =
        (problem_.end_time - problem_.start_time) / static_cast<double>(result.setting.steps);
  if (goal_.chooses_scheme) outcome.cells["chosen_stages"] = result.setting.scheme->gauss_stages;
  if (goal_.chooses_tolerance && result.setting.scheme->iterates)
    outcome.cells["chosen_tolerance"] = result.setting.tolerance;

  // A measured error settles what these only hint at.
  for (const Warning hint :
       {Warning::under_resolved, Warning::energy_gap, Warning::projection, Warning::undamped}) {
    if (is_met) outcome.warnings.clear(hint);
  }
  if (is_met) return;
  outcome.warnings =
      Warnings(outcome.warnings.text() + " goal-missed " + (cause_.empty() ? "round-off" : cause_));
  if (outcome["error_estimate"] / planner_.survey().height > kInaccurate)
    outcome.warnings.set(Warning::inaccurate);
}

void Search::transfer(const Archive& archive) {
  watch_.transfer(archive);
  archive("planner", planner_);
  archive("goal_most_work", goal_.most_work);
  archive("phase", phase_);
  archive("setting", setting_);
  archive("waiting", waiting_);
  archive("best", best_);
  archive("truth", truth_);
  archive("errors", errors_);
  archive("truth_errors", truth_errors_);
  archive("cause", cause_);
  archive("failing_time", failing_time_);
  archive("best_score", best_score_);
  archive("effort_at_best", effort_at_best_);
  archive("is_known_steady", is_known_steady_);
  archive("trials", trials_);
  archive("work", work_);
  archive("transform_count", transform_count_);
  if (archive.loads() && !has_ended()) prepare_trial();
  if (trial_) archive("trial", trial_->solver());
}

}  // namespace gkdv
