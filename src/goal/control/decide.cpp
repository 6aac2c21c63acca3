#include "goal/control/decide.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

#include "goal/control/checks.hpp"
#include "goal/control/instability.hpp"
#include "goal/control/planner.hpp"
#include "goal/estimate/wider_domain.hpp"
#include "simulation/steepening.hpp"

namespace gkdv {
namespace {

using Purpose = TrialPlan::Purpose;
using Index = std::optional<std::size_t>;

/// Data that no grid holds is shown on so many points, with steps for this relative error.
constexpr double kFallbackPoints = 2048;
constexpr double kFallbackError = 1e-5;

/// Errors should halve before the effort has grown by this factor. Within kNearRoundOff times the
/// round-off they are given the smaller one. An effort below so many transforms shows nothing.
constexpr double kPatience = 5;
constexpr double kPatienceNearRoundOff = 1.5;
constexpr double kNearRoundOff = 1e3;
constexpr double kLeastEffort = 2400;
/// A perturbation explains errors up to so many times the response to it.
constexpr double kExplainedByTwin = 30;
/// A response of more times the round-off has been magnified by the problem.
constexpr double kMagnified = 1e4;

/// Trials that are abandoned at once do next to no work, so their number has its own limit.
constexpr std::size_t kMostTrials = 100;
/// This part of the work limit is kept for a last pair, until some trial has been measured.
constexpr double kShareOfLastPair = 0.25;
/// The work of a solve on the wider domain, over that on its own.
constexpr double kWorkOfWidening = 2;
/// This follows a wave to within a hundredth of its breaking time, and more gains next to nothing.
constexpr double kWorkOfBreaking = 1e9;
/// A trial that must end may take so many times its planned work, as when its iteration is slow.
constexpr double kMostOverrun = 2;
/// A trial is given up once the event of its partner is so many times overdue.
constexpr double kLatestEvent = 100;
/// If a last pair fails, it is tried again with so many times the steps.
constexpr std::int64_t kRetrySteps = 4;
/// With the user's N or tolerance, steps are doubled while that leaves less than this part of the
/// error, up to so many times the truth's.
constexpr double kGainOfDoubling = 0.7;
constexpr std::int64_t kMostDoubling = 16;

/// The mean logarithm, which falls even while the late errors are as large as the wave.
double mean_log(const Errors& errors) {
  double sum = 0;
  for (const auto& [t, error] : std::span(errors).subspan(1))
    sum += std::log(error + std::numeric_limits<double>::min());
  return sum / static_cast<double>(errors.size() - 1);
}

/// Questions about the trials so far, and what follows from the answers.
class RefinementPolicy {
 public:
  RefinementPolicy(const SearchTarget& target, Trials trials)
      : target_(with_heights(target, trials)),
        trials_(trials),
        planned_(with_margin(target_, trials)),
        planner_(
            planned_, trials,
            planned_.allowed_error < target_.allowed_error || doubted_iteration() < trials.size()),
        blow_up_(find_blow_up(target_, trials)) {}

  /// Only the run at the user's own values, and the least that gives any result, may pass the
  /// limit.
  Decision decide() const {
    Decision decision = next_step();
    if (!decision.next) return decision;
    TrialPlan& plan = *decision.next;
    if (const double progress = event_behind_steps(plan); progress > 0)
      plan.thresholds.progress = kLatestEvent * progress;
    if (plan.purpose == Purpose::refine) {
      plan.thresholds.work = std::min(plan.thresholds.work, work_for_refining());
    } else if (plan.purpose == Purpose::last_coarse || plan.purpose == Purpose::last_fine) {
      const double share = unspent() / (plan.purpose == Purpose::last_fine ? 1 : 2);
      const bool ends_early = plan.cause == Warning::blow_up || plan.cause == Warning::breaks;
      const double planned = ends_early ? 0 : kMostOverrun * plan.setting.work();
      plan.thresholds.work = std::min(plan.thresholds.work, std::max(share, planned));
    }
    return decision;
  }

