#include "library/stepped_run.hpp"

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "base/text.hpp"
#include "ensemble/runner.hpp"
#include "spectral/resample.hpp"
#include "spectral/whole_transform.hpp"
#include "study/resources.hpp"

namespace gkdv {

SteppedRun::SteppedRun(Study study) : study_(std::move(study)) {
  const OwnWholeTransforms own(whole_transforms_);
  if (study_.rows.size() != 1)
    refuse(
        "{}: it has {} runs, and start takes one; give each key one value and leave out "
        "[reference], or use solve",
        study_.name, study_.rows.size());
  if (!study_.rows[0].is_stepped())
    refuse("{} is missing, so there is nothing to advance; add it, or use solve",
           study_.place(study_.rows[0], "time.T"_key));
  if (study_.rows[0].threshold != kNone)
    refuse("{}: a threshold takes many solves, and start takes one; use solve",
           study_.place(study_.rows[0], "find.where"_key));
  check_memory(study_, working_memory(study_), "lower domain.N");
  check_problems(study_, {});
  const Row& row = study_.rows[0];
  Run run = make_run(study_, row);
  // With data and a step, the caller expects u on the grid of that data.
  const bool takes_grid_of_data = row.has_goal() && row.source != kNone && row.has("time.dt"_key) &&
                                  study_.cases[0].find("accuracy.goal"_key) == nullptr;
  if (takes_grid_of_data) {
    run.method.points = study_.sources[static_cast<std::size_t>(row.source)].samples.size;
    if (!row.has("scheme.name"_key))
      run.method.scheme = &find_scheme(option("scheme.name"_key).fallback);
  }
  row.has_goal() && !takes_grid_of_data ? begin_searched(std::move(run))
                                        : begin_fixed(std::move(run));
  simulation_->start();
  t_ = integrator().t();
}

void SteppedRun::begin_fixed(Run run) {
  run.output.times.clear();
  run.output.snapshots = 0;
  run.output.is_watched = true;
  fixed_ = make_simulation(study_, std::move(run), transforms_, {});
  simulation_ = fixed_.get();
  patch_ = Patch::of(integrator().model());
}

void SteppedRun::begin_searched(Run run) {
  search_ =
      std::make_unique<Search>(std::move(run), make_goal(study_, study_.rows[0]), transforms_);
  Supervisor without_checkpoints;
  step_to_end(*search_, without_checkpoints);
  const Outcome found = search_->outcome();
  of_search_ = found.warnings;
  patch_ = found.patch;
  trial_ = search_->repeat_result();
  simulation_ = &trial_->simulation();
}

void SteppedRun::advance(double duration) {
  if (!(duration >= 0)) refuse("cannot advance by {}; give a time of 0 or more", duration);
  if (simulation_->has_ended() && !is_between_steps_ && duration > 0)
    refuse("the run has ended at t = {:g} with the status {}, and cannot advance; {}", t_,
           name(status()),
           status() == Status::ok ? "start one with a later time.T or time.until"
                                  : "start one with a smaller time.dt");
  const OwnWholeTransforms own(whole_transforms_);
  const double target = t_ + duration;
  step_towards(target);
  is_between_steps_ = integrator().is_finite() &&
                      target < integrator().t() - integrator().problem().time_rounding();
  t_ = is_between_steps_ ? target : integrator().t();
  if (!is_between_steps_) return;

  const State& before = before_step_.value();
  if (!side_) side_.emplace(integrator(), target - before.t);
  side_->begin_at(before);
  if (side_->advance(target - before.t, 1) == StepResult::done) return;
  // The whole step has succeeded, so the caller gets its end, and sees that in `t`.
  is_between_steps_ = false;
  t_ = integrator().t();
}

/// Up to the first step that reaches the target. That one may find an event before it.
void SteppedRun::step_towards(double target) {
  const double rounding = integrator().problem().time_rounding();
  while (!simulation_->has_ended() && integrator().t() < target - rounding) {
    is_between_steps_ = false;
    t_ = integrator().t();
    allow_interruption();
    const Uninterrupted whole_step;
    if (trial_ && integrator().steps() > 0) {
      // Those belong to a grid that may change.
      side_.reset();
      before_step_.reset();
      trial_->adapt();
    }
    if (integrator().next_t() > target + rounding) {
      if (!before_step_) before_step_.emplace(integrator().model());
      before_step_->copy_from(integrator().state());
    }
    simulation_->step();
    outcome_.reset();
  }
}

std::vector<double> SteppedRun::u() const {
  const Field& waves = is_between_steps_ ? side_.value().state().u : integrator().state().u;
  const Field u = resample(integrator().with_background(waves), integrator().model().transform(),
                           *transforms_.get(patch_.grid.n));
  return {u.values().begin(), u.values().end()};
}

const Outcome& SteppedRun::outcome() const {
  if (!outcome_) {
    const OwnWholeTransforms own(whole_transforms_);
    outcome_ = simulation_->outcome();
  }
  return *outcome_;
}

}  // namespace gkdv
