#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>

#include "goal/blow_up.hpp"
#include "goal/error_bars.hpp"
#include "simulation/simulation.hpp"

namespace gkdv {

/// The noise of a nudge, over the data's height: a hundred times its rounding.
inline constexpr double kNudge = 2e-14;

/// Past these, a trial cannot come near the goal, and is abandoned.
struct Alarms {
  double beyond_grid = std::numeric_limits<double>::infinity();
  double drift = std::numeric_limits<double>::infinity();

  void transfer(const Archive& archive) {
    archive("beyond_grid", beyond_grid);
    archive("drift", drift);
  }
};

/// What a trial is to do.
struct TrialPlan {
  enum class Purpose {
    refine,       ///< be better than the trials before
    nudge,        ///< repeat its partner, from data with a little noise
    last_coarse,  ///< the goal is out of reach: be the partner of the last trial
    last_fine,    ///< give what can be had
    retime,       ///< repeat its partner, with snapshots at the times of the user's steps
    as_fixed,     ///< be the user's run, with its partner as the truth
  };

  Purpose purpose = Purpose::refine;
  Setting setting;
  std::optional<std::size_t> partner;  ///< the trial that it is compared with
  std::optional<Warning> cause;        ///< why the refining has ended short of the goal, if it has
  Alarms alarms;
  Setting sequel;  ///< that of the last trial, after `last_coarse`

  void transfer(const Archive& archive) {
    archive("purpose", purpose);
    archive("setting", setting);
    archive("partner", partner);
    archive("cause", cause);
    archive("alarms", alarms);
    archive("sequel", sequel);
  }
};

/// What a trial has shown. The search decides from these alone.
struct TrialResult {
  enum class Ending { reached_end, failed, grid_too_coarse, step_too_long };

  TrialPlan plan;
  Ending ending = Ending::failed;
  double progress = 0;  ///< the part of the run that it covered
  double transforms = 0;
  double height = 0;  ///< of the waves, which a forcing may have raised
  Seen seen;
  Ascent ascent;
  double drift = 0;      ///< the larger relative one of mass and energy
  double distance = 0;   ///< the largest from its partner
  Errors errors;         ///< empty unless it has been measured
  ErrorBars error_bars;  ///< likewise

  const Setting& setting() const { return plan.setting; }
  bool is(TrialPlan::Purpose purpose) const { return plan.purpose == purpose; }
  bool reached_end() const { return ending == Ending::reached_end; }
  double work() const { return transforms * static_cast<double>(setting().points); }

  void transfer(const Archive& archive) {
    archive("plan", plan);
    archive("ending", ending);
    archive("progress", progress);
    archive("transforms", transforms);
    archive("height", height);
    archive("seen", seen);
    archive("ascent", ascent);
    archive("drift", drift);
    archive("distance", distance);
    archive("errors", errors);
    archive("error_bars", error_bars);
  }
};

using Trials = std::span<const TrialResult>;

/// One solve of a search. It holds its snapshots in memory.
class Trial {
 public:
  /// `run` has the plan's setting, and its times.
  Trial(const Run& run, const TrialPlan& plan, TransformCache& transforms);

  Solver& solver() { return simulation_; }
  /// So far, with no errors yet.
  const TrialResult& result() const { return result_; }

 private:
  TrialResult result_;
  Simulation simulation_;
};

}  // namespace gkdv
