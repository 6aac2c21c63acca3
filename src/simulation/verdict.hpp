#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "model/solution.hpp"

namespace gkdv {

enum class Status { pending, partial, ok, diverged, stalled };

inline constexpr std::array<std::string_view, 5> kStatusNames{"pending", "partial", "ok",
                                                              "diverged", "stalled"};

constexpr std::string_view name(Status status) {
  return kStatusNames.at(static_cast<std::size_t>(status));
}
constexpr bool has_ended(Status status) { return status >= Status::ok; }

/// Text that is no status, as after a torn write, counts as pending.
Status parse_status(std::string_view text);

/// The equation conserves mass and energy, so a run that has changed either by a tenth has
/// collapsed.
bool has_collapsed(const Integrals& start, const Integrals& now, const Scales& scales);

/// The worst values of a run, each relative to the size of the solution.
struct Evidence {
  double spectral_tail = 0;
  double cut_off = 0;
  double error = 0;
  double energy_gap = 0;
  double suspicion = 0;
  double projection = 0;
};

/// What a warning or a failure means, and what to do about it.
struct Advice {
  std::string_view name;
  std::string_view meaning;
  std::string_view cure;
};

struct Warning : Advice {
  double Evidence::*measure;
  double limit;
};

inline constexpr double kSuspicious = 5e-3;

inline constexpr std::array kWarnings{
    Warning{{"under-resolved", "the spectrum has not decayed at the grid's highest modes",
             "raise domain.N; if the tail stays, lower time.dt"},
            &Evidence::spectral_tail,
            1e-6},
    Warning{{"boundary",
             "the domain cuts off the data or the exact solution, or the data is not periodic",
             "widen the domain, or make it a whole number of periods"},
            &Evidence::cut_off,
            1e-6},
    Warning{{"inaccurate", "the error is a sizeable part of the solution",
             "lower time.dt, or take a scheme of higher order"},
            &Evidence::error,
            2e-2},
    Warning{{"energy-gap", "the true energy has parted from the conserved modified energy",
             "lower time.dt, raise the order, or set scheme.project = true"},
            &Evidence::energy_gap,
            1e-4},
    Warning{
        {"suspect",
         "no error was measured, but the run's drifts or probing half steps point to a large one",
         "lower time.dt, or take a scheme of higher order; a second dt in the list measures the "
         "error"},
        &Evidence::suspicion,
        kSuspicious},
    Warning{{"projection",
             "the projection moves the solution much further than the scheme errs, and may do harm",
             "set scheme.project = false, or raise domain.N"},
            &Evidence::projection,
            1e-3},
};

inline constexpr std::array kFailures{
    Advice{"diverged", "mass or energy changed by a tenth, or the numbers overflowed",
           "lower time.dt or raise domain.N; if it fails at the same time for all of them, the "
           "solution blows up"},
    Advice{"stalled", "the stage iteration did not converge",
           "lower time.dt, or raise scheme.max_iterations; if it stalls at the same time for any "
           "dt, the solution blows up"},
};

/// The names of the warnings that `evidence` raises or `earlier` holds, separated by spaces.
std::string warnings_for(const Evidence& evidence, std::string_view earlier = {});

/// The warnings that a run had before its error was measured against other runs.
std::string without_comparison(std::string_view warnings, double suspicion);

/// The warnings once a run's `error` has been measured against another. That clears it of suspicion
/// only if the other is the more trustworthy: a run on a finer grid may have the same error in
/// time.
std::string with_comparison(std::string_view warnings, double error, double suspicion,
                            double suspicion_of_other);

}  // namespace gkdv
