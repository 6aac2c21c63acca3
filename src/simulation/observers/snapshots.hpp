#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "simulation/observer.hpp"

namespace gkdv {

/// Hands out the solution at the times that were asked for. It reaches a time between two steps by
/// a shorter step on a copy, since interpolation would fall short of the scheme's order.
class Snapshots final : public StepObserver {
 public:
  Snapshots(const Run& run, SnapshotSink sink);

  void fit_to_grid(const Integrator& now) override;
  void start(const Integrator& now) override;
  void before_step(const Integrator& now) override;
  Ending judge_step(const Integrator& now) override;
  Ending after_step(const Integrator& now) override;
  void after_failure(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

 private:
  void take_last(const Integrator& now);
  void take(const Integrator& now, double t, const Field& waves);

  SnapshotSink sink_;
  bool meets_times_;  ///< exactly, and not at the next step
  Schedule schedule_;
  std::int64_t places_;
  std::int64_t taken_ = 0;
  double latest_ = kNoValue;  ///< the time of the last one taken
  std::optional<SideStepper> side_;
  double side_dt_ = 0;
  std::vector<Snapshot> held_;  ///< if there is no sink
};

}  // namespace gkdv
