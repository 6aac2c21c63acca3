#pragma once

// Finds the first time at which a run's event comes about.
//
// Let g(t) be the condition's margin. It is read after every step. If the condition then holds, the
// root of g is found by shorter steps of the same scheme, on a copy of the state before. If it does
// not, but g has risen and fallen again within the step and may have reached 0, the top of g is
// sought in the same way. So an event that comes and goes within one step is found too.

#include <memory>
#include <optional>
#include <vector>

#include "model/meter.hpp"
#include "simulation/integrator.hpp"

namespace gkdv {

class Trigger {
 public:
  /// `event` must outlive it.
  explicit Trigger(const Event& event) : event_(event), numbers_(Meter::unread(event.measures)) {}

  /// Allocates.
  void fit_to_grid(const Integrator& now);
  /// True if the condition holds at once.
  bool start(const Integrator& now);
  void before_step(const Integrator& now);
  /// The state at the event, if that is within the latest step. It is valid until the next.
  const State* after_step(const Integrator& now);
  /// Whether a step on the copy has failed, so that the run cannot go on.
  StepResult failure() const { return failure_; }
  /// g' at the latest step or at the event.
  double rate() const { return latest_.rate; }

  void transfer(const Archive& archive);

 private:
  struct Look {
    bool holds = false;
    double margin = 0;
    double rate = 0;
  };
  struct OnGrid {
    OnGrid(const Integrator& now, const Measures& measures);

    Meter meter;
    SideStepper side;
    State before;
    Forcing forcing;
    Field work;
    Spectrum ahead;
  };

  Look look_at(const Integrator& now, const Spectrum& hat, double t);
  Look look_with_rate(const Integrator& now, const State& state);
  /// So long after the start of the latest step.
  Look look_within(const Integrator& now, double elapsed);
  std::optional<double> find_passing(const Integrator& now, const Look& start, const Look& end);
  const State& find_event(const Integrator& now, const Look& start, const Look& end,
                          double elapsed);

  const Event& event_;
  std::unique_ptr<OnGrid> on_grid_;
  std::vector<double> numbers_;  ///< at the end of the step before
  std::vector<double> tried_;
  Look latest_;
  StepResult failure_ = StepResult::done;
};

}  // namespace gkdv
