#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>

#include "goal/diagnosis/blow_up.hpp"
#include "goal/diagnosis/blow_up_fit.hpp"
#include "goal/estimate/changed_data.hpp"
#include "goal/estimate/estimate.hpp"

namespace gkdv {

/// The noise of a perturbation, over the data's height: a hundred times its rounding.
inline constexpr double kPerturbation = 2e-14;

/// Within this part of the run, little is lost by beginning anew.
inline constexpr double kEarly = 0.1;

/// Past these, a trial cannot come near the goal, and is abandoned.
struct AbortThresholds {
  double beyond_grid = std::numeric_limits<double>::infinity();
  double drift = std::numeric_limits<double>::infinity();
  double work = std::numeric_limits<double>::infinity();
  double progress = std::numeric_limits<double>::infinity();
  bool at_runaway = false;  ///< see blow_up.hpp

  void transfer(const Archive& archive) {
    archive("beyond_grid", beyond_grid);
    archive("drift", drift);
    archive("work", work);
    archive("progress", progress);
    archive("at_runaway", at_runaway);
  }
};

/// What the cost model's steps have turned out to need: for exponential schemes, and for the
/// others.
using Corrections = std::array<double, 2>;
inline std::size_t family_of(const Scheme& scheme) { return scheme.is_exponential() ? 0 : 1; }

/// How a trial in segments goes beyond those of its setting, by what it sees of its solution.
struct Adaptation {
  /// The grid is refined before it leaves out more than this, up to so many points.
  double tail = std::numeric_limits<double>::infinity();
  std::int64_t most_points = 0;
  std::int64_t multiple = 1;
  /// It takes the steps that the cost model gives for this error, corrected; none if that is 0.
  double error = 0;
  Corrections corrections{1, 1};
  std::int64_t fewest_steps = 0;
  /// It is given up if the steps grow so much that another scheme or start would be better.
  bool may_restart = false;

  /// Whether it finds its own steps, and so is no check of another trial.
  bool is_adaptive() const { return error > 0; }

  void transfer(const Archive& archive) {
    archive("tail", tail);
    archive("most_points", most_points);
    archive("multiple", multiple);
    archive("error", error);
    archive("corrections", corrections);
    archive("fewest_steps", fewest_steps);
    archive("may_restart", may_restart);
  }
};

/// What a trial is to do.
struct TrialPlan {
  enum class Purpose {
    refine,       ///< be better than the trials before
    twin,         ///< repeat its partner, from data with a little noise
    last_coarse,  ///< the goal is out of reach: be the partner of the last trial
    last_fine,    ///< give what can be had
    retime,       ///< repeat its partner, with snapshots at the times of the user's steps
    as_fixed,     ///< be the user's run, with its partner as the truth
    widen,        ///< repeat its partner on a wider domain, to see what its layer has done
    change_data,  ///< repeat its partner from other data, to see what an inherited error does
  };

  Purpose purpose = Purpose::refine;
  Discretisation setting;
  std::optional<std::size_t> partner;  ///< the trial that it is compared with
  std::optional<Warning> cause;        ///< why the refining has ended short of the goal, if it has
  AbortThresholds thresholds;
  Discretisation sequel;  ///< that of the last trial, after `last_coarse`
  Adaptation adaptation;
  DataChange change = DataChange::height;

  void transfer(const Archive& archive) {
    archive("purpose", purpose);
    archive("setting", setting);
    archive("partner", partner);
    archive("cause", cause);
    archive("alarms", thresholds);
    archive("sequel", sequel);
    archive("pace", adaptation);
    archive("change", change);
  }
};

/// What a trial has shown. The search decides from these alone.
struct TrialResult : Estimate {
  enum class Ending {
    reached_end,
    failed,
    grid_too_coarse,
    step_too_long,
    out_of_work,
    ran_away,
    restarted,
    outlasted_event,  ///< that of its partner, by far
  };

  TrialPlan plan;
  Ending ending = Ending::failed;
  double progress = 0;  ///< the part of the run that it covered
  double transforms = 0;
  double work = 0;                   ///< in grid points times transforms
  double height = 0;                 ///< of the waves, which a forcing may have raised
  std::int64_t outgrown_points = 0;  ///< the largest grid that it had to refine
  Discretisation planned;            ///< the plan's, before that gets the segments that were taken
  Discretisation restart;  ///< the scheme, and the steps, with which it should begin again
  Observed observed;
  BandFrequencies
      frequencies;  ///< where they asked for most steps; unknown to a trial that checks another
  DoublingTimes doublings;
  BlowUpLaws fits;   ///< if it has followed a blow-up
  double crest = 0;  ///< the last extreme of u less its background, if it has run away
  double drift = 0;  ///< the larger relative one of mass and energy

  const Discretisation& setting() const { return plan.setting; }
  bool is(TrialPlan::Purpose purpose) const { return plan.purpose == purpose; }
  bool reached_end() const { return ending == Ending::reached_end; }

  void transfer(const Archive& archive) {
    archive("plan", plan);
    archive("ending", ending);
    archive("progress", progress);
    archive("transforms", transforms);
    archive("work", work);
    archive("height", height);
    archive("outgrown_points", outgrown_points);
    archive("planned", planned);
    archive("restart", restart);
    archive("seen", observed);
    archive("tones", frequencies);
    archive("ascent", doublings);
    archive("fits", fits);
    archive("crest", crest);
    archive("drift", drift);
    archive("distance", distance);
    archive("errors", errors);
    archive("error_bars", error_bars);
  }
};

using Trials = std::span<const TrialResult>;

}  // namespace gkdv
