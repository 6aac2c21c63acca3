#include "goal/control/trial.hpp"

#include <algorithm>

#include "spectral/resample.hpp"

namespace gkdv {

Trial::Trial(const Run& run, const TrialPlan& plan, const APrioriAnalysis& analysis,
             TransformCache& transforms)
    : transforms_(transforms),
      result_{.plan = plan, .planned = plan.setting},
      simulation_(run, observers_of(run), transforms) {
  if (!plan.setting.segments.empty())
    controller_.emplace(simulation_.integrator().problem(), analysis, plan);
}

Observers Trial::observers_of(const Run& run) {
  Observers observers = standard_observers(run, {}, false);
  monitor_ =
      &observers.add<TrialMonitor>(observers.get<WaveSize>(), observers.get<Drifts>(), result_);
  if (result_.plan.cause == Warning::blow_up)
    blow_up_fit_ = &observers.add<BlowUpFit>(result_.fits);
  return observers;
}

void Trial::step() {
  simulation_.step();
  adapt();
}

void Trial::adapt() {
  if (!controller_ || has_ended()) return;
  if (blow_up_fit_ != nullptr && blow_up_fit_->has_just_sampled()) simulation_.sample_if_room();
  const Integrator& now = simulation_.integrator();
  if (const Inspection* inspection = monitor_->fresh_inspection()) {
    if (controller_->has_outgrown_grid(*inspection)) result_.outgrown_points = now.model().grid().n;
    controller_->consider(now, *inspection);
    if (const auto restart = controller_->restart(now, *inspection)) {
      result_.restart = *restart;
      return monitor_->abort(TrialResult::Ending::restarted);
    }
  }
  if (const auto change = controller_->change(now))
    simulation_.begin_segment(change->points, change->steps_left);
}

Outcome Trial::outcome() {
  Outcome outcome = simulation_.outcome();
  if (!controller_ || !has_ended()) return outcome;
  Discretisation& setting = result_.plan.setting;
  const PlannedSegment planned{1, setting.points, setting.steps};
  setting.segments = controller_->segments_taken(simulation_.integrator());
  setting.sum_up();
  // A check is refined as a whole. So the next must beat its finest segment, even if that was never
  // reached, or it would be this one again.
  if (!result_.reached_end() && !result_.plan.adaptation.is_adaptive()) {
    setting.points = std::max(setting.points, planned.points);
    setting.steps = std::max(setting.steps, planned.steps);
  }
  const auto last = transforms_.get(outcome.patch.grid.n);
  for (Snapshot& snapshot : outcome.snapshots) {
    if (snapshot.points == outcome.patch.grid.n) continue;
    Field coarse(snapshot.u.size());
    std::ranges::copy(snapshot.u, coarse.data());
    const Field fine = resample(coarse, *transforms_.get(snapshot.points), *last);
    snapshot = {snapshot.t, {fine.values().begin(), fine.values().end()}, outcome.patch.grid.n};
  }
  return outcome;
}

void Trial::transfer(const Archive& archive) {
  simulation_.transfer(archive);
  if (controller_) archive("pacer", *controller_);
}

}  // namespace gkdv
