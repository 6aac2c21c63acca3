#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "simulation/observer.hpp"
#include "simulation/solver.hpp"
#include "simulation/trigger.hpp"

namespace gkdv {

/// One solve: an integrator, and the observers that watch it.
class Simulation final : public Solver {
 public:
  Simulation(Run run, Observers observers, TransformCache& transforms);

  void start() override;
  void transfer(const Archive& archive) override;
  void step() override;
  bool has_ended() const override { return ending_.has_value(); }
  double progress() const override { return integrator_.progress(); }
  Outcome outcome() override;

  /// Stores a sample beside those that are scheduled, if the series will have a place left.
  void sample_if_room();

  /// As `Integrator::begin_segment`. Output stays due at its times, and unless those were given it
  /// is made at the first step that reaches them.
  void begin_segment(std::int64_t points, std::int64_t steps);

  const Integrator& integrator() const { return integrator_; }

 private:
  Ending advance();
  Ending look_for_event();
  void fit_copies_to_grid();
  Ending sample_within_step();
  void sample_or_end();
  void sample(bool is_stored);
  void end(Status status);

  Run run_;
  Observers observers_;
  Quantities quantities_;
  Integrator integrator_;
  std::optional<Trigger> trigger_;
  Schedule schedule_;  ///< of the samples
  /// For samples between the steps.
  struct Copies {
    explicit Copies(const Integrator& now) : before(now.model()), side(now, now.segment().dt()) {}

    State before;
    SideStepper side;
  };
  std::optional<Copies> copies_;
  std::vector<std::vector<double>> series_;
  std::int64_t samples_ = 0;        ///< how many are stored
  std::int64_t sampled_step_ = -1;  ///< of the latest of those
  Ending ending_;
};

}  // namespace gkdv
