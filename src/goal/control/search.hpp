#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "goal/control/decide.hpp"
#include "goal/control/trial.hpp"
#include "simulation/stopwatch.hpp"

namespace gkdv {

/// Solves a problem to a goal. It does the trials that `decide` asks for, and has each measured by
/// the `Estimator`. The outcome is one of them, with the snapshots that were asked for.
class Search final : public Solver {
 public:
  /// `run` has the values that the goal does not choose.
  Search(Run run, Goal goal, TransformCache& transforms);

  void start() override;
  void transfer(const Archive& archive) override;
  void step() override;
  bool has_ended() const override { return !decision_.next; }
  double progress() const override;
  Outcome outcome() override;
  /// Of all trials so far, in grid points times transforms.
  double work() const;
  /// The trial that has given the result, to be done again. The search must outlive it.
  std::unique_ptr<Trial> repeat_result() const;

 private:
  Run run_for(const TrialPlan& plan) const;
  void watch_blow_up(const TrialPlan& plan, Run& run) const;
  void decide_next();
  /// Against its partner. A solve on a wider domain adds to the estimate of that.
  void estimate_latest();
  /// Adds the warnings, from the result's errors without and with those that no solve can lower.
  void judge(const Estimate& own, const Estimate& whole, Warning cause_of_rest,
             Outcome& outcome) const;
  void add_choices(const Discretisation& setting, Outcome& outcome) const;

  Run run_;
  Goal goal_;
  TransformCache& transforms_;
  Stopwatch watch_;
  APrioriAnalysis analysis_;
  std::unique_ptr<SearchTarget> target_;
  std::vector<TrialResult> trials_;
  std::vector<Outcome> outcomes_;  ///< of those; empty once no decision can need one
  Decision decision_;
  std::optional<Trial> trial_;  ///< the one under way
};

}  // namespace gkdv
