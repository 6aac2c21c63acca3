#pragma once

#include <vector>

#include "waves/wave_equation.hpp"

namespace gkdv {

/// A wave that travels without change, computed to round-off: a periodic one, or a solitary one on
/// a periodic domain. Its equation is taken at its present time, without damping and forcing.
class TravellingWave {
 public:
  TravellingWave(const WaveTerms& terms, WaveProfile profile);

  /// At this distance from the crest.
  double operator()(double distance) const;

  bool is_solitary() const { return is_solitary_; }
  double period() const { return period_; }
  double speed() const { return speed_; }
  double level() const { return level_; }
  /// Of the wave less its level.
  const Cosines& modes() const { return modes_; }
  /// The largest distance from the level.
  double peak() const { return largest_size_in(values_); }
  /// The root mean square.
  double wavenumber() const;
  /// Its size at the ends of the period, over its peak.
  double cut_off() const { return cut_off_of(values_); }
  /// What round-off and its grid have left, over its peak.
  double error() const { return error_; }

 private:
  bool is_solitary_;
  double period_, speed_, level_, error_;
  Cosines modes_;
  std::vector<double> values_;  ///< so close together that local polynomials join them to round-off
};

}  // namespace gkdv
