#pragma once

#include <optional>

#include "simulation/observers/step_doubling.hpp"

namespace gkdv {

/// Asks whether a run of a damped and driven equation is chaotic, since no shorter step would cure
/// that. It follows a twin with a little noise, whose distance it rescales to keep it small
/// (Benettin's method). The twin starts with the run, and again in the middle if it has been
/// dropped.
class Sensitivity final : public StepObserver {
 public:
  Sensitivity(const WaveSize& size, const StepDoubling& doubling)
      : size_(size), doubling_(doubling) {}

  void fit_to_grid(const Integrator& now) override;
  Ending after_step(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

 private:
  void begin(const Integrator& now, State& twin);
  void follow(const Integrator& now, SideStepper& stepper);
  double distance_of(const Integrator& now, const State& twin) const;

  const WaveSize& size_;
  const StepDoubling& doubling_;
  std::optional<SideStepper> twin_;
  bool is_following_ = false;
  double begin_ = 0;                 ///< the part of the run at which the twin has begun, or will
  double distance_ = 0;              ///< over the wave's height
  double growth_ = 1;                ///< of the error that has grown most
  double born_ = 0;                  ///< the time of that error
  double lyapunov_time_ = kNoValue;  ///< in which it grows by e, once it is known to spoil the run
};

}  // namespace gkdv