 private:
  Decision next_step() const {
    // An event may come before the wave breaks.
    if (trials_.empty() && target_.analysis.breaks && target_.goal.adapts &&
        !target_.run.problem.event)
      return follow_singularity(Purpose::last_coarse, Warning::breaks);
    if (trials_.empty()) return target_.is_unresolvable ? begin_unresolvable() : refine(1);
    const TrialPlan& plan = latest().plan;
    switch (plan.purpose) {
      case Purpose::refine:
        return latest().reached_end() ? after_whole() : after_abandoned();
      case Purpose::twin:
        return after_twin();
      case Purpose::last_coarse:
        return after_last_coarse();
      case Purpose::last_fine:
        return settle_on(last(), plan.cause);
      case Purpose::retime:
        return {TrialPlan{Purpose::as_fixed, as_fixed(plan.setting), last(), plan.cause}};
      case Purpose::widen:
        return after_widening();
      case Purpose::change_data:
        return after_changed_data();
      default:
        return after_as_fixed();
    }
  }

  /// The progress at the early event that a plan's steps suit, or 0. They may be far too many for
  /// the whole run. Once a refinement has outlasted that event, the planner no longer counts on it.
  double event_behind_steps(const TrialPlan& plan) const {
    if (!plan.partner || (plan.purpose == Purpose::as_fixed && !target_.goal.chooses_steps))
      return 0;
    const Trials since = trials_.subspan(*plan.partner);
    const bool is_outlasted =
        std::ranges::count(since, TrialResult::Ending::outlasted_event, &TrialResult::ending) > 0;
    if (!since.front().reached_end() || (is_outlasted && plan.purpose == Purpose::refine)) return 0;
    // A partner whose event came at the very start has the steps of an earlier one.
    double progress = 0;
    for (const TrialResult& trial : trials_.first(*plan.partner + 1)) {
      if (trial.reached_end() && trial.progress > 0) progress = trial.progress;
    }
    return progress;
  }

  const TrialResult& latest() const { return trials_.back(); }
  std::size_t last() const { return trials_.size() - 1; }

  /// The latest refinement that reached the end.
  Index best() const {
    for (std::size_t i = trials_.size(); i-- > 0;) {
      if (trials_[i].is(Purpose::refine) && trials_[i].reached_end()) return i;
    }
    return std::nullopt;
  }

  bool blows_up() const { return blow_up_.has_value(); }
  std::optional<Warning> known_cause() const {
    return blows_up() ? Warning::blow_up : target_.cause;
  }

  bool has_outgrown_all_grids(const TrialResult& trial) const {
    return trial.ending == TrialResult::Ending::grid_too_coarse &&
           trial.setting().points == target_.largest_size();
  }

  /// Once a blow-up is found, or no grid will do, little more is spent.
  double work_left() const {
    double left = target_.goal.most_work;
    for (std::size_t i = 0; i < trials_.size(); ++i) {
      left -= trials_[i].work;
      // An event may well come before a blow-up.
      if ((i == blow_up_ && !target_.run.problem.event) || has_outgrown_all_grids(trials_[i]))
        left = std::min(left, kShareIfOutOfReach * target_.goal.most_work);
    }
    return left;
  }

  /// Of the user's limit.
  double unspent() const {
    double left = target_.work_limit;
    for (const TrialResult& trial : trials_) left -= trial.work;
    return left;
  }

  bool has_measured() const {
    const Index whole = best();
    return whole && !trials_[*whole].errors.empty();
  }

  /// What one trial may take, with room for what must follow it.
  double work_for_refining() const {
    const double kept = has_measured() ? 0 : kShareOfLastPair * target_.work_limit;
    return (unspent() - kept) / (1 + work_of_repeats());
  }

