#include "simulation/simulation.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace gkdv {

Simulation::Simulation(Run run, Observers observers, TransformCache& transforms)
    : run_(std::move(run)),
      observers_(std::move(observers)),
      quantities_(observers_.quantities()),
      integrator_(run_, transforms),
      schedule_(run_.output.sample_times.empty()
                    ? run_.first_segment().spread_times(run_.output.samples)
                    : run_.output.sample_times,
                run_.problem.time_rounding()),
      series_(quantities_.series.size(),
              std::vector(static_cast<std::size_t>(run_.output.samples), kNoValue)) {
  if (run_.problem.event) trigger_.emplace(*run_.problem.event);
}

void Simulation::start() {
  integrator_.start();
  fit_copies_to_grid();
  if (trigger_) trigger_->fit_to_grid(integrator_);
  if (trigger_ && integrator_.is_finite() && trigger_->start(integrator_))
    integrator_.stop_at(integrator_.state());
  for (const auto& observer : observers_.all()) {
    observer->fit_to_grid(integrator_);
    observer->start(integrator_);
  }
  if (!integrator_.is_finite()) return end(Status::diverged);
  sample_or_end();
}

void Simulation::fit_copies_to_grid() {
  if (run_.output.meets_sample_times) copies_.emplace(integrator_);
}

Ending Simulation::sample_within_step() {
  for (; copies_ && schedule_.is_due_before(integrator_.t()); schedule_.pass_one()) {
    SideStepper& side = copies_->side;
    side.begin_at(copies_->before);
    StepResult result = StepResult::done;
    integrator_.model().transform().uncounted(
        [&] { result = side.advance(schedule_.next() - copies_->before.t, 1); });
    if (const Ending ending = ending_of(result)) return ending;
    side.state().t = schedule_.next();
    integrator_.look_at(side.state(), [&] { sample(true); });
    sampled_step_ = -1;
  }
  return std::nullopt;
}

void Simulation::sample_or_end() {
  const bool is_due = schedule_.pass(integrator_.t());
  const bool is_at_an_end = integrator_.has_arrived() || integrator_.steps() == 0;
  // An event takes the place of the next sample.
  if (is_due || is_at_an_end)
    sample(is_due || (integrator_.is_stopped() && samples_ < run_.output.samples));
  if (integrator_.has_arrived()) end(Status::ok);
}

void Simulation::step() {
  const simd::FlushDenormals flush;
  const LoopSharing sharing(integrator_.model().points() >= kLeastSharedPoints);
  if (const Ending ending = advance()) return end(*ending);
  sample_or_end();
}

Ending Simulation::advance() {
  for (StepObserver* observer : observers_.of_steps()) observer->before_step(integrator_);
  if (trigger_) trigger_->before_step(integrator_);
  if (copies_ && schedule_.is_due_before(integrator_.next_t()))
    copies_->before.copy_from(integrator_.state());
  if (const Ending ending = ending_of(integrator_.step())) return ending;
  if (const Ending ending = look_for_event()) return ending;
  for (StepObserver* observer : observers_.of_steps()) {
    if (const Ending ending = observer->judge_step(integrator_)) return ending;
  }
  if (const Ending ending = sample_within_step()) return ending;
  integrator_.settle();
  for (StepObserver* observer : observers_.of_steps()) {
    if (const Ending ending = observer->after_step(integrator_)) return ending;
  }
  return std::nullopt;
}

Ending Simulation::look_for_event() {
  if (!trigger_ || !integrator_.is_finite()) return std::nullopt;
  const State* event = trigger_->after_step(integrator_);
  if (event != nullptr && trigger_->failure() == StepResult::done) integrator_.stop_at(*event);
  return ending_of(trigger_->failure());
}

void Simulation::sample(bool is_stored) {
  for (const auto& observer : observers_.all()) observer->sample(integrator_);
  if (!is_stored) return;
  const auto place = static_cast<std::size_t>(samples_++);
  for (std::size_t i = 0; i < series_.size(); ++i)
    series_[i][place] = quantities_.series[i].value(integrator_);
  sampled_step_ = integrator_.steps();
}

void Simulation::sample_if_room() {
  // One place is kept for the last state of a run that fails.
  const bool has_room = !copies_ && samples_ + schedule_.left() + 1 < run_.output.samples;
  if (has_room && sampled_step_ != integrator_.steps()) sample(true);
}

void Simulation::end(Status status) {
  ending_ = status;
  if (status == Status::ok || status == Status::partial || !integrator_.is_finite()) return;
  // The last state of a failed run shows how it failed, so it takes the next free place.
  for (StepObserver* observer : observers_.of_steps()) observer->after_failure(integrator_);
  sample(samples_ < run_.output.samples && sampled_step_ != integrator_.steps());
}

void Simulation::begin_segment(std::int64_t points, std::int64_t steps) {
  const bool keeps_grid = points == integrator_.model().grid().n;
  integrator_.begin_segment(points, steps);
  if (keeps_grid) return;
  fit_copies_to_grid();
  if (trigger_) trigger_->fit_to_grid(integrator_);
  for (const auto& observer : observers_.all()) observer->fit_to_grid(integrator_);
}

void Simulation::transfer(const Archive& archive) {
  integrator_.transfer(archive);
  if (archive.loads()) fit_copies_to_grid();
  if (trigger_ && archive.loads()) trigger_->fit_to_grid(integrator_);
  if (trigger_) integrator_.model().transform().uncounted([&] { archive("trigger", *trigger_); });
  for (const auto& observer : observers_.all()) {
    if (archive.loads()) observer->fit_to_grid(integrator_);
    integrator_.model().transform().uncounted([&] { observer->transfer(integrator_, archive); });
  }
  schedule_.pass(integrator_.t());
  archive("samples", samples_);
  archive("sampled_step", sampled_step_);
  archive("ending", ending_);
  const Archive series = archive.under("series");
  for (std::size_t i = 0; i < series_.size(); ++i)
    series.numbers(quantities_.series[i].name,
                   std::span(series_[i]).first(static_cast<std::size_t>(samples_)));
}

Outcome Simulation::outcome() {
  Outcome outcome{.status = ending_.value_or(Status::partial),
                  .patch = Patch::of(integrator_.model())};
  if (trigger_) {
    outcome.clearance = trigger_->clearance();
    outcome.excursions = trigger_->excursions();
    outcome.event_integrals = trigger_->integrals();
  }
  const auto u = integrator_.u().values();
  outcome.u.assign(u.begin(), u.end());
  for (const auto& observer : observers_.all()) observer->report(integrator_, outcome);
  for (const Quantity& column : quantities_.columns)
    outcome.cells.emplace(column.name, column.value(integrator_));
  for (std::size_t i = 0; i < series_.size(); ++i)
    outcome.series.emplace(quantities_.series[i].name,
                           has_ended() ? std::move(series_[i]) : series_[i]);
  return outcome;
}

}  // namespace gkdv
