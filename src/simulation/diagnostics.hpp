#pragma once

// Everything that is measured on a run. A line in one of these lists makes its column in the
// results.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

#include "simulation/run.hpp"
#include "simulation/verdict.hpp"

namespace gkdv {

inline constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

struct ErrorNorms {
  double linf = kNoValue;
  double l2 = kNoValue;
};

/// The norms of a - b on a grid of this spacing.
ErrorNorms difference(const Field& a, const Field& b, double spacing, Transform& transform);

/// A run at one instant. The errors and the tail are those of the latest sample.
struct Instant {
  const Run& run;
  const State& state;
  ErrorNorms error;
  double spectral_tail = kNoValue;

  double t() const { return run.time_at(state.carried.steps); }
  /// The potential of a constant in the flux, which the schemes leave out.
  double constant_potential() const {
    return run.equation.flux.constant() * state.integrals.momentum;
  }
  double energy() const { return state.integrals.energy() - constant_potential(); }
  double modified_energy() const {
    return run.scheme->sav
               ? state.integrals.kinetic - state.carried.sav_potential - constant_potential()
               : kNoValue;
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
};

/// Measured at every step. Each gives a series, and a column NAME_drift with its largest change.
inline constexpr std::array kInvariants{
    Diagnostic{"momentum", "momentum (u, 1)",
               [](const Instant& now) { return now.state.integrals.momentum; }},
    Diagnostic{"mass", "mass (u, u)", [](const Instant& now) { return now.state.integrals.mass; }},
    Diagnostic{"energy", "true energy", [](const Instant& now) { return now.energy(); }},
    Diagnostic{"modified_energy", "modified energy of a SAV scheme",
               [](const Instant& now) { return now.modified_energy(); }},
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
               [](const Instant& now) { return now.error.linf; }},
    Diagnostic{"error_l2", "L2 norm of the error", [](const Instant& now) { return now.error.l2; }},
    Diagnostic{"mass_bound", "bound on the change of mass through aliasing",
               [](const Instant& now) { return now.mass_bound(); }},
    Diagnostic{"max_abs_u", "largest absolute value of u",
               [](const Instant& now) { return now.state.integrals.peak; }},
    Diagnostic{"spectral_tail", "top tenth of the spectrum over its peak",
               [](const Instant& now) { return now.spectral_tail; }},
    Diagnostic{
        "iterations", "fixed-point iterations so far",
        [](const Instant& now) { return static_cast<double>(now.state.carried.iterations); }},
};

inline constexpr std::size_t kSeriesCount = kSampled.size() + kInvariants.size();

constexpr const Diagnostic& series_diagnostic(std::size_t index) {
  return index < kSampled.size() ? kSampled.at(index) : kInvariants.at(index - kSampled.size());
}

/// What a run has gathered so far.
struct Record {
  Integrals start;
  double wave_height = 0;  ///< at the start
  struct Tracked {
    double first = kNoValue;
    double drift = kNoValue;
  };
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

/// The relative error that round-off leaves after so many steps.
double round_off_floor(double steps);

/// The error that round-off, the spectral tail and a cut-off at the boundary leave at any dt.
double error_floor(const Instant& end, const Record& record);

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
            [](const Instant&, const Record& record) { return record.start.peak; }},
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
};

}  // namespace gkdv