  /// Only the finer of the two is repeated.
  double work_for_last_pair() const {
    return unspent() / kMostOverrun / (1 + work_of_repeats() / 2);
  }

  /// Of the solves that measure the layer and the inherited error, over that of the result.
  double work_of_repeats() const {
    const Problem& problem = target_.run.problem;
    return (problem.absorbing > 0 ? kWorkOfWidening : 0) + (inherits_error() ? kDataChanges : 0);
  }

  bool inherits_error() const {
    const Inheritance& inherited = target_.run.problem.inherited;
    return inherited.error > 0 && !inherited.is_unmeasured;
  }

  // Refining

  /// `progress` is the part of its steps that the trial is likely to take.
  Decision refine(double progress) const {
    TrialPlan plan = planner_.refinement();
    const Index partner = plan.partner = best();
    const bool is_measured = has_measured();
    if (partner) progress = std::min(progress, trials_[*partner].progress);
    const bool follows_segments = !plan.setting.segments.empty() && !plan.adaptation.is_adaptive();
    const double work = (follows_segments ? 1 : progress) * plan.setting.work();
    const double affordable =
        std::min(work_left() / (is_measured ? 1 : kWorkOfSearch), work_for_refining());
    if (plan.adaptation.is_adaptive()) {
      plan.thresholds.work = affordable;
      plan.thresholds.at_runaway = stops_at_runaway();
    }
    const bool is_allowed = work <= affordable && trials_.size() < kMostTrials;
    if (is_allowed && !(blows_up() && plan.thresholds.at_runaway)) return {plan, partner};
    return stop_refining(blows_up() ? latest().setting() : planner_.next());
  }

  /// With the best result so far, or else with a last pair that is no finer than this.
  Decision stop_refining(const Discretisation& finest) const {
    const Warning cause = known_cause().value_or(Warning::work_limit);
    return has_measured() ? settle_on(best().value_or(0), cause) : give_up(finest, cause);
  }

  /// Whether a trial should stop once it runs away, since the rest would add no evidence. An event
  /// may come first, unless a trial has met a limit before it.
  bool stops_at_runaway() const {
    const auto has_met_limit = [&](const TrialResult& trial) {
      return runs_away(target_, trial) && (trial.ending == TrialResult::Ending::out_of_work ||
                                           trial.setting().points == target_.largest_size());
    };
    const Problem& problem = target_.run.problem;
    return (!problem.event || std::ranges::any_of(trials_, has_met_limit)) &&
           std::ranges::none_of(trials_, &TrialResult::reached_end) &&
           may_blow_up(target_, trials_);
  }

  Decision after_abandoned() const {
    if (!blows_up() && runs_away_by_chance(target_, trials_))
      return give_up(latest().setting(), Warning::sensitive);
    const TrialPlan& plan = latest().plan;
    const bool awaits_evidence = plan.adaptation.is_adaptive() && !plan.thresholds.at_runaway &&
                                 !blows_up() && stops_at_runaway();
    if (awaits_evidence && runs_away(target_, latest())) return refine(latest().progress);
    if (latest().ending == TrialResult::Ending::out_of_work)
      return stop_refining(latest().setting());
    if (has_outgrown_all_grids(latest()))
      return give_up(planner_.next(), blows_up() ? Warning::blow_up : Warning::size_limit);
    return refine(runs_away(target_, latest()) ? latest().progress : 1);
  }

