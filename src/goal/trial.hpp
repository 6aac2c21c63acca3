#pragma once

#include <array>
#include <limits>
#include <vector>

#include "goal/goal.hpp"
#include "goal/survey.hpp"
#include "simulation/observers/drifts.hpp"
#include "simulation/simulation.hpp"

namespace gkdv {

/// What a trial leaves.
struct TrialResult {
  enum class Ending { reached_end, failed, grid_too_coarse, step_too_long };

  Setting setting;
  Ending ending = Ending::failed;
  double progress = 0;        ///< the part of its steps that it took
  BandSpectrum spectrum;      ///< the largest so far in each band
  Nonlinearity nonlinearity;  ///< the strongest so far
  double drift = 0;           ///< the larger relative one of mass and energy
  Outcome outcome;

  bool reached_end() const { return ending == Ending::reached_end; }
  double work() const { return outcome["transforms"] * static_cast<double>(setting.points); }

  void transfer(const Archive& archive) {
    archive("setting", setting);
    archive("ending", ending);
    archive("progress", progress);
    archive("spectrum", spectrum);
    archive("nonlinearity", nonlinearity);
    archive("drift", drift);
    archive("outcome", outcome);
  }
};

/// Past these, a trial cannot come near the goal, and is abandoned.
struct Alarms {
  double beyond_grid = std::numeric_limits<double>::infinity();
  double drift = std::numeric_limits<double>::infinity();
};

/// One solve of a search. It holds its snapshots in memory.
class Trial {
 public:
  /// `run` has the setting's values, and its times.
  Trial(const Run& run, const Alarms& alarms, TransformCache& transforms);

  Solver& solver() { return simulation_; }
  double work() const;
  TrialResult finish();

 private:
  TrialResult result_;
  Simulation simulation_;
};

/// The largest difference at each time for which both have a snapshot, on the finer grid.
std::vector<std::array<double, 2>> differences(const TrialResult& a, const TrialResult& b,
                                               double time_rounding, TransformCache& transforms);

}  // namespace gkdv
