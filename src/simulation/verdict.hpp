#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "schemes/stepper.hpp"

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

/// The equation keeps the balance of mass and energy, so a run that has broken either by a tenth
/// has collapsed.
bool has_collapsed(const Integrals& start, const State& now, const Scales& scales);

/// The worst values of a run, each relative to the size of the solution.
struct Evidence {
  double spectral_tail = 0;
  double cut_off = 0;
  double error = 0;
  double energy_gap = 0;
  double suspicion = 0;
  double projection = 0;
  double undamped = 0;
  double residual = 0;
};

/// What a warning or a failure means, and what to do about it.
struct Advice {
  std::string_view name;
  std::string_view meaning;
  std::string_view cure;
};

struct Warning : Advice {
  double Evidence::*measure = nullptr;  ///< null for one that only the search for a goal raises
  double limit = 0;
};

inline constexpr double kSuspicious = 5e-3;

inline constexpr std::array kWarnings{
    Warning{{"under-resolved", "the spectrum has not decayed at the grid's highest modes",
             "raise domain.N; if the tail stays, lower time.dt"},
            &Evidence::spectral_tail,
            2e-5},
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
         "lower time.dt, or set accuracy.goal, which measures the error"},
        &Evidence::suspicion,
        kSuspicious},
    Warning{{"projection",
             "the projection moves the solution much further than the scheme errs, and may do harm",
             "set scheme.project = false, or raise domain.N"},
            &Evidence::projection,
            1e-3},
    Warning{{"goal-missed",
             "the goal holds only up to the time in the column goal_held_until, and this is the "
             "best result found",
             "see the run's other warnings, which give the cause"}},
    Warning{{"round-off", "the goal lies below what double precision can give here",
             "raise accuracy.goal above error_estimate / wave_height"}},
    Warning{{"rough-data",
             "the data has a jump, a kink or noise, so its spectrum falls too slowly for the goal",
             "smooth the data, as with tanh for a step, or raise accuracy.goal"}},
    Warning{{"blow-up", "the wave grows and narrows on every grid tried, as when it blows up",
             "end the run before that, with time.T"}},
    Warning{{"sensitive", "the solution magnifies even round-off in its data beyond the goal",
             "lower time.T, or study statistics and not single solutions"}},
    Warning{{"fixed-setting",
             "the N, dt, scheme or tolerance that the study gives is too coarse for the goal",
             "leave it out, and gkdv chooses it"}},
    Warning{{"size-limit", "the goal needs more grid points than accuracy.max_N",
             "raise it, shorten the domain, or raise accuracy.goal"}},
    Warning{{"work-limit", "the goal needs more work than accuracy.max_work",
             "raise it, lower time.T, or raise accuracy.goal"}},
    Warning{
        {"undamped", "the step is too long for this scheme to damp what the equation damps at once",
         "take metdrk4, or lower time.dt"},
        &Evidence::undamped,
        1e-3},
    Warning{
        {"wrong-exact",
         "initial.exact does not satisfy the equation, so the errors against it mean nothing",
         "check its signs and coefficients, and the equation's; 'gkdv plan' says what would fit"},
        &Evidence::residual,
        1e-4},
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

std::string without(std::string_view warnings, std::string_view name);

/// The warnings that a run had before its error was measured against other runs.
std::string without_comparison(std::string_view warnings, double suspicion);

/// The warnings once a run's `error` has been measured against another. That clears it of suspicion
/// only if the other is the more trustworthy: a run on a finer grid may have the same error in
/// time.
std::string with_comparison(std::string_view warnings, double error, double suspicion,
                            double suspicion_of_other);

}  // namespace gkdv
