#pragma once

#include <array>
#include <cstdint>

#include "goal/band_spectrum.hpp"
#include "goal/goal.hpp"

namespace gkdv {

/// What the flux does to waves that span some range of u.
struct Nonlinearity {
  double speed = 0;   ///< the largest |f'(u)|
  double spread = 0;  ///< the largest f'(u) less the least
  /// Whether it grows at least like u^5, and focuses. Only then can a solution blow up.
  bool may_blow_up = false;

  Nonlinearity() = default;
  /// `range` is of u less the model's background.
  Nonlinearity(const Model& model, const Range& range);

  void transfer(const Archive& archive) {
    archive("speed", speed);
    archive("spread", spread);
    archive("may_blow_up", may_blow_up);
  }
};

/// What can be known of a problem before any step, from its data on a grid far finer than a
/// solve's.
struct Survey {
  double height = 0;
  double peak = 0;           ///< of u less its background
  double noise = 0;          ///< what rounding leaves in the data
  double wavenumber = 0;     ///< the root mean square
  double forcing_turns = 0;  ///< the run's length in the shortest time that the forcing changes in
  double growing_mode = 0;   ///< the highest that negative damping raises, however small it starts
  Nonlinearity nonlinearity;
  BandSpectrum data;
  BandSpectrum waves;  ///< the data, or the harmonics that the flux drives where those are larger
  BandSpectrum radiation;  ///< the part that disperses freely, unlike a soliton's modes
  std::array<double, BandSpectrum::kBands> frequency{};  ///< of a linear wave, with its damping

  void transfer(const Archive& archive) {
    archive("height", height);
    archive("peak", peak);
    archive("noise", noise);
    archive("wavenumber", wavenumber);
    archive("forcing_turns", forcing_turns);
    archive("growing_mode", growing_mode);
    archive("nonlinearity", nonlinearity);
    archive("data", data);
    archive("waves", waves);
    archive("radiation", radiation);
    archive("frequency", frequency);
  }
};

/// A formula is read at `least_points`, or at more if that does not resolve it.
Survey take_survey(const Problem& problem, const Goal& goal, std::int64_t least_points,
                   TransformCache& transforms);

}  // namespace gkdv
