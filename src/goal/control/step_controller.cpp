#include "goal/control/step_controller.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <vector>

namespace gkdv {
namespace {

// A change costs about five steps, since the scheme must be set up again, and loses its predictor.

/// Steps are shortened once they are this much too long, and then by a little more than they must.
constexpr double kTooLong = 1.15;
constexpr double kHeadroom = 1.1;
/// They are lengthened if that gains this factor, and so many steps.
constexpr double kTooShort = 3;
constexpr double kLeastStepsSaved = 20;

/// Errors are taken to add up over so many times the steps so far. In a blow-up that is a tiny
/// part of the run.
constexpr double kStepsToCome = 8;

/// A finer grid has this many times the points, or twice as many if it is small, since setting it
/// up then costs more than its steps. It should leave out this part of what is allowed.
constexpr double kRegridding = 1.3;
constexpr std::int64_t kSmallGrid = 256;
constexpr double kShareAfterRegridding = 0.1;
/// The end of the spectrum is expected to grow as it has, but by no more than this factor.
constexpr double kMostGrowth = 3;

/// A rival must be cheaper by this factor, for the two trials of a search.
constexpr double kGainOfRival = 1.2;
/// A trial also begins anew if its steps soon grow by this factor.
constexpr double kGrowthForRestart = 3;

/// Times within a run are equal if they differ by this part of a step.
constexpr double kShareOfStep = 1e-3;

}  // namespace

StepController::StepController(const Problem& problem, const APrioriAnalysis& analysis,
                               const TrialPlan& plan)
    : cost_model_(problem, analysis),
      analysis_(analysis),
      setting_(plan.setting),
      adaptation_(plan.adaptation),
      taken_{plan.setting.first_segment()},
      wanted_steps_(static_cast<double>(taken_.back().steps)) {
  if (adaptation_.is_adaptive())
    first_predicted_ =
        cost_model_.steps_despite_noise(*setting_.scheme, taken_.back().points, adaptation_.error,
                                        analysis.frequencies_for(*setting_.scheme));
}

bool StepController::has_outgrown_grid(const Inspection& inspection) const {
  return inspection.spectrum.beyond() * std::clamp(inspection.growth, 1.0, kMostGrowth) >
         adaptation_.tail;
}

void StepController::consider(const Integrator& now, const Inspection& inspection) {
  const PlannedSegment& segment = taken_.back();
  if (has_outgrown_grid(inspection)) {
    const double factor = segment.points < kSmallGrid ? 2 : kRegridding;
    const double needed =
        std::max(factor * static_cast<double>(segment.points),
                 inspection.spectrum.points_for(kShareAfterRegridding * adaptation_.tail));
    wanted_points_ = std::min(quick_size(needed, adaptation_.multiple), adaptation_.most_points);
  }
  if (!adaptation_.is_adaptive() || !inspection.frequencies.is_known()) return;
  const double so_far = static_cast<double>(now.steps() + taken_.front().steps);
  const double horizon = std::min(1.0, kStepsToCome * so_far / static_cast<double>(segment.steps));
  // Where a forcing or growth raises the waves, the goal rises with them.
  const double error = adaptation_.error * std::fmax(inspection.height / analysis_.height, 1);
  const double predicted =
      cost_model_.steps_despite_noise(now.scheme(), std::max(segment.points, wanted_points_), error,
                                      inspection.frequencies, horizon);
  // The first steps allow for what these band frequencies do not show, so they give way only in
  // proportion.
  const double as_at_first =
      static_cast<double>(taken_.front().steps) * std::min(1.0, predicted / first_predicted_);
  wanted_steps_ = std::max({adaptation_.corrections.at(family_of(now.scheme())) *
                                std::max(predicted, static_cast<double>(setting_.intervals)),
                            as_at_first, static_cast<double>(adaptation_.fewest_steps)});
  wanted_steps_ = std::min(wanted_steps_, kMostSteps);
}

std::optional<Discretisation> StepController::restart(const Integrator& now,
                                                      const Inspection& inspection) const {
  if (!adaptation_.may_restart ||
      wanted_steps_ < kTooLong * static_cast<double>(taken_.back().steps))
    return std::nullopt;
  const std::int64_t points = std::max(taken_.back().points, wanted_points_);
  const auto cost = [&](const Scheme& scheme, double steps) {
    return cost_model_.cost(scheme, points, steps, adaptation_.error, inspection.frequencies);
  };
  const double own = cost(now.scheme(), wanted_steps_);
  std::optional<Discretisation> best;
  // The long steps so far have left an error that the short ones to come would not undo.
  if (wanted_steps_ > kGrowthForRestart * static_cast<double>(taken_.front().steps) &&
      now.progress() < kEarly)
    best = {&now.scheme(), points, std::llround(wanted_steps_)};
  // A check takes about half as much again as the trial that it checks.
  constexpr double of_both = 2.5;
  double lowest = own * (1 - now.progress() / of_both) / kGainOfRival;
  for (const Scheme* rival : searched_schemes(now.problem().equation)) {
    if (rival == &now.scheme()) continue;
    const double predicted =
        cost_model_.steps_to_come(*rival, points, adaptation_.error, &inspection.frequencies);
    const double steps = std::max(adaptation_.corrections.at(family_of(*rival)) * predicted,
                                  static_cast<double>(adaptation_.fewest_steps));
    if (cost(*rival, steps) >= lowest) continue;
    lowest = cost(*rival, steps);
    best = {rival, points, std::llround(steps)};
  }
  return best;
}

PlannedSegment StepController::planned(const Integrator& now) {
  const std::vector<PlannedSegment>& segments = setting_.segments;
  const double step = 1 / static_cast<double>(taken_.back().steps);
  const auto ends_before = [&](std::size_t place, double progress) {
    return place + 1 < segments.size() && segments[place].end < progress;
  };
  while (ends_before(place_, now.progress() + kShareOfStep * step)) ++place_;
  PlannedSegment most = segments[place_];
  for (std::size_t place = place_;
       ends_before(place, now.progress() + (1 - kShareOfStep) * step);) {
    ++place;
    most = {1, std::max(most.points, segments[place].points),
            std::max(most.steps, segments[place].steps)};
  }
  return most;
}

std::int64_t StepController::fitting(const Integrator& now, double wanted) const {
  const std::int64_t steps = taken_.back().steps;
  const std::int64_t unit = std::lcm(steps / std::gcd(steps, now.steps_left()), setting_.intervals);
  return unit * std::llround(std::ceil(wanted / static_cast<double>(unit)));
}

std::int64_t StepController::adaptive_steps(const Integrator& now) const {
  const std::int64_t steps = taken_.back().steps;
  const double shortfall = wanted_steps_ / static_cast<double>(steps);
  if (shortfall <= kTooLong && shortfall * kTooShort > 1) return steps;
  // Without damping a calm does not last, and one long step after it would spoil the trial.
  if (shortfall < 1 && !now.problem().equation.damping) return steps;
  const std::int64_t next = fitting(now, kHeadroom * wanted_steps_);
  if (shortfall > 1) return next;
  const auto count = static_cast<double>(next);
  const double saved =
      static_cast<double>(now.steps_left()) * (1 - count / static_cast<double>(steps));
  return saved >= kLeastStepsSaved ? next : steps;
}

std::int64_t StepController::scheduled_steps(const Integrator& now, std::int64_t wanted) const {
  const std::int64_t steps = taken_.back().steps;
  if (wanted == steps) return steps;
  const std::int64_t next = fitting(now, static_cast<double>(wanted));
  const bool is_needed = wanted > steps || next == wanted;
  return is_needed || kTooShort * static_cast<double>(next) <= static_cast<double>(steps) ? next
                                                                                          : steps;
}

std::optional<StepController::Change> StepController::change(const Integrator& now) {
  const PlannedSegment segment = taken_.back();
  const PlannedSegment least = planned(now);
  const std::int64_t points = std::max({segment.points, least.points, wanted_points_});
  const std::int64_t steps =
      adaptation_.is_adaptive() ? adaptive_steps(now) : scheduled_steps(now, least.steps);
  if (points == segment.points && steps == segment.steps) return std::nullopt;
  taken_.back().end = now.progress();
  taken_.push_back({1, points, steps});
  const std::int64_t common = std::gcd(segment.steps, now.steps_left());
  return Change{points, now.steps_left() / common * (steps / (segment.steps / common))};
}

std::vector<PlannedSegment> StepController::segments_taken(const Integrator& now) const {
  std::vector<PlannedSegment> segments = taken_;
  segments.back().end = now.progress();
  return segments;
}

void StepController::transfer(const Archive& archive) {
  archive("taken", taken_);
  archive("place", place_);
  archive("wanted_points", wanted_points_);
  archive("wanted_steps", wanted_steps_);
}

}  // namespace gkdv