  Decision after_whole() const {
    const double margin = margin_of(target_.run, target_.goal);
    // For named quantities the allowed error follows the trials, and is met only once it can go no
    // lower.
    if (largest(latest().errors) <= target_.allowed_error ||
        (!target_.goal.of.empty() && meets_goal(target_, latest(), margin))) {
      const Discretisation& other = trials_[latest().plan.partner.value_or(0)].setting();
      // A trial in segments may have come to its partner's grid by itself.
      const bool is_check = other.scheme == latest().setting().scheme &&
                            (other.segments.empty() || other.points != latest().setting().points);
      return is_check ? settle_on(last(), known_cause()) : refine(1);
    }
    if (latest().errors.empty() || !(has_stagnated() || is_divergence_unexplained()))
      return refine(1);
    if (planner_.has_hit_size_limit()) return settle_on(last(), Warning::size_limit);
    if (latest().work > work_for_refining()) return settle_on(last(), Warning::work_limit);
    return {TrialPlan{Purpose::twin, latest().setting(), last()}, last()};
  }

  /// Whether much more effort has not halved the errors. Those are mostly the partner's.
  bool has_stagnated() const {
    double lowest = std::numeric_limits<double>::infinity();
    double effort_then = 0;
    bool is_stagnant = false;
    for (const TrialResult& trial : trials_) {
      if (!trial.is(Purpose::refine) || !trial.plan.partner || trial.errors.empty()) continue;
      const Discretisation& coarser = trials_[*trial.plan.partner].setting();
      const double effort = coarser.scheme->transforms_per_step * coarser.steps_taken();
      const double error = std::exp(mean_log(trial.errors));
      if (error < lowest / 2) std::tie(lowest, effort_then) = std::pair(error, effort);
      const bool is_near_round_off = error < kNearRoundOff * round_off(target_.analysis, coarser);
      is_stagnant =
          effort >= std::max(kLeastEffort,
                             (is_near_round_off ? kPatienceNearRoundOff : kPatience) * effort_then);
      if (is_stagnant) effort_then = effort;
    }
    return is_stagnant;
  }

  /// A perturbation that has hardly grown has cleared the problem once and for all.
  bool is_divergence_unexplained() const {
    for (std::size_t number = 0; number < trials_.size(); ++number) {
      const TrialResult& trial = trials_[number];
      if (trial.is(Purpose::twin) && is_steady(trial) &&
          !shows_instability(target_, trials_.first(number + 1)))
        return false;
    }
    return has_diverged(target_, latest());
  }

  // The perturbed twin

  /// Whether a little noise in the data has stayed little.
  bool is_steady(const TrialResult& twin) const {
    const double to_explain = largest(trials_[twin.plan.partner.value_or(0)].errors);
    const double harmless = std::max(target_.goal.error * target_.analysis.height,
                                     kMagnified * round_off(target_.analysis, twin.setting()));
    return twin.distance < std::min(to_explain / kExplainedByTwin, harmless);
  }

  /// A loose iteration makes noise of its own. This is the first perturbation that may have shown
  /// only that, or else the number of trials.
  std::size_t doubted_iteration() const {
    const auto is_doubtful = [&](const TrialResult& trial) {
      return trial.is(Purpose::twin) && !is_steady(trial) && trial.setting().scheme->iterates &&
             trial.setting().tolerance > 10 * kLeastTolerance;
    };
    return static_cast<std::size_t>(std::ranges::find_if(trials_, is_doubtful) - trials_.begin());
  }

  Decision after_twin() const {
    const std::size_t result = latest().plan.partner.value_or(0);
    if (latest().ending == TrialResult::Ending::outlasted_event)
      return settle_on(result, Warning::round_off);
    if (is_steady(latest()) || doubted_iteration() == last()) return refine(1);
    // Where rounding decides an event, the last fields are of different times.
    Errors gaps = latest().errors;
    if (!is_decided(trials_[result].error_bars) && gaps.size() > 1) gaps.pop_back();
    const bool is_magnified =
        largest(gaps) > kMagnified * round_off(target_.analysis, latest().setting());
    return settle_on(result, is_magnified ? Warning::sensitive : Warning::round_off);
  }

  // Giving up

