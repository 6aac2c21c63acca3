#pragma once

#include <cstdint>
#include <utility>

#include "goal/goal.hpp"
#include "simulation/solver.hpp"

namespace gkdv {

/// The points that a goal gives a wave which is resolved to round-off on `resolving_points`.
std::int64_t points_for_wave(const Goal& goal, std::int64_t resolving_points);

/// A run without a duration. It gives a travelling wave on a grid, and the measures of that. Their
/// errors come from a finer grid.
class UnsteppedRun final : public Solver {
 public:
  UnsteppedRun(Run run, Goal goal, std::int64_t resolving_points, double error_of_wave,
               TransformCache& transforms)
      : run_(std::move(run)),
        goal_(std::move(goal)),
        resolving_points_(resolving_points),
        error_of_wave_(error_of_wave),
        transforms_(transforms) {}

  /// All is done when the outcome is asked for, since that takes a moment.
  void start() override {}
  void transfer(const Archive& /*archive*/) override {}
  void step() override {}
  bool has_ended() const override { return true; }
  double progress() const override { return 1; }
  Outcome outcome() override;

 private:
  Outcome on_grid(std::int64_t points) const;

  Run run_;
  Goal goal_;
  std::int64_t resolving_points_;
  double error_of_wave_;  ///< Newton's last step, as a part of the wave
  TransformCache& transforms_;
};

}  // namespace gkdv
