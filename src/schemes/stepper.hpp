#pragma once

#include <complex>
#include <cstdint>

#include "model/solution.hpp"
#include "model/sources.hpp"

namespace gkdv {

struct StepSettings {
  double dt = 0;
  double tolerance = 1e-12;
  int max_iterations = 200;
  bool predicts = true;  ///< false saves memory, for steps that do not follow each other
  /// The Gauss schemes move this times u from the flux into their linear solves. That changes how
  /// fast they converge, and not what to.
  double speed = 0;

  /// The same for steps of another length, which do not follow each other.
  StepSettings aside(double length) const {
    return {length, tolerance, max_iterations, false, speed};
  }
};

/// What schemes carry from step to step beside the fields. It is saved to the bit in checkpoints.
struct Carried {
  /// (v^2 - C0) / kappa. Storing this and not v keeps its digits when C0 dwarfs it.
  double sav_potential = 0;
  double previous_sav_potential = 0;
  double c0 = 0;
  /// The largest |(U, D1 f(U))| over all stage values, for the paper's bound on the mass error.
  double largest_aliasing = 0;
  Supply supply;
  Supply previous_supply;
  std::int64_t c0_adjustments = 0;
  std::int64_t steps = 0;
  std::int64_t iterations = 0;
  std::int64_t single_iterations = 0;  ///< those of them in single precision
};

struct State : Solution {
  State(const Model& model, bool two_step)
      : Solution(model), previous(two_step ? model.points() : 0) {}

  /// All but `previous`.
  void copy_from(const State& other) {
    u.assign(other.u);
    hat.assign(other.hat);
    integrals = other.integrals;
    carried = other.carried;
    t = other.t;
  }

  Field previous;  ///< u one step ago, for two-step schemes
  Carried carried;
  double t = 0;
};

/// 1 / z, without the library's slow care for overflow.
inline std::complex<double> reciprocal(std::complex<double> z) {
  return std::conj(z) / std::norm(z);
}

enum class StepResult { done, stalled, diverged };

/// Advances a state by one step. It allocates in its constructor alone.
class Stepper {
 public:
  Stepper() = default;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  virtual ~Stepper() = default;

  /// Unless the step is done, the solution stays as it was. The caller counts `carried.steps`, and
  /// sets `t`.
  virtual StepResult step(State& state) = 0;

  /// Forgets its earlier steps, and takes steps of this length from now on.
  virtual void restart(double dt) = 0;

  /// All that it remembers of earlier steps. Even a starting guess changes the last bits of a step.
  virtual void transfer(const Archive& archive) = 0;
};

}  // namespace gkdv
