#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "schemes/projection.hpp"
#include "simulation/outcome.hpp"
#include "simulation/side_step.hpp"

namespace gkdv {

/// The numeric cells of a run that has not ended: names and descriptions, in the order of
/// `results()`.
std::vector<Cell> result_cells();

/// One run, a step at a time, so that its caller can save or stop it between any two.
class Simulation {
 public:
  using SnapshotObserver = std::function<void(std::int64_t index, double t, const Field& u)>;

  Simulation(Run run, TransformCache& transforms, SnapshotObserver on_snapshot = {});
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  /// Begins with the initial data.
  void start();
  /// Begins where `saved_scalars` were taken, once the caller has refilled `saved_fields` and
  /// `series`.
  void restore(std::span<const double> scalars);
  void step();

  /// How far a run had got when its scalars were saved. Steps are -1 for an unused or torn slot.
  struct Position {
    std::int64_t steps = -1;
    std::int64_t samples = 0;
    std::int64_t snapshots = 0;
  };
  static Position saved_position(std::span<const double> scalars);

  static const std::vector<std::string>& scalar_names();
  std::vector<double> saved_scalars();
  std::vector<Field*> saved_fields();

  Status status() const { return status_; }
  const Run& run() const { return run_; }
  const Model& model() const { return model_; }
  const State& state() const { return state_; }
  /// The solution, with the background that `state` lacks.
  const Field& u() { return with_background(state_.u); }
  const Record& record() const { return record_; }
  /// All samples of `series_diagnostic(index)`; those not yet taken are NaN.
  std::span<double> series(std::size_t index) { return series_of(series_, index); }
  std::span<double> all_series() { return series_; }
  /// Brings the time and the transforms in `record` up to date.
  void update_costs();
  std::vector<Cell> results() const;
  Outcome outcome();
  std::string warnings() const { return warnings_for(record_.evidence); }

 private:
  Instant now() const { return {run_, model_, state_, sample_, record_.invariants}; }
  const Field& with_background(const Field& u);
  void take_snapshot(double t, const Field& u);
  StepResult take_snapshots_within_step();
  void foresee_growth();
  void follow_growth();
  void probe();
  void prepare();
  void track_invariants();
  void record_if_due();
  void take_sample(bool store);
  void end(Status status);

  std::chrono::steady_clock::time_point clock_ = std::chrono::steady_clock::now();
  Run run_;
  TransformCache& transforms_;
  SnapshotObserver on_snapshot_;
  Model model_;
  State state_;
  StepSettings settings_;
  std::unique_ptr<Stepper> stepper_;
  std::optional<Projection> projection_;
  std::optional<StepDoubling> probe_;
  std::optional<SideStep> side_step_;
  Record record_;
  std::vector<double> series_;
  Field exact_;
  Field whole_;  ///< u with its background
  Sample sample_{.spectral_tail = 0};
  std::int64_t counted_transforms_;
  std::int64_t next_due_ = 0;  ///< the step of the next sample
  double next_snapshot_ = 0;   ///< its time
  Status status_ = Status::pending;
};

}  // namespace gkdv
