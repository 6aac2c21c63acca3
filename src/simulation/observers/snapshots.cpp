#include "simulation/observers/snapshots.hpp"

#include <cmath>
#include <optional>
#include <utility>

namespace gkdv {

Snapshots::Snapshots(const Run& run, SnapshotSink sink)
    : sink_(std::move(sink)),
      meets_times_(!run.output.times.empty()),
      schedule_(
          meets_times_ ? run.output.times : run.first_segment().spread_times(run.output.snapshots),
          run.problem.time_rounding()),
      places_(run.output.snapshots) {}

void Snapshots::fit_to_grid(const Integrator& now) {
  if (meets_times_) side_.emplace(now, now.segment().dt());
}

void Snapshots::start(const Integrator& now) {
  if (now.is_finite()) after_step(now);
}

void Snapshots::before_step(const Integrator& now) {
  if (side_ && schedule_.is_due_before(now.next_t())) side_->begin_at(now.state());
}

Ending Snapshots::judge_step(const Integrator& now) {
  for (; side_ && schedule_.is_due_before(now.t()); schedule_.pass_one()) {
    const double dt = schedule_.next() - side_->state().t;
    // A stepper that keeps its dt need not factorise again.
    if (std::abs(dt - side_dt_) > now.problem().time_rounding()) side_dt_ = dt;
    if (const Ending ending = ending_of(side_->advance(side_dt_, 1))) return ending;
    side_->state().t = schedule_.next();
    take(now, schedule_.next(), side_->state().u);
  }
  return std::nullopt;
}

Ending Snapshots::after_step(const Integrator& now) {
  if (!schedule_.is_due_by(now.t()) && !now.is_stopped()) return std::nullopt;
  if (!meets_times_ && schedule_.pass(now.t())) take(now, now.t(), now.state().u);
  for (; schedule_.is_due_by(now.t()); schedule_.pass_one())
    take(now, schedule_.next(), now.state().u);
  if (now.is_stopped()) take_last(now);
  return std::nullopt;
}

void Snapshots::after_failure(const Integrator& now) { take_last(now); }

/// A run that ends early shows how, in the next free place.
void Snapshots::take_last(const Integrator& now) {
  const bool is_taken = std::abs(now.t() - latest_) <= now.problem().time_rounding();
  if (taken_ < places_ && !is_taken) take(now, now.t(), now.state().u);
}

void Snapshots::take(const Integrator& now, double t, const Field& waves) {
  const auto u = now.with_background(waves).values();
  if (sink_) {
    sink_(Patch::of(now.model()), t, u);
  } else {
    held_.push_back({t, {u.begin(), u.end()}, now.model().grid().n});
  }
  latest_ = t;
  ++taken_;
}

void Snapshots::report(const Integrator& /*now*/, Outcome& outcome) {
  if (has_ended(outcome.status)) outcome.snapshots = std::move(held_);
}

void Snapshots::transfer(const Integrator& now, const Archive& archive) {
  schedule_.pass(now.t());
  archive("snapshots", taken_);
  archive("latest_snapshot", latest_);
  archive("held_snapshots", held_);
  archive("side_dt", side_dt_);
  if (side_) archive("side", *side_);
}

}  // namespace gkdv
