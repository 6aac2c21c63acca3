#pragma once

#include <optional>

#include "simulation/observers/step_doubling.hpp"

namespace gkdv {

/// Asks whether a suspect run of a damped and driven equation is chaotic, since no shorter step
/// would cure that. From the middle of the run on it follows a twin with a little noise, until the
/// two have parted or plainly will not.
class Sensitivity final : public StepObserver {
 public:
  Sensitivity(const WaveSize& size, const StepDoubling& doubling)
      : size_(size), doubling_(doubling) {}

  void fit_to_grid(const Integrator& now) override;
  Ending after_step(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

 private:
  enum class Stage { waiting, following, done };

  void begin(const Integrator& now, State& twin);
  void follow(const Integrator& now, SideStepper& twin);

  const WaveSize& size_;
  const StepDoubling& doubling_;
  std::optional<SideStepper> twin_;
  Stage stage_ = Stage::waiting;
  double begun_ = 0;
  double lyapunov_time_ = kNoValue;  ///< in which the twin's distance grows by e, if it has parted
};

}  // namespace gkdv
