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
};

/// A formula is read at `least_points`, or at more if that does not resolve it.
Survey take_survey(const Run& problem, const Goal& goal, std::int64_t least_points,
                   TransformCache& transforms);

inline void transfer_members(LineArchive& archive, Nonlinearity& value) {
  archive(value.speed, value.spread, value.may_blow_up);
}

inline void transfer_members(LineArchive& archive, Survey& survey) {
  archive(survey.height, survey.peak, survey.noise, survey.wavenumber, survey.forcing_turns,
          survey.growing_mode, survey.nonlinearity, survey.data, survey.waves, survey.radiation,
          survey.frequency);
}

}  // namespace gkdv
