#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "goal/assumptions.hpp"
#include "goal/control/cost_model.hpp"
#include "goal/control/target.hpp"

namespace gkdv {

/// A search takes about so many times the work of its first trial.
inline constexpr double kWorkOfSearch = 3;

/// Finds the cheapest setting that is likely to reach the allowed error, from the cost
/// model and from what the trials have shown. If it is wrong, the search is slow, but its result is
/// not wrong.
class Planner {
 public:
  /// `target` must outlive it. With `to_round_off`, iterations go on as far as they can.
  Planner(const SearchTarget& target, Trials trials, bool to_round_off = false);

  /// With one step and one grid.
  Discretisation next() const { return choose().setting; }
  /// The same as a trial, and in segments if the goal adapts. It lacks its partner.
  TrialPlan refinement() const;
  /// An adaptive trial that follows a blow-up. The finer one checks the other.
  TrialPlan blow_up_trial(bool is_finer) const;
  /// Of a search that has no trial yet.
  SearchForecast forecast() const;
  /// Whether some trial has asked for more points than are allowed.
  bool has_hit_size_limit() const { return hit_size_limit_; }

  /// With steps rounded up, and the rest to match. A trial that may become the result has a step
  /// for each sample.
  Discretisation complete(const Scheme& scheme, std::int64_t points, double steps,
                          bool may_be_result) const;
  /// A setting whose error is larger in every respect.
  Discretisation coarser(const Discretisation& setting) const;

 private:
  struct Choice {
    Discretisation setting;
    double steps = 0;  ///< that its error needs, before any rounding or other bound
    double cost = 0;   ///< in transforms, with its check
  };

  /// The least factor between the steps of two trials.
  static double step_ratio(const Scheme& scheme);
  std::vector<const Scheme*> candidates() const;
  Choice choose() const;

  // In planner_trials.cpp
  TrialPlan plan_for(const Discretisation& setting) const;
  void plan_adaptive(TrialPlan& plan) const;
  void plan_check(double ratio, Discretisation& setting) const;

  void learn_from_abandoned(const TrialResult& trial);
  void learn_from_whole(const TrialResult& trial, const TrialResult* earlier);
  double shortening_after(const TrialResult& trial) const;
  void learn_points(const TrialResult& trial, bool was_too_coarse);
  void leave_grid_of(const TrialResult& trial);
  bool is_drift_of_grid(const TrialResult& trial);

  /// What a grid may leave out: before a solve refines it, and when it is chosen.
  double tail_of_solve() const;
  double allowed_tail() const;
  double cost_of(const Discretisation& setting) const;
  double predicted_steps(const Scheme& scheme, std::int64_t points) const;
  /// At least these, and so many that the estimate can trust them.
  double resolving_steps(const Scheme& scheme, double steps) const;
  void add_parts(Discretisation& setting, std::int64_t least) const;
  /// At least these, and so many that the estimate can trust them.
  std::int64_t resolving_points(std::int64_t points) const;

  const SearchTarget& target_;
  CostModel cost_model_;
  std::int64_t intervals_;  ///< of which the steps are a multiple
  std::int64_t result_intervals_;

  std::int64_t points_ = 0;  ///< of the next trial
  double least_points_ = 0;
  std::int64_t first_points_ = 0;  ///< of a trial in segments
  Corrections corrections_{1, 1};
  std::array<const TrialResult*, 2> drifted_{};  ///< the latest of each that drifted too far
  const Scheme* latest_scheme_ = nullptr;
  double least_steps_ = 0;                 ///< for that scheme
  bool keeps_scheme_ = false;              ///< its next trial needs only more steps
  const TrialResult* furthest_ = nullptr;  ///< of the trials that know their band frequencies
  int restarts_ = 0;
  bool is_unstable_;           ///< a trial has run away, or errors have grown
  Observed observed_;          ///< by the latest trial
  Discretisation whole_;       ///< of the latest trial that reached the end
  double event_progress_ = 1;  ///< of that trial, which an event may have ended
  double tightening_ = 1;      ///< of the grid and the iteration, which grows with every miss
  bool to_round_off_;
  bool hit_size_limit_ = false;
};

}  // namespace gkdv
