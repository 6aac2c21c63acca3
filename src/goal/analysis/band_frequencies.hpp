#pragma once

// How quickly a solution changes, and from that the steps which a scheme needs.
//
// In the scheme's frame, each band of modes v is taken as one oscillation, with the frequency
// w = |v_tt| / |v_t| and the amplitude a = |v_t| / w. A soliton's modes are slow there, and
// radiation is as quick as its dispersion. With theta = w dt, the band's wavenumber k, the slope f'
// of the flux, and S = f' times the typical wavenumber, n steps leave these errors:
//
//     Gauss, s stages   a n c_s theta^(2s+1)    the lag of its phase; c_s = s!^2 / ((2s)! (2s+1)!)
//                       a d_s theta^(s+1)       in a stiff mode; d_s = s! / (2s+1)!
//     mETDRK4           a n (k f' dt) theta^4   the flux's effect on the oscillation
//                       a n (S dt)^4 theta      the stages' errors, fed back at the rate S
//
// c_s is the error constant of the Pade approximant, and d_s that of the stages' lower order.
// None is larger than a. So radiation that is too weak to matter does not shorten the steps.

#include <array>
#include <cstddef>

#include "goal/analysis/band_spectrum.hpp"
#include "model/solution.hpp"
#include "schemes/catalogue.hpp"

namespace gkdv {

/// No prediction goes beyond so many steps, which no work limit allows.
inline constexpr double kMostSteps = 1e12;

class BandFrequencies {
 public:
  bool is_known() const { return wavenumber_ > 0; }
  /// The f'(u) that a step must follow. A Gauss step takes a typical one into its linear part.
  double speed(const Scheme& scheme) const { return scheme.is_exponential() ? speed_ : spread_; }

  /// The mean of |u| over its largest.
  double occupancy() const { return occupancy_; }

  /// How far the modes of v_t add up at one place: 1 for a few waves, and far less for a sea.
  double coherence() const { return coherence_; }

  /// The rate at which the flux changes the waves, as the scheme's step meets it.
  double flux_rate(const Scheme& scheme) const { return speed(scheme) * wavenumber_ / inertia_; }

  /// Those for this absolute error, if the solution went on like this for the `duration`.
  double steps(const Scheme& scheme, double duration, double error) const;

  void transfer(const Archive& archive);

 private:
  friend class FrequencyFinder;
  using PerBand = std::array<double, BandSpectrum::kBands>;

  std::size_t count_ = 0;
  PerBand amplitudes_{}, frequencies_{};
  PerBand wavenumbers_{}, dampings_{}, free_rates_{};  ///< of a free wave in each one's band
  double speed_ = 0;                                   ///< the largest |f'(u)|
  double coherence_ = 1;
  double spread_ = 0;  ///< the largest f'(u) less the least
  double occupancy_ = 0;
  double wavenumber_ = 0;  ///< the root mean square
  double inertia_ = 1;     ///< at that wavenumber
};

/// Whether v_t and v_tt show how the solution will change. Under a forcing or in a varying medium
/// they do not.
inline bool has_band_frequencies(const Equation& equation) {
  return !equation.forcing && !equation.varies();
}

/// It allocates in its constructor alone.
class FrequencyFinder {
 public:
  /// `model` must outlive it.
  explicit FrequencyFinder(const Model& model);

  /// For values that carry this much noise. It takes three transforms, and is collective. Unless
  /// the equation `has_band_frequencies`, it finds the rate of the flux alone.
  BandFrequencies find(const Solution& solution, double frame_speed, double noise);

 private:
  /// Gives the coherence.
  double differentiate(const Solution& solution, double frame_speed, double width);

  const Model& model_;
  Field work_;
  Spectrum slope_, flux_slope_;  ///< v_t, and forward(f'(v) v_t)
};

}  // namespace gkdv
