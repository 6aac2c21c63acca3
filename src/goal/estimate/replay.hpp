#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "goal/estimate/shared_error.hpp"
#include "measures/meter.hpp"
#include "simulation/outcome.hpp"

namespace gkdv {

/// A change of the solution, by its modes and their coefficients.
using AddedWaves = std::vector<std::pair<std::int64_t, std::complex<double>>>;

AddedWaves scaled(AddedWaves waves, std::complex<double> factor);

/// Reads the measures of one solve's snapshots, in their order, and of solutions near to those. All
/// its functions are collective.
class Replay {
 public:
  Replay(const Problem& problem, const Measures& measures, const Outcome& outcome,
         TransformCache& transforms);

  const std::vector<double>& read(const Snapshot& snapshot);
  /// Its own integrals over time are sums over the snapshots, which serve to show what a change
  /// does. These numbers have the true ones, at the latest reading.
  void take_integrals(Numbers numbers);
  /// The latest reading again, with waves added, and a `moment` later by an Euler step. In an
  /// integral over time, the waves count as if they had been there throughout.
  std::vector<double> read_near(const AddedWaves& waves, double moment);
  /// The same without waves, and with each `first` taken from another reading.
  std::vector<double> read_with_firsts(Numbers other, double moment);

  /// The latest snapshot less the other's, in the interior.
  AddedWaves difference_from(const Replay& other);
  /// Those waves, in the phases in which they are likely to matter. One beyond the grid goes into
  /// its last mode, so high that its derivative of this order stays the same.
  AddedWaves in_phase(std::span<const MissedWave> missed, double order);

 private:
  std::int64_t strongest_mode(std::int64_t first, std::int64_t count);

  const Measures& measures_;
  std::vector<std::size_t> integrals_;  ///< their places
  Model model_;
  Meter meter_;
  Solution solution_;
  Spectrum slope_;  ///< u_t, once it has been needed
  bool has_slope_ = false;
  std::vector<double> numbers_, before_;
};

}  // namespace gkdv
