#pragma once

// Everything that is measured on a run. A line in one of these lists makes its column in the
// results.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

#include "simulation/step_doubling.hpp"
#include "simulation/verdict.hpp"

namespace gkdv {

struct Shape {
  double peak_x = kNoValue;
  double skewness = kNoValue;
  double kurtosis = kNoValue;
};

/// `height` is the distance from the least u to the greatest.
Shape shape_of(const Model& model, const Solution& solution, double height);

/// What is measured on the field at a sample.
struct Sample {
  ErrorNorms error;
  double spectral_tail = kNoValue;
  Range range;  ///< of u, with its background
  Shape shape;
};

/// An invariant since the start.
struct Tracked {
  double first = kNoValue;
  double drift = kNoValue;
  double change = kNoValue;
};

/// A run at one instant. Its integrals are those of u less its background.
struct Instant {
  const Run& run;
  const Model& model;
  const State& state;
  Sample sample;  ///< the latest
  std::span<const Tracked> invariants;

  double t() const { return run.time_at(state.carried.steps); }
  /// The potential of a constant in the flux, which the schemes leave out.
  double constant_potential() const { return model.flux().constant() * state.integrals.momentum; }
  double energy() const { return state.integrals.energy() - constant_potential(); }
  double modified_energy() const {
    return run.scheme->sav
               ? state.integrals.kinetic - state.carried.sav_potential - constant_potential()
               : kNoValue;
  }
  const Supply& supply() const { return state.carried.supply; }
  double with_constant_flux(double supplied) const {
    return supplied - model.flux().constant() * supply().momentum;
  }
  double beta() const {
    return run.initial.breather ? run.initial.breather->beta(state.integrals.mass) : kNoValue;
  }
  double gamma(double energy) const {
    return run.initial.breather ? run.initial.breather->gamma(state.integrals.mass, energy)
                                : kNoValue;
  }
  double mass_bound() const {
    return run.scheme->gauss_stages > 0
               ? 4 * (t() - run.start_time) * state.carried.largest_aliasing
               : kNoValue;
  }
};

struct Diagnostic {
  std::string_view name;
  std::string_view description;
  double (*measure)(const Instant&);
  /// What a series gains from the background. It is kept out of drifts, whose digits it would take.
  double (*of_background)(const Instant&) = [](const Instant&) { return 0.0; };
  /// What damping and forcing have added to an invariant. Its drift is the rest of its change.
  double (*supplied)(const Instant&) = [](const Instant&) { return 0.0; };
};

inline double energy_of_background(const Instant& now) {
  return -now.model.flux().potential_constant() * now.run.grid.length();
}

/// Their places in `kInvariants`.
enum Invariant : std::size_t { kMomentum, kMass, kEnergy, kModifiedEnergy };

/// Measured at every step. Each gives a series, and a column NAME_drift with its largest change.
inline constexpr std::array kInvariants{
    Diagnostic{"momentum", "momentum (u, 1)",
               [](const Instant& now) { return now.state.integrals.momentum; },
               [](const Instant& now) { return now.model.background() * now.run.grid.length(); },
               [](const Instant& now) { return now.supply().momentum; }},
    Diagnostic{"mass", "mass (u, u)", [](const Instant& now) { return now.state.integrals.mass; },
               [](const Instant& now) {
                 const double level = now.model.background();
                 return level * (2 * now.state.integrals.momentum + level * now.run.grid.length());
               },
               [](const Instant& now) { return now.supply().mass; }},
    Diagnostic{"energy", "true energy", [](const Instant& now) { return now.energy(); },
               energy_of_background,
               [](const Instant& now) { return now.with_constant_flux(now.supply().energy); }},
    Diagnostic{
        "modified_energy", "modified energy of a SAV scheme",
        [](const Instant& now) { return now.modified_energy(); }, energy_of_background,
        [](const Instant& now) { return now.with_constant_flux(now.supply().modified_energy); }},
    Diagnostic{"beta", "breather's beta, from the mass",
               [](const Instant& now) { return now.beta(); }},
    Diagnostic{"gamma", "breather's gamma, from the true energy",
               [](const Instant& now) { return now.gamma(now.energy()); }},
    Diagnostic{"gamma_modified", "breather's gamma, from the modified energy",
               [](const Instant& now) { return now.gamma(now.modified_energy()); }},
};

/// Measured at the samples. Each gives a series.
inline constexpr std::array kSampled{
    Diagnostic{"t", "time", [](const Instant& now) { return now.t(); }},
    Diagnostic{"error_linf", "largest absolute error",
               [](const Instant& now) { return now.sample.error.linf; }},
    Diagnostic{"error_l2", "L2 norm of the error",
               [](const Instant& now) { return now.sample.error.l2; }},
    Diagnostic{"mass_bound", "bound on the change of mass through aliasing",
               [](const Instant& now) { return now.mass_bound(); }},
    Diagnostic{"max_abs_u", "largest absolute value of u",
               [](const Instant& now) { return now.sample.range.peak(); }},
    Diagnostic{"spectral_tail", "top tenth of the spectrum over its peak",
               [](const Instant& now) { return now.sample.spectral_tail; }},
    Diagnostic{
        "iterations", "fixed-point iterations so far",
        [](const Instant& now) { return static_cast<double>(now.state.carried.iterations); }},
    Diagnostic{"momentum_change",
               "change of the momentum since the start, beyond what was supplied",
               [](const Instant& now) { return now.invariants[kMomentum].change; }},
    Diagnostic{"mass_change", "change of the mass since the start, beyond what was supplied",
               [](const Instant& now) { return now.invariants[kMass].change; }},
    Diagnostic{"energy_change",
               "change of the true energy since the start, beyond what was supplied",
               [](const Instant& now) { return now.invariants[kEnergy].change; }},
    Diagnostic{"modified_energy_change",
               "change of the modified energy since the start, beyond what was supplied",
               [](const Instant& now) { return now.invariants[kModifiedEnergy].change; }},
    Diagnostic{"momentum_supplied", "momentum that damping and forcing have added",
               kInvariants[kMomentum].supplied},
    Diagnostic{"mass_supplied", "mass that damping and forcing have added",
               [](const Instant& now) {
                 return now.supply().mass + 2 * now.model.background() * now.supply().momentum;
               }},
    Diagnostic{"energy_supplied", "true energy that damping and forcing have added",
               kInvariants[kEnergy].supplied},
    Diagnostic{"max_u", "greatest u on the grid",
               [](const Instant& now) { return now.sample.range.most; }},
    Diagnostic{"min_u", "least u on the grid",
               [](const Instant& now) { return now.sample.range.least; }},
    Diagnostic{"peak_x", "the grid point at which u is greatest",
               [](const Instant& now) { return now.sample.shape.peak_x; }},
    Diagnostic{"skewness", "skewness of u about its mean",
               [](const Instant& now) { return now.sample.shape.skewness; }},
    Diagnostic{"kurtosis", "kurtosis of u about its mean; 3 for a Gaussian",
               [](const Instant& now) { return now.sample.shape.kurtosis; }},
};

inline constexpr std::size_t kSeriesCount = kSampled.size() + kInvariants.size();

constexpr const Diagnostic& series_diagnostic(std::size_t index) {
  return index < kSampled.size() ? kSampled.at(index) : kInvariants.at(index - kSampled.size());
}

/// What a run has gathered so far.
struct Record {
  Integrals start;
  double wave_height = 0;  ///< at the start, as are the next four
  double amplitude = 0;
  double reach = 0;  ///< from the least u to the greatest
  double background = 0;
  Scales scales;
  Range extremes;  ///< of u at the samples
  Findings findings;
  double projected = 0;  ///< the sum of the projection's moves
  std::array<Tracked, kInvariants.size()> invariants;
  Evidence evidence;
  std::int64_t samples = 0;
  std::int64_t snapshots = 0;
  std::int64_t transforms = 0;
  double wall_seconds = 0;
};

/// One number of an ended run, beside the drifts.
struct Summary {
  std::string_view name;
  std::string_view description;
  double (*measure)(const Instant&, const Record&);
};

/// The error that round-off, the spectral tail and a cut-off at the boundary leave at any dt.
double error_floor(const Instant& end, const Record& record);

/// A rough guess of the error over the wave's height, from the run's own evidence.
double suspicion(const Instant& end, const Record& record);

/// Of the initial data, the part that damping removes at once, but that the scheme still holds a
/// tenth of the way through the run.
double undamped_part(const Instant& start);

/// The sum of the projection's moves, if they are much longer than the scheme's errors, or else 0.
double harm_of_projection(const Instant& end, const Record& record);

inline constexpr std::array kSummaries{
    Summary{"t_reached", "time reached", [](const Instant& end, const Record&) { return end.t(); }},
    Summary{"steps", "steps taken",
            [](const Instant& end, const Record&) {
              return static_cast<double>(end.state.carried.steps);
            }},
    Summary{"iterations", "fixed-point iterations in all steps",
            [](const Instant& end, const Record&) {
              return static_cast<double>(end.state.carried.iterations);
            }},
    Summary{"transforms", "real Fourier transforms; a complex one counts twice",
            [](const Instant&, const Record& record) {
              return static_cast<double>(record.transforms);
            }},
    Summary{"wall_seconds", "seconds from set-up to the last step",
            [](const Instant&, const Record& record) { return record.wall_seconds; }},
    Summary{"amplitude", "largest absolute value of the initial data",
            [](const Instant&, const Record& record) { return record.amplitude; }},
    Summary{"wave_height", "largest distance of the initial data from its mean",
            [](const Instant&, const Record& record) { return record.wave_height; }},
    Summary{"error_floor", "estimate of the error that no smaller dt removes", error_floor},
    Summary{"spectral_tail", "largest spectral tail of any sample",
            [](const Instant&, const Record& record) { return record.evidence.spectral_tail; }},
    Summary{"mass_bound", "bound on the change of mass through aliasing",
            [](const Instant& end, const Record&) { return end.mass_bound(); }},
    Summary{"c0_final", "C0 at the end",
            [](const Instant& end, const Record&) {
              return end.run.scheme->sav ? end.state.carried.c0 : kNoValue;
            }},
    Summary{"c0_adjustments", "times that C0 was raised",
            [](const Instant& end, const Record&) {
              return end.run.scheme->sav ? static_cast<double>(end.state.carried.c0_adjustments)
                                         : kNoValue;
            }},
    Summary{"suspicion", "rough guess of the error over wave_height, from drifts and half steps",
            [](const Instant& end, const Record& record) {
              return end.run.probes ? suspicion(end, record) : kNoValue;
            }},
    Summary{"relative_mass_drift", "mass drift over the mass of the waves",
            [](const Instant&, const Record& record) {
              return record.invariants[kMass].drift / record.scales.mass;
            }},
    Summary{"relative_energy_drift", "true energy drift over the size of the waves' energy",
            [](const Instant&, const Record& record) {
              return record.invariants[kEnergy].drift / record.scales.energy;
            }},
    Summary{"relative_modified_energy_drift",
            "modified energy drift over the size of the waves' energy",
            [](const Instant&, const Record& record) {
              return record.invariants[kModifiedEnergy].drift / record.scales.energy;
            }},
    Summary{"background", "the level that was taken from u while it was solved",
            [](const Instant&, const Record& record) { return record.background; }},
    Summary{"highest_u", "greatest u at any sample",
            [](const Instant&, const Record& record) {
              return record.extremes.most >= record.extremes.least ? record.extremes.most
                                                                   : kNoValue;
            }},
    Summary{"lowest_u", "least u at any sample",
            [](const Instant&, const Record& record) {
              return record.extremes.most >= record.extremes.least ? record.extremes.least
                                                                   : kNoValue;
            }},
    Summary{"final_skewness", "skewness of u at the time reached",
            [](const Instant& end, const Record&) { return end.sample.shape.skewness; }},
    Summary{"final_kurtosis", "kurtosis of u at the time reached",
            [](const Instant& end, const Record&) { return end.sample.shape.kurtosis; }},
};

}  // namespace gkdv
