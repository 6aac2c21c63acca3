#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/archive.hpp"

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

/// What a warning or a failure means, and what to do about it.
struct Advice {
  std::string_view name;
  std::string_view meaning;
  std::string_view cure;
  std::string_view cure_with_goal;  ///< if that differs, since gkdv may have chosen dt and N
};

/// Their order is that of `kWarnings`, and of their bits in a results file. Only add to the end.
enum class Warning {
  under_resolved,
  boundary,
  inaccurate,
  energy_gap,
  suspect,
  projection,
  goal_missed,
  round_off,
  rough_data,
  blow_up,
  sensitive,
  fixed_setting,
  size_limit,
  work_limit,
  undamped,
  wrong_exact,
  rough_forcing,
  passed_over,
  dealiased,
  inherited,
  narrow_layer,
  short_domain,
  unsure_rate,
  always_holds,
  never_holds,
  undecided,
  breaks
};

inline constexpr std::array kWarnings{
    Advice{"under-resolved", "the spectrum has not decayed at the grid's highest modes",
           "raise domain.N; if the tail stays, lower time.dt"},
    Advice{"boundary",
           "the domain cuts off the data or the exact solution, or the data or its flux is not "
           "periodic",
           "widen the domain, or make it a whole number of periods; for a step, give "
           "domain.absorbing"},
    Advice{"inaccurate", "the error is a sizeable part of the solution",
           "lower time.dt, or take a scheme of higher order", "lower accuracy.goal"},
    Advice{"energy-gap", "the true energy has parted from the conserved modified energy",
           "lower time.dt, raise the order, or set scheme.project = true"},
    Advice{"suspect",
           "no error was measured, but the run's drifts or probing half steps point to a large one",
           "lower time.dt, or set accuracy.goal, which measures the error"},
    Advice{"projection",
           "the projection moves the solution much further than the scheme errs, and may do harm",
           "set scheme.project = false, or raise domain.N"},
    Advice{"goal-missed",
           "the goal holds only up to the time in the column goal_held_until, and this is the "
           "best result found",
           "see the run's other warnings, which give the cause"},
    Advice{"round-off", "the goal lies below what double precision can give here",
           "raise accuracy.goal above error_estimate / wave_height"},
    Advice{"rough-data",
           "the data has a jump, a kink or noise, so its spectrum falls too slowly for the goal",
           "smooth the data, as with tanh for a step, or raise accuracy.goal"},
    Advice{"blow-up",
           "the wave blows up: its growth speeds up towards one time on finer grids and steps, and "
           "the equation has nothing to stop it",
           "end the run before that, with time.T"},
    Advice{"sensitive",
           "the solution is chaotic or unstable: it magnifies even round-off, so no step or grid "
           "gives it point by point",
           "lower time.T, or study statistics and not single solutions"},
    Advice{"fixed-setting",
           "the N, dt, scheme or tolerance that the study gives is too coarse for the goal",
           "leave it out, and gkdv chooses it"},
    Advice{"size-limit", "the goal needs more grid points than accuracy.max_N",
           "raise that, shorten the domain, or raise accuracy.goal"},
    Advice{"work-limit", "the goal needs more work than accuracy.max_work",
           "raise that, lower time.T, or raise accuracy.goal"},
    Advice{"undamped",
           "the step is too long for this scheme to damp what the equation damps at once",
           "take metdrk4, or lower time.dt"},
    Advice{"wrong-exact",
           "initial.exact does not satisfy the equation, so the errors against it mean nothing",
           "check its signs and coefficients, and the equation's; 'gkdv plan' says what would fit"},
    Advice{"rough-forcing",
           "the forcing or a coefficient has a jump or a spike in x, or no step could be shown to "
           "follow it in t",
           "smooth it, as with tanh for a step, or raise accuracy.goal"},
    Advice{"passed-over",
           "the steps or the grid pass over a switch, a pulse or a fine feature of a formula, or "
           "the steps are too long for a wave that resonates, grows or turns quickly",
           "set accuracy.goal, and leave time.dt and domain.N out"},
    Advice{"dealiased", "dealiasing has removed a part of the data",
           "raise domain.N, or set scheme.dealias = false"},
    Advice{"inherited",
           "the data comes from a run that had failed, had these warnings, or erred by more than "
           "this goal allows",
           "mend that run first; 'gkdv status' on its file says how"},
    Advice{"narrow-layer",
           "the absorbing layer reflects too much of the waves, lets it through, or takes waves "
           "that would have come back",
           "widen domain.absorbing, and the domain with it"},
    Advice{"short-domain",
           "a soliton's growth rate, or the scattering data, may change on a wider domain by more "
           "than the goal allows",
           "widen the domain, or raise accuracy.goal"},
    Advice{"unsure-rate",
           "the growth rate's error is above the goal, for lack of modes or through round-off",
           "leave domain.N out, and raise accuracy.max_work and accuracy.max_N; or raise "
           "accuracy.goal"},
    Advice{"always-holds", "find.where holds at both ends, so no threshold was sought",
           "move the ends in between(...) to either side of it"},
    Advice{"never-holds", "find.where holds at neither end, so no threshold was sought",
           "move the ends in between(...) to either side of it, or raise time.T"},
    Advice{"undecided",
           "at some values no solve was accurate enough to tell whether find.where holds. The "
           "threshold's error bar includes them, and there is no threshold if one is an end",
           "leave out what gkdv can choose, and raise accuracy.max_work; or raise accuracy.goal"},
    Advice{"breaks",
           "without dispersion or viscosity the wave breaks into a shock, which no grid can follow",
           "end the run before that, with time.T; or add some dispersion or damping"},
};
static_assert(kWarnings.size() == static_cast<std::size_t>(Warning::breaks) + 1);

/// An error above this part of the wave's height shows in a plot: `inaccurate`.
inline constexpr double kInaccurate = 2e-2;
/// A guess of the error can be a few times too low, so it warns earlier: `suspect`.
inline constexpr double kSuspicious = 5e-3;

inline constexpr std::array kFailures{
    Advice{"diverged", "mass or energy changed by a tenth, or the numbers overflowed",
           "lower time.dt or raise domain.N; if you suspect a blow-up, set accuracy.goal and leave "
           "both out"},
    Advice{"stalled", "the stage iteration did not converge",
           "lower time.dt; if you suspect a blow-up, set accuracy.goal and leave time.dt and "
           "domain.N out"},
};

/// A set of warnings.
class Warnings {
 public:
  Warnings() = default;
  /// From their names, separated by spaces.
  explicit Warnings(std::string_view text);

  bool has(Warning warning) const { return (bits_ & bit(warning)) != 0; }
  void set(Warning warning, bool is_raised = true) {
    bits_ = is_raised ? bits_ | bit(warning) : bits_ & ~bit(warning);
  }
  void add(const Warnings& others) { bits_ |= others.bits_; }
  bool is_empty() const { return bits_ == 0; }
  void clear(Warning warning) { set(warning, false); }
  std::string text() const;

  void transfer(const Archive& archive) { archive("bits", bits_); }

 private:
  static std::uint32_t bit(Warning warning) { return 1U << static_cast<unsigned>(warning); }

  std::uint32_t bits_ = 0;
};

/// The warnings that a run had before its error was measured against other runs.
Warnings without_comparison(Warnings warnings, double suspicion);

/// The warnings once a run's `error` has been measured against another. That clears it of suspicion
/// only if the other is the more trustworthy: a run on a finer grid may have the same error in
/// time.
Warnings with_comparison(Warnings warnings, double error, double suspicion,
                         double suspicion_of_other);

}  // namespace gkdv
