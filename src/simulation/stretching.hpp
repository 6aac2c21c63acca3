#pragma once

#include <cstdint>
#include <memory>

#include "simulation/integrator.hpp"

namespace gkdv {

/// Follows a small perturbation of the solution, whose mean rate of growth is the largest Lyapunov
/// exponent (Benettin's method). The solution and its twin take each step in the very same way, on
/// copies, so that they differ by nothing else.
class Stretching {
 public:
  /// Allocates.
  void fit_to_grid(const Integrator& now);
  void before_step(const Integrator& now);
  /// Within the step that has just been taken. NaN if a copy could not take it.
  double rate(const Integrator& now);

  void transfer(const Archive& archive) { archive.on_grid("perturbation", on_grid_->perturbation); }

 private:
  struct OnGrid {
    explicit OnGrid(const Integrator& now);

    SideStepper side;
    State plain, twin;
    Field perturbation;  ///< only its shape counts
    Spectrum copy;
  };

  bool advance(const Integrator& now, State& state);
  /// Gauss schemes hardly damp waves that are quicker than their step, which would then outlast
  /// the rest of the perturbation.
  void complete_damping(const Integrator& now, double dt);
  /// Makes the perturbation the twin less the solution, and gives its norm.
  double take_difference(const Integrator& now);

  std::unique_ptr<OnGrid> on_grid_;
  std::int64_t points_ = 0;  ///< of that grid
  bool keeps_mean_ = false;
  double size_ = 0;  ///< of the perturbation, before the step
};

}  // namespace gkdv