  Decision begin_unresolvable() const {
    const Warning cause = target_.cause.value_or(Warning::size_limit);
    const std::int64_t points =
        cause == Warning::size_limit ? target_.largest_size() : target_.size_for(kFallbackPoints);
    const Scheme& scheme = *planner_.next().scheme;
    const double steps =
        CostModel(target_.run.problem, target_.analysis)
            .steps_by_law(scheme, points, kFallbackError * target_.analysis.height);
    return give_up(planner_.complete(scheme, points, steps, true), cause);
  }

  Decision give_up(const Discretisation& finest, Warning cause) const {
    if (cause == Warning::blow_up && target_.goal.adapts)
      return follow_singularity(Purpose::last_coarse, cause);
    const bool has_met_limit = cause == Warning::size_limit || cause == Warning::work_limit;
    if (has_met_limit && target_.goal.adapts && lacks_dispersion(target_.run.problem))
      return follow_singularity(Purpose::last_coarse, Warning::breaks);
    Discretisation fine = finest.uniform();
    const double affordable =
        std::min(std::max(work_left(), kShareOfLastPair * target_.goal.most_work),
                 work_for_last_pair()) /
        2;
    // A blow-up ends its trials early, so they cost less than their steps say.
    if (cause != Warning::blow_up && fine.work() > affordable) {
      // Fewer points allow longer steps too, so both give way, and the steps more.
      const double share = std::pow(affordable / fine.work(), 0.25);
      fine.points =
          std::min(fine.points, target_.size_for(share * static_cast<double>(fine.points)));
      fine = planner_.complete(*fine.scheme, fine.points,
                               static_cast<double>(fine.steps) * affordable / fine.work(), true);
    }
    return last_pair(fine, cause);
  }

  /// Each of the last pair finds its own steps, and goes as far as its share of the limits allows.
  Decision follow_singularity(Purpose purpose, Warning cause) const {
    const bool is_last = purpose == Purpose::last_fine;
    TrialPlan plan = planner_.blow_up_trial(is_last);
    plan.purpose = purpose;
    plan.cause = cause;
    const double work =
        cause == Warning::breaks
            ? std::min(unspent() / 2, kWorkOfBreaking)
            : std::max(work_left(), kShareOfLastPair * kShareIfOutOfReach * target_.goal.most_work);
    plan.thresholds.work = work / (is_last ? 1 : kWorkOfSearch);
    if (is_last) plan.partner = last();
    return {plan};
  }

  Decision last_pair(const Discretisation& fine, std::optional<Warning> cause) const {
    return {TrialPlan{.purpose = Purpose::last_coarse,
                      .setting = planner_.coarser(fine),
                      .cause = cause,
                      .sequel = fine}};
  }

  Decision after_last_coarse() const {
    const TrialPlan& plan = latest().plan;
    // If the solution has lasted after all, the blow-up comes after the end.
    if (plan.adaptation.is_adaptive())
      return latest().reached_end() && plan.cause == Warning::blow_up
                 ? refine(1)
                 : follow_singularity(Purpose::last_fine, plan.cause.value());
    const Discretisation finer = plan.sequel.finer(kRetrySteps);
    if (!latest().reached_end() && plan.cause != Warning::blow_up &&
        2 * finer.work() < std::min(work_left(), work_for_last_pair()))
      return last_pair(finer, plan.cause);
    return {TrialPlan{Purpose::last_fine, plan.sequel, last(), plan.cause}};
  }

  // The layer

  Decision settle_on(std::size_t result, std::optional<Warning> cause) const {
    const TrialResult& found = trials_[result];
    if (target_.run.problem.absorbing == 0 || !found.reached_end())
      return change_data(result, cause);
    return {TrialPlan{Purpose::widen, widened(found.setting()), result, cause}, result};
  }

  Decision after_widening() const {
    const TrialPlan& plan = latest().plan;
    const std::size_t result = plan.partner.value_or(0);
    const bool is_most_of_error =
        kSafetyOfLayer * latest().distance > largest(trials_[result].errors) / 2;
    const bool is_to_blame = !meets_goal(target_, trials_[result]) &&
                             (!plan.cause || (is_most_of_error && latest().reached_end()));
    return change_data(result, is_to_blame ? Warning::narrow_layer : plan.cause);
  }

