#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "goal/planner.hpp"
#include "simulation/stopwatch.hpp"

namespace gkdv {

/// Solves a problem to a goal, a step at a time, so that its caller can save or stop it between any
/// two.
///
/// It solves again and again, each time with another grid, step and tolerance, until two solves
/// agree at every snapshot. Where the user has fixed some of these, that result then stands in for
/// the truth, and the user's run is measured against it.
class Search final : public Solver {
 public:
  /// `run` has the values that the goal does not choose.
  Search(Run run, const Goal& goal, TransformCache& transforms);

  Outlook outlook();

  void start() override;
  void step() override;
  bool has_ended() const override { return phase_ == Phase::ended; }
  double work() const { return work_ + (trial_ ? trial_->work() : 0); }
  /// Roughly, the part that is done: the trial under way is likely to need a check.
  double progress() const override { return work() / (work() + 2 * Planner::work(setting_)); }

  /// Once it has ended: the run that it gives, with the snapshots that were asked for.
  Outcome outcome() override { return has_ended() && best_ ? best_->outcome : Outcome(); }
  void transfer(const Archive& archive) override;

 private:
  enum class Phase {
    refining,

    nudged,       ///< the best trial again, from data with a little noise
    last_coarse,  ///< the goal is out of reach, and two trials that run to their end are left
    last_fine,
    retimed,  ///< the best trial again, with snapshots at the times of the user's steps
    as_fixed,
    ended
  };

  /// A distance from the truth at each time.
  using Errors = std::vector<std::array<double, 2>>;

  bool has_fixed_values() const;
  Run run_for(const Setting& setting) const;
  void begin_trial(Phase phase, const Setting& setting);
  void prepare_trial();
  void judge(TrialResult latest);
  void refine(TrialResult latest);
  bool has_stagnated(const Setting& earlier);
  void go_on(const Setting& next, double progress);
  void judge_nudged(const TrialResult& nudged);
  void give_up(std::string_view cause, Setting setting);
  void end_free_search(std::string_view cause);
  void begin_fixed();
  void judge_fixed(TrialResult latest);
  Errors estimate(const TrialResult& kept, const TrialResult& other) const;
  double least_error(const Setting& setting) const;
  double goal() const { return goal_.error * planner_.survey().height; }
  void conclude();

  Run run_;
  const Problem& problem_ = run_.problem;
  Goal goal_;
  TransformCache& transforms_;
  Planner planner_;
  Stopwatch watch_;

  Phase phase_ = Phase::refining;
  Setting setting_;  ///< of the trial under way
  Setting waiting_;  ///< of the one to follow
  std::optional<Trial> trial_;
  std::optional<TrialResult> best_;   ///< the latest to reach T
  std::optional<TrialResult> truth_;  ///< what the user's run is measured against
  Errors errors_;                     ///< of the best
  Errors truth_errors_;
  std::string cause_;               ///< why the goal may be missed
  double failing_time_ = kNoValue;  ///< in a blow-up
  double best_score_ = 0;
  double effort_at_best_ = 0;
  bool is_known_steady_ = false;  ///< a little noise in the data has stayed little
  std::int64_t trials_ = 0;
  double work_ = 0;
  double transform_count_ = 0;
};

}  // namespace gkdv
