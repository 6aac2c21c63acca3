#pragma once

// Changes the step and the grid of a trial as it goes.
//
// An adaptive trial takes the steps that the cost model gives for its latest band frequencies. One
// that checks another takes the segments of its setting, which are that other's, refined. Both
// refine their grid before the solution outgrows it, and never coarsen it. An adaptive trial
// may also ask to begin anew.
//
// Each step divides the time between two checks. So at a check it can change to any such length,
// and between checks only to those that fit into the time that is left.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "goal/control/cost_model.hpp"
#include "goal/control/trial_monitor.hpp"

namespace gkdv {

class StepController {
 public:
  struct Change {
    std::int64_t points;
    std::int64_t steps_left;
  };

  /// `problem` and `analysis` must outlive it.
  StepController(const Problem& problem, const APrioriAnalysis& analysis, const TrialPlan& plan);

  bool has_outgrown_grid(const Inspection& inspection) const;
  /// Works out what the solution needs from now on.
  void consider(const Integrator& now, const Inspection& inspection);
  /// How to begin again, if that is better than going on.
  std::optional<Discretisation> restart(const Integrator& now, const Inspection& inspection) const;
  /// What must change before the next step, if anything.
  std::optional<Change> change(const Integrator& now);

  std::vector<PlannedSegment> segments_taken(const Integrator& now) const;

  void transfer(const Archive& archive);

 private:
  /// The most that the setting's segments ask for during the next step.
  PlannedSegment planned(const Integrator& now);
  /// The fewest steps from `wanted` on that can be begun now.
  std::int64_t fitting(const Integrator& now, double wanted) const;
  std::int64_t adaptive_steps(const Integrator& now) const;
  std::int64_t scheduled_steps(const Integrator& now, std::int64_t wanted) const;

  CostModel cost_model_;
  const APrioriAnalysis& analysis_;
  Discretisation setting_;
  Adaptation adaptation_;
  double first_predicted_ = 0;         ///< of the steps, from the data
  std::vector<PlannedSegment> taken_;  ///< the last is under way
  std::size_t place_ = 0;              ///< in the setting's segments
  std::int64_t wanted_points_ = 0;
  double wanted_steps_ = 0;
};

}  // namespace gkdv
