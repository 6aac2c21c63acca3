#include "goal/control/target.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>

#include "goal/assumptions.hpp"
#include "goal/control/planner.hpp"

namespace gkdv {
namespace {

/// The part of a goal that the steps and the grid may take. The rest is left for the layer.
constexpr double kShareBesideLayer = 0.6;
/// Integrals often err so many times less than the field, so the first trials hope so. A height or
/// a time does only at a low order. At a high one most of the error is radiation, which they show.
constexpr double kGainOfMeasures = 300;
constexpr int kLowOrder = 4;
/// A solution that runs away soon makes up for an error, so the time of an event errs less.
constexpr double kGainOfRunaway = 30;
/// A larger error of the field changes the runaway itself.
constexpr double kLoosestOfRunaway = 1e-4;
/// The field's error is then planned to fall by so many times what the quantities' must.
constexpr double kMarginOfMeasures = 1.5;
/// An allowed error must be this far above the noise of the data, and above what the grid leaves
/// out.
constexpr double kAboveNoise = 30;
constexpr double kAboveLeftOut = 4;
/// To fit the work limit the allowed error is loosened by tens, but no further than this.
constexpr double kLargestAffordableError = 1e-3;
/// A spectrum that falls by less than this factor over the last quarter of the modes falls like a
/// power.
constexpr double kRoughDecay = 0.25;
/// More points gain little on rough data, so it is aimed at what so many can give.
constexpr std::int64_t kRoughPoints = 1024;
/// A trial with a larger drift may have grown by its own error.
constexpr double kTrustedDrift = 1e-2;

void allow_for_round_off(SearchTarget& target) {
  const APrioriAnalysis& analysis = target.analysis;
  const double least = std::max(kLeastGoal * analysis.height, kAboveNoise * analysis.noise);
  if (target.allowed_error >= least) return;
  target.allowed_error = least;
  target.cause = Warning::round_off;
}

/// Why no grid that is allowed comes nearer than `unreachable`.
Warning blame_for_grid(const SearchTarget& target, double unreachable) {
  const APrioriAnalysis& analysis = target.analysis;
  // A tenth of an error is enough to be blamed for it.
  const double to_blame = unreachable / 10;
  const bool is_data_rough =
      analysis.data.decay() > kRoughDecay && analysis.data.beyond() > to_blame;
  const bool is_forcing_rough = (analysis.forced.impulse.decay() > kRoughDecay &&
                                 analysis.forced.left_out(target.goal.most_points) > to_blame) ||
                                analysis.medium.missed_by(target.goal.most_points) > to_blame;
  if (!is_data_rough && !is_forcing_rough)
    return analysis.forcing.overlooked > to_blame ? Warning::rough_forcing : Warning::size_limit;
  if (target.run.problem.initial.cut_off * analysis.height > target.allowed_error / 10)
    return Warning::boundary;
  return is_data_rough ? Warning::rough_data : Warning::rough_forcing;
}

/// False if the data or the forcing is rough.
bool allow_for_grid(SearchTarget& target) {
  const Observed nothing_observed;
  const SharedError missed(target.run, target.analysis, nothing_observed);
  const auto least_error = [&](std::int64_t points) {
    return missed.of_grid(std::min(target.goal.most_points, points)) +
           target.analysis.forcing.overlooked;
  };
  const double unreachable = least_error(target.goal.most_points);
  if (unreachable <= target.allowed_error / 2) return true;
  target.cause = blame_for_grid(target, unreachable);
  const bool is_rough = target.cause != Warning::size_limit;
  target.allowed_error = kAboveLeftOut * (is_rough ? least_error(kRoughPoints) : unreachable);
  target.is_unresolvable = unreachable > kLargestAllowedError * target.analysis.height / 2;
  return !is_rough;
}

/// The error of the run that the data comes from uses up a part of the goal.
double own_share(const Problem& problem, double wanted) {
  return problem.inherited.error < wanted ? std::max(wanted - problem.inherited.error, wanted / 10)
                                          : wanted;
}

double expected_gain(const Run& run, const Goal& goal, const APrioriAnalysis& analysis) {
  if (!goal.chooses_scheme && run.method.scheme->order <= kLowOrder) return kGainOfMeasures;
  const Measures& measures = run.output.measures;
  const auto gain_of = [&](const std::string& name) {
    if (name == "t_reached")
      return allows_blow_up(run.problem, analysis.background, analysis.peak)
                 ? std::clamp(kLoosestOfRunaway / goal.error, 1.0, kGainOfRunaway)
                 : 1;
    const auto found = std::ranges::find(measures.named, name, &Measure::name);
    const bool is_integral =
        found != measures.named.end() && measures.steps[found->place - 1].is_integral();
    return is_integral ? kGainOfMeasures : 1;
  };
  double gain = kGainOfMeasures;
  for (const std::string& name : goal.of) gain = std::min(gain, gain_of(name));
  return gain;
}

/// The error of the field at which the named quantities should meet the goal.
double field_error_for(const Run& run, const Goal& goal, const APrioriAnalysis& analysis,
                       Trials trials) {
  double error = expected_gain(run, goal, analysis) * goal.error * analysis.height;
  for (const TrialResult& trial : trials) {
    const double shortfall = largest(relative_errors(trial.error_bars, goal.of)) / goal.error;
    if (!trial.is(TrialPlan::Purpose::refine) || trial.errors.empty()) continue;
    // One solve may have a value that the other lacks, which says only that both must be better.
    const double factor =
        std::isfinite(shortfall) ? kMarginOfMeasures * std::max(shortfall, 1.0) : kGainOfMeasures;
    // `with_heights` scales the allowed error to the height that the trial has found.
    error = std::min(
        error,
        largest(trial.errors) / factor *
            (analysis.height > 0 ? analysis.height / std::max(trial.height, analysis.height) : 0));
  }
  return error;
}

/// The error of the field that may decide an event which the trials so far have left open.
double field_error_for_event(Trials trials) {
  double error = std::numeric_limits<double>::infinity();
  for (const TrialResult& trial : trials) {
    if (trial.is(TrialPlan::Purpose::refine) && !is_decided(trial.error_bars))
      error = std::min(error, largest(trial.errors) / kGainOfMeasures);
  }
  return error;
}

}  // namespace

double margin_of(const Run& run, const Goal& goal) {
  return (goal.fixes_values(*run.method.scheme) ? kTruthMargin : 1) /
         (run.problem.absorbing > 0 ? kShareBesideLayer : 1);
}

bool meets_goal(const SearchTarget& target, const Estimate& trial, double margin) {
  const Goal& goal = target.goal;
  if (!is_decided(trial.error_bars)) return false;
  if (goal.of.empty())
    return Estimator(target.run, target.analysis).meets(trial.errors, goal.error / margin);
  return largest(relative_errors(trial.error_bars, goal.of)) <= goal.error / margin;
}

SearchTarget make_target(const Run& run, const Goal& goal, const APrioriAnalysis& analysis,
                         Trials trials) {
  // Two solves say little about each other at a larger allowed error, so that is the one that can
  // be missed.
  const double wanted =
      std::min({goal.of.empty() ? own_share(run.problem, goal.error * analysis.height)
                                : field_error_for(run, goal, analysis, trials),
                field_error_for_event(trials), kLargestAllowedError * analysis.height});
  SearchTarget target{run, goal, analysis, wanted / margin_of(run, goal)};
  allow_for_round_off(target);
  const bool is_near = target.allowed_error <= kTruthMargin * wanted;
  const bool is_smooth = allow_for_grid(target);
  const double work = goal.most_work * (is_near && is_smooth ? 1 : kShareIfOutOfReach);
  target.allowed_error = std::min(target.allowed_error, kLargestAllowedError * analysis.height +
                                                            std::numeric_limits<double>::min());
  target.goal.most_work = work;
  // An event may come long before T, so only a trial shows the work.
  if (target.is_unresolvable || run.problem.event) return target;

  const auto likely_work = [&] { return kWorkOfSearch * Planner(target, {}).next().work(); };
  double likely = likely_work();
  for (; likely > work && target.allowed_error < kLargestAffordableError * analysis.height;
       likely = likely_work()) {
    target.allowed_error *= 10;
    target.cause = target.cause.value_or(Warning::work_limit);
  }
  // Even a share of the limit should leave room for a prediction that is too low.
  target.goal.most_work = std::min(goal.most_work, std::max(work, kWorkOfSearch * likely));
  return target;
}

SearchTarget with_heights(SearchTarget target, Trials trials) {
  if (!target.run.problem.equation.is_open()) return target;
  APrioriAnalysis& analysis = target.analysis;
  for (const TrialResult& trial : trials) {
    const bool has_grown = trial.height > analysis.height &&
                           trial.ending != TrialResult::Ending::failed &&
                           trial.drift < kTrustedDrift;
    if (!trial.is(TrialPlan::Purpose::refine) || !(trial.height > 0) ||
        !(trial.reached_end() || has_grown))
      continue;
    target.allowed_error =
        trial.height *
        (analysis.height > 0 ? target.allowed_error / analysis.height : target.goal.error);
    if (analysis.height > 0) analysis.medium.scale(trial.height / analysis.height);
    analysis.height = trial.height;
    raise_to(analysis.peak, trial.height);
  }
  return target;
}

SearchForecast forecast_search(const Run& run, const Goal& goal, TransformCache& transforms) {
  constexpr std::int64_t few_points = 2048;
  const Goal rough{
      .error = kLargestAffordableError, .most_points = few_points, .multiple = goal.multiple};
  // It need not search the data for narrow features.
  Problem sampled = run.problem;
  sampled.initial.bounds = sampled.initial.perturbation.bounds = {};
  SearchTarget target{run, goal, analyse_problem(sampled, rough, few_points, transforms)};
  const APrioriAnalysis& analysis = target.analysis;
  target.allowed_error = std::max(std::max(goal.error, kLeastGoal) * analysis.height,
                                  kAboveLeftOut * analysis.data.beyond());

  SearchForecast forecast = Planner(target, {}).forecast();
  // The solve on a wider domain costs about as much as all the others.
  forecast.transforms = std::fmin((run.problem.absorbing > 0 ? 2 : 1) * forecast.transforms,
                                  goal.most_work / static_cast<double>(forecast.points));
  return forecast;
}

}  // namespace gkdv
