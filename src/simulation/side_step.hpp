#pragma once

#include <cmath>
#include <memory>

#include "simulation/run.hpp"

namespace gkdv {

/// Reaches a time between two steps by a shorter step of the same scheme, on a copy.
/// Interpolation would fall short of the scheme's order.
class SideStep {
 public:
  SideStep(const Model& model, const Run& run, const StepSettings& settings)
      : run_(run),
        copy_(model, run.scheme->two_step),
        stepper_(run.scheme->make(model, settings.aside(run.dt()))) {}

  void begin_at(const State& state) { copy_.copy_from(state); }

  StepResult go_to(double t) {
    const double length = t - copy_.t;
    if (length <= run_.time_rounding()) return StepResult::done;
    if (std::abs(length - length_) > run_.time_rounding()) length_ = length;
    stepper_->restart(length_);
    copy_.carried.steps = 0;  // makes a two-step scheme start afresh
    const StepResult result = stepper_->step(copy_);
    copy_.t = t;
    return result;
  }

  const Field& u() const { return copy_.u; }

 private:
  const Run& run_;

  State copy_;
  double length_ = 0;
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace gkdv
