#pragma once

#include <cstdint>

#include "goal/analysis/band_frequencies.hpp"
#include "goal/analysis/dispersion_relation.hpp"
#include "goal/analysis/forced_waves.hpp"
#include "goal/analysis/medium_features.hpp"
#include "goal/analysis/nonlinearity.hpp"
#include "goal/goal.hpp"

namespace gkdv {

/// What can be known of a problem before any step, from its data on a grid finer than a solve's.
struct APrioriAnalysis {
  double height = 0;
  double peak = 0;  ///< of u less its background
  double background = 0;
  double noise = 0;       ///< what rounding leaves in the data
  double wavenumber = 0;  ///< the root mean square
  double unresolved = 0;  ///< the height of a feature of the data that is finer than the analysis
  bool breaks = false;    ///< before the end, for lack of dispersion, as the data alone shows
  Nonlinearity nonlinearity;
  BandSpectrum data;
  BandSpectrum waves;  ///< the data, or the harmonics that the flux drives where those are larger
  BandSpectrum radiation;  ///< the part that disperses freely, unlike a soliton's modes
  DispersionRelation dispersion;
  ForcingTimes forcing;
  ForcedWaves forced;
  MediumFeatures medium;
  double frame_speed = 0;  ///< with which a moving scheme starts
  BandFrequencies frequencies, moving_frequencies;

  const BandFrequencies& frequencies_for(const Scheme& scheme) const {
    return scheme.moves() ? moving_frequencies : frequencies;
  }

  void transfer(const Archive& archive) {
    archive("height", height);
    archive("peak", peak);
    archive("background", background);
    archive("noise", noise);
    archive("wavenumber", wavenumber);
    archive("unseen", unresolved);
    archive("breaks", breaks);
    archive("nonlinearity", nonlinearity);
    archive("data", data);
    archive("waves", waves);
    archive("radiation", radiation);
    archive("free_waves", dispersion);
    archive("forcing", forcing);
    archive("forced", forced);
    archive("medium", medium);
    archive("frame_speed", frame_speed);
    archive("tones", frequencies);
    archive("moving_tones", moving_frequencies);
  }
};

/// A formula is read at `least_points`: at fewer if its structure shows that they do, and at more
/// if those do not resolve it.
APrioriAnalysis analyse_problem(const Problem& problem, const Goal& goal, std::int64_t least_points,
                                TransformCache& transforms);

}  // namespace gkdv
