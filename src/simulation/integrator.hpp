#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "model/layer.hpp"
#include "schemes/moving_frame.hpp"
#include "schemes/projection.hpp"
#include "simulation/run.hpp"

namespace gkdv {

/// What the initial data was like.
struct Origin {
  Integrals integrals;
  double amplitude = 0;       ///< max |u|, with the background
  double reach = 0;           ///< from the least u to the greatest, or what the forcing will raise
  double variance = 0;        ///< before dealiasing, if there is any; known at the start alone
  Scales foreseen;            ///< of the waves that the forcing will raise
  double layer_strength = 0;  ///< that they and the data need
};

/// Advances the state of a run, and does nothing else.
///
/// A run is a sequence of segments, each with one dt and one grid. A segment is laid out to the end
/// of the run, and lasts until the next is begun.
class Integrator {
 public:
  /// `run` must outlive it.
  Integrator(const Run& run, TransformCache& transforms);

  void start();
  /// Saves it, or restores it in place of `start`.
  void transfer(const Archive& archive);

  /// Unless the step is done, the state stays as it was, or at a breakpoint within the step.
  StepResult step();
  /// Ends the run at a state within the latest step, or at its end.
  void stop_at(const State& state);
  /// Lets `look` see a state within the latest step as the present one.
  void look_at(State& state, const auto& look) {
    std::swap(on_grid_->state, state);
    const bool was_stopped = std::exchange(is_stopped_, false);
    look();
    is_stopped_ = was_stopped;
    std::swap(on_grid_->state, state);
  }
  /// What follows each step: the layer absorbs, or the state is moved back to its first invariants.
  void settle();
  /// Lets the layer, if there is one, act for one step on a state of the present time.
  void absorb(State& state) const;
  /// Goes on to the end in so many steps, on so many points. The budget and the SAV variable carry
  /// over. Unless the grid changes, it allocates nothing.
  void begin_segment(std::int64_t points, std::int64_t steps);

  const Problem& problem() const { return run_.problem; }
  /// With the present time as its end. What would have come after an event does not matter.
  Problem problem_so_far() const {
    Problem so_far = problem();
    so_far.end_time = t();
    return so_far;
  }
  const Method& method() const { return run_.method; }
  const Scheme& scheme() const { return *run_.method.scheme; }
  const Model& model() const { return *model_; }
  std::shared_ptr<Transform> transform_of(std::int64_t points) const {
    return transforms_.get(points);
  }
  /// Of u less the model's background.
  const State& state() const { return on_grid_->state; }
  const Origin& origin() const { return origin_; }
  const Segment& segment() const { return segment_; }

  double t() const { return state().t; }
  /// Where the next step will end.
  double next_t() const { return next_t_; }
  bool is_stopped() const { return is_stopped_; }
  /// Of the segment.
  std::int64_t steps_left() const { return segment_.steps - (steps_ - earlier_steps_); }
  bool has_arrived() const { return is_stopped_ || steps_left() == 0; }
  /// The part of the run that is done.
  double progress() const { return (t() - problem().start_time) / problem().duration(); }
  bool is_finite() const { return std::isfinite(state().integrals.energy()); }
  std::int64_t steps() const { return steps_; }
  /// Those that breakpoints have added.
  std::int64_t extra_steps() const { return extra_steps_; }
  std::int64_t transforms() const { return model_->transform().count() + transforms_offset_; }
  /// The sum of the projection's moves, each relative to the norm of the waves.
  double projected() const { return projected_; }

  /// The solution, with its background. Valid until this or the next is called again.
  const Field& u() const { return with_background(state().u); }
  const Field& with_background(const Field& waves) const;

 private:
  friend class SideStepper;

  struct OnGrid {
    explicit OnGrid(const Model& model)
        : state(model), whole(model.flux().is_formula() ? model.points() : 0) {}

    State state;
    Field whole;
    std::unique_ptr<Stepper> stepper;
    std::optional<Projection> projection;
    std::optional<Layer> layer;
    std::optional<FrameFinder> frame_finder;
  };

  void lay_grid(std::int64_t points);
  void change_grid(std::int64_t points);
  Solution foresee_forcing();
  void design_layer(const Solution& waves);
  void make_stepper();
  void follow_waves();
  void look_ahead() { next_t_ = segment_.time_at(steps_ - earlier_steps_ + 1); }
  StepSettings settings() const;

  const Run& run_;
  TransformCache& transforms_;
  std::shared_ptr<Model> model_;
  std::unique_ptr<OnGrid> on_grid_;
  Origin origin_;
  Segment segment_;
  double next_t_ = 0;
  double speed_ = 0;  ///< see StepSettings
  double projected_ = 0;
  bool is_stopped_ = false;
  std::int64_t steps_ = 0;
  std::int64_t extra_steps_ = 0;
  std::int64_t earlier_steps_ = 0;      ///< before this segment
  std::int64_t transforms_offset_ = 0;  ///< other runs have used the same transform
};

/// Takes steps of the same scheme on a copy, which leave the run as it is.
class SideStepper {
 public:
  /// It is ready for steps of `dt`. Any other length costs a new factorisation.
  SideStepper(const Integrator& integrator, double dt);

  void begin_at(const State& state) { copy_.copy_from(state); }
  StepResult advance(double dt, int steps);
  /// One more step, of the length that it has been taking.
  StepResult go_on(double dt);
  State& state() { return copy_; }
  const State& state() const { return copy_; }

  void transfer(const Archive& archive) { stepper_->transfer(archive); }

 private:
  std::shared_ptr<Model> model_;  ///< its own, if it has a clock to keep
  const Breakpoints& breakpoints_;
  State copy_;
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace gkdv