  // An inherited error

  Decision change_data(std::size_t result, std::optional<Warning> cause,
                       DataChange change = DataChange::height) const {
    if (!inherits_error() || !trials_[result].reached_end()) return hand_over(result, cause);
    TrialPlan plan{Purpose::change_data, trials_[result].setting(), result, cause};
    plan.change = change;
    return {plan, result};
  }

  Decision after_changed_data() const {
    const TrialPlan& plan = latest().plan;
    const std::size_t result = plan.partner.value_or(0);
    return plan.change == DataChange::height ? change_data(result, plan.cause, DataChange::shape)
                                             : hand_over(result, plan.cause);
  }

  // The user's own values

  Decision hand_over(std::size_t result, std::optional<Warning> cause) const {
    const Run& run = target_.run;
    if (!target_.goal.fixes_values(*run.method.scheme)) return {std::nullopt, result, cause};
    const Discretisation& found = trials_[result].setting();
    const bool has_times = target_.goal.chooses_steps || check_times(run, run.method.steps) ==
                                                             check_times(run, check_intervals(run));
    return {has_times ? TrialPlan{Purpose::as_fixed, as_fixed(found), result, cause}
                      : TrialPlan{Purpose::retime, found, result, cause}};
  }

  Discretisation as_fixed(const Discretisation& found) const {
    const Goal& goal = target_.goal;
    const Method& given = target_.run.method;
    Discretisation setting = found;
    if (!goal.chooses_scheme) setting.scheme = given.scheme;
    if (!goal.chooses_points) setting.points = given.points;
    if (!goal.chooses_steps) setting.steps = given.steps;
    if (!goal.chooses_tolerance) setting.tolerance = given.tolerance;
    for (PlannedSegment& segment : setting.segments) {
      if (!goal.chooses_points) segment.points = given.points;
      if (!goal.chooses_steps) segment.steps = given.steps;
    }
    return setting;
  }

  /// What is left to choose is refined, while that helps.
  Decision after_as_fixed() const {
    Index best;
    bool has_gained = true;
    for (std::size_t i = 0; i < trials_.size(); ++i) {
      if (!trials_[i].is(Purpose::as_fixed)) continue;
      const bool is_first_whole = !best || !trials_[*best].reached_end();
      const double gain =
          is_first_whole ? 0 : largest(trials_[i].errors) / largest(trials_[*best].errors);
      has_gained = gain < kGainOfDoubling;
      if (gain < 1) best = i;
    }
    const Goal& goal = target_.goal;
    TrialPlan plan = latest().plan;
    const TrialResult& truth = trials_[plan.partner.value_or(0)];
    if (meets_goal(target_, trials_[best.value_or(0)]) || !meets_goal(target_, truth))
      return {std::nullopt, best, plan.cause};

    const Scheme& highest = find_scheme(plan.setting.scheme->moves() ? "moving-irk16" : "irk16");
    if (goal.chooses_steps) {
      if (has_gained && plan.setting.steps < kMostDoubling * truth.setting().steps)
        plan.setting = plan.setting.finer(2);
    } else if (goal.chooses_scheme && !goal.is_in_refinement) {
      plan.setting.scheme = &highest;
    }
    const bool goes_on = plan.setting != latest().setting() && plan.setting.work() <= work_left();
    return {goes_on ? std::optional(plan) : std::nullopt, best, Warning::fixed_setting};
  }

  SearchTarget target_;
  Trials trials_;
  SearchTarget planned_;
  Planner planner_;
  Index blow_up_;
};

}  // namespace

Decision decide(const SearchTarget& target, Trials trials) {
  return RefinementPolicy(target, trials).decide();
}

}  // namespace gkdv
