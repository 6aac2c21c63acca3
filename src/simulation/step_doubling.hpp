#pragma once

#include <cstdint>
#include <memory>

#include "simulation/run.hpp"

namespace gkdv {

/// What the probes of a run have found, added up.
struct Findings {
  double probes = 0;
  double error = 0;      ///< at T, if every step were like the probed one
  double departure = 0;  ///< the norm of one step's error, relative to that of the waves
  double frequency = 0;  ///< at which the nonlinear term changes the waves
};

/// Now and then repeats a step as two half steps, on a copy, to see what error a step makes.
class StepDoubling {
 public:
  StepDoubling(const Model& model, const Run& run, const StepSettings& settings);

  /// Whether the step after so many is probed.
  bool is_due(std::int64_t steps) const {
    return (steps + 1) * count_ / run_.steps > steps * count_ / run_.steps;
  }
  void remember(const State& before);
  void compare(const State& after, Findings& findings);

 private:
  double nonlinear_frequency(const State& state);

  const Model& model_;
  const Run& run_;
  std::int64_t count_;
  std::unique_ptr<Stepper> half_step_;
  State copy_;
};

}  // namespace gkdv
