#pragma once

#include <complex>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "measures/orbit.hpp"
#include "waves/levels.hpp"

namespace gkdv {

/// One period of evenly spaced values, which each rank reads in part.
struct Samples {
  std::int64_t size = 0;
  std::function<void(std::int64_t first, std::span<double>)> read;
};

Samples samples_of(std::vector<double> values);
std::vector<double> values_of(const Samples& samples);

/// A wave of zero mean, by its Fourier coefficients from mode 1 on. A grid takes those that it has.
struct Modes {
  std::int64_t highest = 0;
  std::function<std::complex<double>(std::int64_t mode)> coefficient;
  std::function<double()> variance;
  double typical_rms = 0;  ///< known without a look at the coefficients
};

/// Turns a breather's mass and energy into its beta and gamma.
struct BreatherScale {
  double mass_per_beta = 24;
  double energy_per_beta_gamma = 4;

  double beta(double mass) const { return mass / mass_per_beta; }
  double gamma(double mass, double energy) const {
    return energy / (energy_per_beta_gamma * beta(mass));
  }
};

/// What is added to the data.
struct Perturbation {
  std::function<void(std::span<const double> x, std::span<const double> wave, std::span<double>)>
      fill;
  /// The same where the wave has one value, which stands in the place of t.
  WaveAtPoints on_level;
  WaveBounds bounds;

  explicit operator bool() const { return static_cast<bool>(fill); }
};

struct InitialData {
  double time = 0;
  Wave formula;  ///< read at `time`; if empty, `samples` or `modes` holds the data
  /// A quicker way to `formula` at many points, where there is one.
  WaveAtPoints formula_at_points;
  WaveBounds bounds;        ///< of the user's formula
  bool is_costly = false;   ///< the formula has a sum
  double wavenumber = 0;    ///< the highest that is typical of a built-in wave
  double speed = kNoValue;  ///< of a soliton or a periodic wave
  Modes modes;
  Samples samples;
  double samples_offset = 0;  ///< of the first sample from xmin, in periods
  /// Of samples that have their step back already. Their layers may hold waves.
  std::optional<Levels> levels_of_samples;
  Wave exact;                ///< empty if no exact solution is known
  WaveAtPoints typed_exact;  ///< the same, if it is the user's formula
  /// A quicker way to `exact` at successive grid points, where there is one.
  std::function<void(const Grid&, std::int64_t first_point, double t, std::span<double>)>
      exact_on_grid;
  /// How much of the data or the exact solution the domain cuts off, relative to its height.
  double cut_off = 0;
  std::optional<BreatherScale> breather;
  Orbit orbit;
  Perturbation perturbation;  ///< none of the members above includes it
  Levels levels;              ///< `levels_at_ends`, where a layer or the equation needs them
  double noise = 0;           ///< added to the data, over its height, to try the sensitivity to it
};

/// The largest |u| of the whole series, between any grid's points too.
double largest_size(const Modes& modes);

/// Those of the data with its perturbation. A random sea has its mean.
Levels levels_at_ends(const InitialData& data, const Grid& grid);

/// What its waves ride on. In a periodic domain that is 0, unless the data is flat at its ends.
Levels levels_of_waves(const InitialData& data, const Grid& grid);

/// This rank's part of the data, with its perturbation and any step back, on the model's grid.
Field sample(const InitialData& data, const Model& model, TransformCache& transforms);

/// All of it, also in a split run.
std::vector<double> sample_whole(const InitialData& data, const Grid& grid);

/// Fills `u` with this rank's part of the exact solution.
void sample_exact(const InitialData& data, const Model& model, double t, Field& u);

/// This rank's part of `samples`, resampled spectrally if the sizes differ.
Field sample(const Samples& samples, double offset, Transform& to, TransformCache& transforms);

/// The mismatch of value and slope between the ends of the domain, relative to the wave's height.
double seam_mismatch(const WaveAtPoints& wave, double t, const Grid& grid);

/// The same for a table: its roughness across the ends, where that stands out from the inside.
double seam_mismatch(std::span<const double> period);

}  // namespace gkdv
