#pragma once

#include <algorithm>
#include <optional>

#include "simulation/observers/drifts.hpp"

namespace gkdv {

/// Now and then repeats a step as two half steps, on a copy, to see what error a step makes. With
/// the drifts, that gives a rough guess of the error of a run that nothing else checks.
class StepDoubling final : public StepObserver {
 public:
  StepDoubling(const Run& run, const WaveSize& size, const Drifts& drifts, bool is_on);

  /// The guess of the error so far, over the wave's height.
  double suspicion(const Integrator& now) const;
  /// The same for an error that is forgotten after this time.
  double suspicion_within(const Integrator& now, double time) const;

  void declare(Quantities& quantities) const override;
  void fit_to_grid(const Integrator& now) override;
  void before_step(const Integrator& now) override;
  Ending judge_step(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

 private:
  void compare(const Integrator& now, State& halved);
  double horizon(const Integrator& now) const;
  double harm_of_projection(const Integrator& now) const;
  double mean(double sum) const { return sum / std::max(doubled_, 1.0); }

  const WaveSize& size_;
  const Drifts& drifts_;
  bool is_on_;
  bool is_open_ended_;
  Schedule schedule_;
  std::optional<SideStepper> side_;
  double doubled_ = 0;    ///< the steps so far, over which the next three are summed
  double error_ = 0;      ///< at T, if every step were like this one
  double departure_ = 0;  ///< the norm of one step's error, relative to that of the waves
  double frequency_ = 0;  ///< at which the nonlinear term changes the waves
};

}  // namespace gkdv
