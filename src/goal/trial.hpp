#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "goal/goal.hpp"
#include "goal/survey.hpp"
#include "simulation/simulation.hpp"

namespace gkdv {

struct Snapshot {
  double t = 0;
  std::vector<double> u;  ///< this rank's part
};

/// What a trial leaves.
struct TrialResult {
  enum class Ending { reached_end, failed, grid_too_coarse, step_too_long };

  Setting setting;
  Ending ending = Ending::failed;
  double progress = 0;  ///< the part of its steps that it took
  std::vector<Snapshot> snapshots;
  BandSpectrum spectrum;      ///< the largest so far in each band
  Nonlinearity nonlinearity;  ///< the strongest so far
  double drift = 0;           ///< the larger relative one of mass and energy
  Outcome outcome;

  bool reached_end() const { return ending == Ending::reached_end; }
  double work() const { return outcome["transforms"] * static_cast<double>(setting.points); }
};

/// Past these, a trial cannot come near the goal, and is abandoned.
struct Alarms {
  double beyond_grid = std::numeric_limits<double>::infinity();
  double drift = std::numeric_limits<double>::infinity();
};

/// One solve of a search, a step at a time. It holds its snapshots in memory.
class Trial {
 public:
  /// `run` has the setting's values, and its times.
  Trial(Run run, const Alarms& alarms, TransformCache& transforms);

  void start();
  /// False once it has ended or is abandoned.
  bool step();
  TrialResult finish();
  double work() const;

  /// Saves it, or restores it in place of `start`.
  void transfer(LineArchive& archive);

 private:
  bool look();

  Alarms alarms_;
  TrialResult result_;
  Simulation simulation_;
  std::int64_t transforms_before_;
};

/// The largest difference at each time for which both have a snapshot, on the finer grid.
std::vector<std::array<double, 2>> differences(const TrialResult& a, const TrialResult& b,
                                               double time_rounding, TransformCache& transforms);

void transfer_members(LineArchive& archive, TrialResult& trial);

inline void transfer_members(LineArchive& archive, Setting& setting) {
  archive(setting.scheme, setting.points, setting.steps, setting.tolerance);
}

inline void transfer_members(LineArchive& archive, Snapshot& snapshot) {
  archive(snapshot.t, snapshot.u);
}

inline void transfer_members(LineArchive& archive, Cell& cell) { archive(cell.name, cell.value); }

}  // namespace gkdv
