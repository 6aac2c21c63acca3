#include "goal/control/search.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "goal/control/checks.hpp"
#include "goal/estimate/wider_domain.hpp"
#include "simulation/column_ids.hpp"

namespace gkdv {
namespace {

using Purpose = TrialPlan::Purpose;

/// A formula whose structure allows no fewer is first read at so many points, in a millisecond.
constexpr std::int64_t kAnalysisPoints = 1 << 14;
/// A small quantity needs a field that is better than its goal, and an analysis to match.
constexpr double kShareForSmallMeasures = 1e-3;
/// A step that needs more iterations is too long to be cheap.
constexpr int kSlowIterations = 80;
/// A blow-up may come long before the first snapshot, so it gets so many checks of its own.
constexpr int kChecksBeforeBlowUp = 20;

}  // namespace

Search::Search(Run run, Goal goal, TransformCache& transforms)
    : run_(std::move(run)), goal_(std::move(goal)), transforms_(transforms) {}

void Search::start() {
  Goal for_analysis = goal_;
  if (!goal_.of.empty()) for_analysis.error *= kShareForSmallMeasures;
  analysis_ = analyse_problem(run_.problem, for_analysis, kAnalysisPoints, transforms_);
  decide_next();
}

void Search::step() {
  if (!trial_) return;
  if (!trial_->has_ended()) trial_->step();
  if (!trial_->has_ended()) return;
  outcomes_.push_back(trial_->outcome());
  trials_.push_back(trial_->result());
  trial_.reset();
  estimate_latest();
  decide_next();
}

void Search::decide_next() {
  if (!target_ || !goal_.of.empty() || run_.problem.event)
    target_ = std::make_unique<SearchTarget>(make_target(run_, goal_, analysis_, trials_));
  decision_ = decide(*target_, trials_);
  for (std::size_t i = 0; i < outcomes_.size(); ++i) {
    if (i != decision_.best && !(decision_.next && i == decision_.next->partner)) outcomes_[i] = {};
  }
  if (decision_.next)
    trial_.emplace(run_for(*decision_.next), *decision_.next, analysis_, transforms_).start();
}

Run Search::run_for(const TrialPlan& plan) const {
  Run run = run_;
  Method& method = run.method;
  method.scheme = plan.setting.scheme;
  method.points = plan.setting.first_segment().points;
  method.steps = plan.setting.first_segment().steps;
  method.tolerance = plan.setting.tolerance;
  if (plan.purpose != Purpose::as_fixed)
    method.max_iterations =
        goal_.chooses_steps ? std::min(method.max_iterations, kSlowIterations) : kSlowIterations;
  if (run.problem.equation.has_source()) method.peak_forcing = analysis_.forcing.peak_forcing;
  if (goal_.chooses_steps || plan.purpose != Purpose::as_fixed)
    method.breakpoints = analysis_.forcing.breakpoints(
        run.problem.duration() / static_cast<double>(plan.setting.fewest_steps()),
        plan.setting.parts);
  // Only a trial that is measured can become the result, but measures are compared at each sample.
  if (!plan.partner && run.output.measures.named.empty() && !run.output.meets_sample_times)
    run.output.samples = 0;
  if ((goal_.chooses_steps || plan.purpose != Purpose::as_fixed) &&
      !plan.setting.segments.empty() && !run.output.meets_sample_times)
    run.output.sample_times = sample_times(run);
  if (plan.purpose == Purpose::twin) run.problem.initial.noise = kPerturbation;

  const bool follows_user = !goal_.chooses_steps &&
                            (plan.purpose == Purpose::retime || plan.purpose == Purpose::as_fixed);
  std::vector<double>& times = run.output.times =
      check_times(run_, follows_user ? run_.method.steps : check_intervals(run_));
  if (plan.purpose == Purpose::widen) run.problem = widened(run.problem, method.points / 2);
  if (plan.purpose == Purpose::change_data)
    run.problem = with_changed_data(run.problem, plan.change, analysis_, method.points);
  if (plan.cause == Warning::blow_up) watch_blow_up(plan, run);
  if (analysis_.frequencies.occupancy() > kFillingOccupancy) {
    for (const double part : kUnevenChecks) times.push_back(run.problem.box().t.at(part));
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  run.output.snapshots = std::ssize(times);
  return run;
}

void Search::watch_blow_up(const TrialPlan& plan, Run& run) const {
  const auto even_times = [&](double progress, std::int64_t count) {
    const double start = run.problem.start_time;
    return Segment{start, start + progress * run.problem.duration(), count}.spread_times(count + 1);
  };
  double progress = 0;
  for (const TrialResult& trial : trials_) {
    if (trial.is(Purpose::refine) && !trial.reached_end()) progress = trial.progress;
  }
  std::vector<double>& times = run.output.times;
  const std::vector<double> checks = even_times(progress, kChecksBeforeBlowUp);
  times.insert(times.end(), checks.begin() + 1, checks.end() - 1);
  // The other half of the samples is taken as the solution rises.
  if (plan.adaptation.is_adaptive() && run.output.samples > 2 && !run.output.meets_sample_times)
    run.output.sample_times = even_times(progress, (run.output.samples - 1) / 2);
}

void Search::estimate_latest() {
  TrialResult& trial = trials_.back();
  if (!trial.plan.partner || (trial.is(Purpose::refine) && !trial.reached_end())) return;
  TrialResult& partner = trials_[*trial.plan.partner];
  Outcome& own = outcomes_.back();
  const Outcome& other = outcomes_[*trial.plan.partner];
  const SearchTarget target = with_heights(*target_, trials_);
  const Estimator estimator(run_, target.analysis);
  Estimate& estimate = trial;
  switch (trial.plan.purpose) {
    case Purpose::retime:
      estimate = {0, partner.errors, partner.error_bars};
      break;
    case Purpose::twin:
      estimate.errors = distances(own, other, run_.problem, transforms_);
      estimate.distance = largest(estimate.errors);
      break;
    case Purpose::widen:
      estimate.distance =
          Estimator(run_, analysis_).add_layer(partner, other, std::move(own), transforms_);
      break;
    case Purpose::change_data:
      estimate = estimator.response(other, own, transforms_);
      break;
    case Purpose::as_fixed:
      estimate = estimator.of_given_run(own, other, partner, transforms_);
      break;
    default:
      std::optional<EarlierSolve> earlier;
      if (const auto& its_partner = partner.plan.partner)
        earlier.emplace(EarlierSolve{trials_[*its_partner].setting(), partner.distance});
      // A failed trial's last spectrum says nothing of the times before.
      estimate = estimator.of_solve({trial.setting(), own}, {partner.setting(), other},
                                    trial.reached_end() ? trial.observed : Observed(), earlier,
                                    transforms_);
  }
}

double Search::work() const {
  double done = trial_ ? trial_->result().work : 0;
  for (const TrialResult& trial : trials_) done += trial.work;
  return done;
}

std::unique_ptr<Trial> Search::repeat_result() const {
  const TrialResult& result = trials_[decision_.best.value_or(0)];
  TrialPlan plan = result.plan;
  plan.setting = result.planned;
  return std::make_unique<Trial>(run_for(plan), plan, analysis_, transforms_);
}

double Search::progress() const {
  if (!trial_) return 1;
  const double done = work();
  // The trial under way is likely to need a check.
  return done / (done + 2 * trial_->result().setting().work());
}

Outcome Search::outcome() {
  if (!has_ended() || !decision_.best) return {};
  const TrialResult& result = trials_[*decision_.best];
  Outcome outcome = outcomes_[*decision_.best];
  keep_wanted_snapshots(outcome, run_,
                        goal_.chooses_steps ? check_intervals(run_) : run_.method.steps);

  outcome.cells["trials"] = static_cast<double>(trials_.size());
  outcome.cells["wall_seconds"] = watch_.seconds();
  double& transforms = outcome.cells["transforms"] = 0;
  std::vector<Estimate> responses;
  for (const TrialResult& trial : trials_) {
    transforms += trial.transforms;
    if (trial.is(Purpose::change_data)) responses.push_back(static_cast<const Estimate&>(trial));
    if (trial.is(Purpose::widen))
      outcome.cells["error_of_layer"] = known(kSafetyOfLayer * trial.distance);
  }
  add_choices(result.setting(), outcome);
  Estimate whole = Estimator(run_, analysis_).with_inherited(result, result.observed, responses);
  const bool is_met_in_window = meets_goal(with_heights(*target_, trials_), whole);
  add_doubts(run_, outcome, whole.error_bars);
  outcome.cells["error_estimate"] = kNoValue;
  if (!run_.problem.inherited.is_unmeasured) {
    outcome.cells["error_estimate"] = known(largest(whole.errors));
    add_error_bars(whole.error_bars, run_.problem, outcome);
  }
  judge(result, whole, is_met_in_window ? Warning::short_domain : Warning::inherited, outcome);
  // Nothing has shown what an inherited error does to a blow-up.
  const Inheritance& inherited = run_.problem.inherited;
  const bool has_bars = result.plan.partner && !inherited.is_unmeasured && !(inherited.error > 0);
  const BlowUpLaws none;
  add_blow_up_law(outcome.warnings.has(Warning::blow_up) ? result.fits : none,
                  has_bars ? trials_[result.plan.partner.value_or(0)].fits : none, outcome);
  return outcome;
}

void Search::judge(const Estimate& own, const Estimate& whole, Warning cause_of_rest,
                   Outcome& outcome) const {
  const SearchTarget target = with_heights(*target_, trials_);
  const Estimator estimator(run_, target.analysis);
  const Inheritance& inherited = run_.problem.inherited;
  const bool is_of_field = goal_.of.empty();
  Errors of_named = relative_errors(whole.error_bars, goal_.of);
  for (TimedError& one : of_named) one.error *= target.analysis.height;
  const double held = estimator.held_until(is_of_field ? whole.errors : of_named, goal_.error);
  outcome.cells["goal_held_until"] =
      outcome.is_triggered() ? std::min(held, outcome["t_reached"]) : held;

  const bool is_own_part_met = meets_goal(target, own);
  if (is_own_part_met) {
    // A measured error settles what these only hint at.
    for (const Warning hint : {Warning::under_resolved, Warning::energy_gap, Warning::projection,
                               Warning::undamped, Warning::dealiased})
      outcome.warnings.clear(hint);
    if (!is_of_field) outcome.warnings.clear(Warning::inaccurate);
  } else if (!outcome.warnings.has(Warning::breaks)) {
    const bool is_inherited = !is_of_field && inherited.error > largest(own.errors);
    // A wave that was followed to the limits, and was not seen to break, has only met those.
    const Warning cause = decision_.cause == Warning::breaks
                              ? Warning::work_limit
                              : decision_.cause.value_or(Warning::round_off);
    outcome.warnings.set(is_inherited ? Warning::inherited : cause);
  }
  if (!meets_goal(target, whole)) {
    outcome.warnings.set(Warning::goal_missed);
    if (is_own_part_met) outcome.warnings.set(cause_of_rest);
    if (known(largest(whole.errors)) / target.analysis.height > kInaccurate)
      outcome.warnings.set(Warning::inaccurate);
  }
  outcome.warnings.add(inherited.warnings);
}

void Search::add_choices(const Discretisation& setting, Outcome& outcome) const {
  const auto add = [&](const char* column, bool is_chosen, auto value) {
    outcome.cells[column] = is_chosen ? static_cast<double>(value) : kNoValue;
  };
  add("chosen_N", goal_.chooses_points, setting.points);
  add("chosen_dt", goal_.chooses_steps,
      run_.problem.duration() / static_cast<double>(setting.steps));
  const Scheme& at_rest = setting.scheme->moves() ? *setting.scheme->at_rest : *setting.scheme;
  add("chosen_stages", goal_.chooses_scheme,
      std::ranges::find(kSchemeCodes, at_rest.name) - kSchemeCodes.begin());
  add("chosen_moving", goal_.chooses_scheme, setting.scheme->moves());
  add("chosen_tolerance", goal_.chooses_tolerance && setting.scheme->iterates, setting.tolerance);
}

void Search::transfer(const Archive& archive) {
  watch_.transfer(archive);
  archive("survey", analysis_);
  archive("trials", trials_);
  archive("outcomes", outcomes_);
  archive("decision", decision_);
  if (archive.loads()) {
    target_ = std::make_unique<SearchTarget>(make_target(run_, goal_, analysis_, trials_));
    if (decision_.next)
      trial_.emplace(run_for(*decision_.next), *decision_.next, analysis_, transforms_);
  }
  if (trial_) archive("trial", *trial_);
}

}  // namespace gkdv
