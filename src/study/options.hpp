#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <string_view>

#include "base/limits.hpp"
#include "study/role.hpp"

namespace gkdv {

/// A key's place in `kOptions`. Code names one as "time.dt"_key, which the compiler checks.
enum class Key : std::size_t {};

constexpr std::size_t index(Key key) { return static_cast<std::size_t>(key); }

/// Those before `boolean` are numbers. From `choice` on, a row holds a text.
enum class Type {
  real,
  positive,
  integer,
  boolean,
  choice,
  boolean_or_auto,
  scheme,
  formula,
  path,
  name,
  times,
  exponents,  ///< Floquet's: one list, which is not swept
  condition,  ///< on measures
  verdict,    ///< a condition on the results of a run
  measures,   ///< all lines of [measure] together
  tableau,    ///< A and b of the one that a run's scheme has
  names       ///< of measures: one list, which is not swept
};

/// The runs that use a key. For the others its cell is empty.
enum class Use {
  always,
  power_flux,
  third_derivative,
  kind,  ///< those whose kind of initial data lists it
  ensemble,
  stability,
  steps,  ///< those that have a duration
  sav,
  iteration,
  goal,
  whole_study
};

struct Case;

/// What holds for some keys only. Lists are separated by blanks.
struct Rules {
  double least = -std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::max();
  std::string_view choices;            ///< as a message lists them: "a, b or c"
  std::string_view variables;          ///< what a formula is a function of: one name, or two
  std::string_view further_variables;  ///< those that it may use as well
  std::string_view refusal_of_x;       ///< the message for a value that mentions x
  std::string_view neutral;            ///< the formula that means no such term
  std::string_view replaces;           ///< the keys that say the same thing in another way
  /// Its default, where that depends on the other keys. Empty for none.
  std::string_view (*default_in)(const Case&) = nullptr;
  bool is_profile = false;       ///< a long list of numbers is more likely its values than a sweep
  bool is_count = false;         ///< the value n sweeps 0 to n - 1
  bool takes_all = false;        ///< the word `all` sweeps what the data file has
  bool numbers_members = false;  ///< runs that differ in it alone are an ensemble
};

std::string_view default_kind(const Case& its_case);
std::string_view default_speed(const Case& its_case);
std::string_view default_members(const Case& its_case);
std::string_view default_goal(const Case& its_case);
std::string_view default_scheme(const Case& its_case);
std::string_view default_tolerance(const Case& its_case);

/// A key, declared once: parsing, checks, help and its column in the results all come from here.
struct Option {
  std::string_view path;    ///< section.name
  std::string_view column;  ///< in /runs
  Type type;
  Role role;
  Use use;
  std::string_view fallback;  ///< its default, if it has one
  std::string_view help;
  Rules rules;

  constexpr Key key() const;
  std::string_view section() const { return path.substr(0, path.find('.')); }
  /// Whether it only holds the value of another key, where that is a formula in t and no number.
  bool is_stand_in() const { return path.ends_with("(t)"); }
  /// The key that the user writes: for a stand-in that other key, and else this one.
  const Option& as_written() const;
  bool is_text() const { return type >= Type::choice; }
  /// Whether each run has the whole list.
  bool is_unswept_list() const { return type == Type::times || type == Type::exponents; }
  bool has_formulas() const {
    return type == Type::formula || type == Type::condition || type == Type::verdict ||
           type == Type::measures;
  }
};

inline constexpr std::string_view kKindNames =
    "breather, two-soliton, soliton, periodic, formula, spectrum or file";

// A Fourier mode has one rate everywhere.
inline constexpr std::string_view kNoDispersionInX =
    "dispersion cannot depend on x. Let distance play the part of time, so that it depends on t; "
    "docs/equations.md shows that form under 'A changing depth'";
inline constexpr std::string_view kNoNonlinearityInX =
    "this key cannot depend on x; write the whole flux, as in equation.flux = a(x)*u^2/2";
inline constexpr std::string_view kNoDampingInX =
    "this key cannot depend on x; write it as a forcing, as in equation.forcing = -d(x)*u, or for "
    "the real line give domain.absorbing";

// clang-format off
/// Lists are swept in this order, the last fastest.
inline constexpr std::array kOptions{
    Option{"equation.p", "p", Type::integer, Role::problem, Use::power_flux, "",
           "power in the flux a u^p/p [2, or 3 for a breather]", {.least = 2, .most = limits::kDegree}},
    Option{"equation.nonlinearity", "nonlinearity", Type::real, Role::problem, Use::power_flux, "1",
           "a in the flux a u^p/p; it may depend on t",
           {.refusal_of_x = kNoNonlinearityInX}},
    Option{"equation.dispersion", "dispersion", Type::real, Role::problem, Use::third_derivative, "1", "mu in u_t = -(mu u_xx + f(u))_x; of either sign, and it may depend on t",
           {.refusal_of_x = kNoDispersionInX}},
    Option{"equation.flux", "flux", Type::formula, Role::problem, Use::always, "",
           "f as a formula in u, x and t, in place of p and nonlinearity",
           {.variables = "u", .further_variables = "x t", .replaces = "equation.p equation.nonlinearity"}},
    Option{"equation.potential", "potential", Type::formula, Role::problem, Use::always, "",
           "antiderivative of the flux; it is only checked, and may be left out",
           {.variables = "u", .further_variables = "x t", .replaces = "equation.p equation.nonlinearity"}},

    Option{"equation.phase_speed", "phase_speed", Type::formula, Role::problem, Use::always, "", "speed of a linear wave, in k > 0 and t, in place of -dispersion k^2",
           {.variables = "k", .further_variables = "t", .refusal_of_x = kNoDispersionInX, .replaces = "equation.dispersion"}},
    Option{"equation.damping", "damping", Type::formula, Role::problem, Use::always, "", "rate at which a mode decays, in k >= 0 and t",
           {.variables = "k", .further_variables = "t", .refusal_of_x = kNoDampingInX, .neutral = "0"}},
    Option{"equation.forcing", "forcing", Type::formula, Role::problem, Use::always, "", "added to the right-hand side, in u, x and t",
           {.variables = "x t", .further_variables = "u", .neutral = "0", .is_profile = true}},
    Option{"equation.inertia", "inertia", Type::formula, Role::problem, Use::always, "", "m in m(D) u_t, positive in k >= 0; BBM has 1 + k^2",
           {.variables = "k", .refusal_of_x = kNoDispersionInX, .neutral = "1"}},
    Option{"equation.nonlinearity(t)", "nonlinearity_in_t", Type::formula, Role::problem, Use::power_flux, "", "a, if it depends on t",
           {.variables = "t", .refusal_of_x = kNoNonlinearityInX}},
    Option{"equation.dispersion(t)", "dispersion_in_t", Type::formula, Role::problem, Use::third_derivative, "", "mu, if it depends on t",
           {.variables = "t", .refusal_of_x = kNoDispersionInX}},
    Option{"initial.kind", "kind", Type::choice, Role::problem, Use::always, "",
           kKindNames,
           {.choices = kKindNames, .default_in = default_kind}},
    Option{"initial.alpha", "alpha", Type::positive, Role::problem, Use::kind, "3",
           "breather: wavenumber of the carrier"},
    Option{"initial.beta", "beta", Type::positive, Role::problem, Use::kind, "1",
           "breather: inverse width of the envelope"},
    Option{"initial.gamma1", "gamma1", Type::positive, Role::problem, Use::kind, "0.4",
           "two-soliton: wavenumber of the first"},
    Option{"initial.gamma2", "gamma2", Type::positive, Role::problem, Use::kind, "0.6",
           "two-soliton: wavenumber of the second"},
    Option{"initial.x1", "x1", Type::real, Role::problem, Use::kind, "10",
           "two-soliton: phase of the first"},
    Option{"initial.x2", "x2", Type::real, Role::problem, Use::kind, "25",
           "two-soliton: phase of the second"},
    Option{"initial.c", "c", Type::real, Role::problem, Use::kind, "1",
           "soliton: speed, for any equation; it travels left if the dispersion is negative",
           {.default_in = default_speed}},
    Option{"initial.height", "height", Type::positive, Role::problem, Use::kind, "",
           "periodic, or soliton in place of c: crest minus trough",
           {.replaces = "initial.c"}},
    Option{"initial.periods", "periods", Type::integer, Role::problem, Use::kind, "1",
           "periodic: number of waves in the domain", {.least = 1, .most = limits::kPeriods}},
    Option{"initial.mean", "wave_mean", Type::real, Role::problem, Use::kind, "0",
           "periodic: mean of u"},
    Option{"initial.x0", "x0", Type::real, Role::problem, Use::kind, "0",
           "soliton, periodic: place of a crest at t = 0"},
    Option{"initial.u0", "u0", Type::formula, Role::problem, Use::kind, "",
           "formula: the data, in x",
           {.variables = "x", .is_profile = true}},
    Option{"initial.exact", "exact", Type::formula, Role::problem, Use::kind, "",
           "formula: the exact solution, in x and t, if there is one",
           {.variables = "x t", .is_profile = true}},
    Option{"initial.spectrum", "spectrum", Type::formula, Role::problem, Use::kind, "", "spectrum: the power spectrum of a random sea, in k",
           {.variables = "k", .is_profile = true}},
    Option{"initial.rms", "rms", Type::positive, Role::problem, Use::kind, "", "spectrum: its root mean square [the root of its integral over k > 0]"},
    Option{"initial.peak", "peak", Type::positive, Role::problem, Use::kind, "", "spectrum: the largest size of each member's field, in place of rms",
           {.replaces = "initial.rms"}},
    Option{"initial.amplitudes", "amplitudes", Type::choice, Role::problem, Use::kind, "", "spectrum: fixed, or gaussian for random amplitudes beside the random phases",
           {.choices = "fixed or gaussian"}},
    Option{"initial.perturbation", "perturbation", Type::formula, Role::problem, Use::always, "", "added to data of any kind; a formula in x, in which wave is that data, and eigenmode its most unstable mode",
           {.variables = "x wave", .further_variables = "eigenmode", .is_profile = true}},
    Option{"initial.path", "path", Type::path, Role::problem, Use::kind, "",
           "file: a table, a NumPy, HDF5, netCDF or MATLAB file, or a results file"},
    Option{"initial.dataset", "dataset", Type::name, Role::problem, Use::kind, "", "file: which of its arrays or columns"},
    Option{"initial.axis", "source_axis", Type::integer, Role::problem, Use::kind, "", "file: the axis along which x runs, from 0 [the one named x, or the last]", {.least = -32, .most = 31}},
    Option{"initial.rows", "source_row", Type::integer, Role::problem, Use::kind, "", "file: which of the array's fields, from 0, or all",
           {.least = 0, .most = 1e12, .takes_all = true, .numbers_members = true}},
    Option{"initial.run", "source_run", Type::integer, Role::problem, Use::kind, "",
           "file: which run of a results file that has several, or all",
           {.least = 0, .most = limits::kRuns, .takes_all = true}},
    Option{"initial.snapshot", "source_snapshot", Type::integer, Role::problem, Use::kind, "",
           "file: which snapshot, from 0, or from -1 backwards [the last]", {.least = -limits::kOutputs, .most = limits::kOutputs}},
    Option{"initial.endpoint", "endpoint", Type::boolean, Role::problem, Use::kind, "",
           "file: whether the last point is the end of the domain [if its x or its value says so]"},

    Option{"domain.L", "L", Type::positive, Role::problem, Use::always, "",
           "the domain is [-L, L)"},
    Option{"domain.xmin", "xmin", Type::real, Role::problem, Use::always, "",
           "left end, in place of L",
           {.replaces = "domain.L"}},
    Option{"domain.xmax", "xmax", Type::real, Role::problem, Use::always, "",
           "right end, in place of L",
           {.replaces = "domain.L"}},
    Option{"domain.absorbing", "absorbing", Type::real, Role::problem, Use::always, "", "width of the absorbing layer at each end, for the real line; 0 says that periodic ends are meant", {.least = 0}},
    Option{"time.start", "start", Type::real, Role::problem, Use::always, "0",
           "time of the initial data"},
    Option{"time.T", "T", Type::real, Role::problem, Use::always, "",
           "end time; without it, a wave that is given by its height, or whose eigenvalues are asked for, is not stepped"},
    Option{"time.until", "until", Type::condition, Role::problem, Use::always, "", "a condition on measures, which ends the run as soon as it holds",
           {.variables = "t"}},
    Option{"measure.NAME", "measures", Type::measures, Role::problem, Use::always, "", "a number computed from the solution, such as max(u), at(u, 3) or integral(u_x^2)",
           {.variables = "t"}},

    Option{"stability.floquet", "floquet_list", Type::exponents, Role::problem, Use::always, "",
           "asks for the wave's eigenvalues, with these Floquet exponents from 0 to 1/2, or all"},
    Option{"stability.eigenvalues", "eigenvalue_count", Type::integer, Role::method, Use::stability, "20",
           "how many eigenvalues are stored for each exponent", {.least = 1, .most = limits::kEigenvalues}},

    Option{"find.where", "where", Type::verdict, Role::problem, Use::always, "",
           "a condition on a run's results; gkdv finds where it switches, for the one value that is between(a, b)"},

    Option{"ensemble.seed", "seed", Type::integer, Role::problem, Use::ensemble, "0", "seed of the random draws", {.least = 0, .most = 9e15}},
    Option{"ensemble.members", "member", Type::integer, Role::problem, Use::always, "", "number of random draws of each problem; the column numbers them from 0",
           {.least = 1, .most = limits::kRuns, .default_in = default_members, .is_count = true, .numbers_members = true}},
    Option{"accuracy.goal", "goal", Type::positive, Role::method, Use::always, "",
           "largest error wanted, relative to the wave's height; 1e-6 if N or dt is left out",
           {.least = 0, .most = 1, .default_in = default_goal}},
    Option{"accuracy.of", "goal_of", Type::names, Role::method, Use::goal, "", "the measures, or t_reached, that the goal applies to in place of the field"},
    Option{"accuracy.max_N", "max_N", Type::integer, Role::method, Use::goal, "65536",
           "most grid points that the search for the goal may take", {.least = 32, .most = limits::kPoints}},
    Option{"accuracy.max_work", "max_work", Type::positive, Role::method, Use::goal, "2e11",
           "most work for one goal, as N times transforms; 1e9 takes a second or two"},
    Option{"scheme.name", "scheme", Type::scheme, Role::method, Use::steps, "sav-irk4",
           "sav-irk2 ... sav-irk16, irk2 ... irk16, mcn, sav-lf, ss or metdrk4, each also with moving- before it",
           {.default_in = default_scheme}},
    Option{"tableau.NAME", "tableau", Type::tableau, Role::method, Use::always, "", "with .A = [[...], ...] and .b = [...], gives the schemes NAME, sav-NAME and lawson-NAME"},
    Option{"scheme.c0", "c0", Type::real, Role::method, Use::sav, "",
           "C0 of a SAV scheme [chosen from the data]", {.least = 0}},
    Option{"scheme.tolerance", "tolerance", Type::positive, Role::method, Use::iteration, "1e-12",
           "the iteration stops when its slopes change by less",
           {.least = 0, .most = 1, .default_in = default_tolerance}},
    Option{"scheme.max_iterations", "max_iterations", Type::integer, Role::method, Use::iteration, "200",
           "a step that needs more has stalled", {.least = 1, .most = 1e5}},
    Option{"scheme.project", "project", Type::boolean, Role::method, Use::always, "false",
           "restore the mass and the true energy after each step"},
    Option{"scheme.dealias", "dealias", Type::boolean, Role::method, Use::always, "false",
           "keep only the modes below N/(p+1)"},
    Option{"scheme.truncated", "truncated", Type::boolean, Role::method, Use::always, "false",
           "you mean the finite system of modes, so a large spectral tail gets no warning"},
    Option{"domain.N", "N", Type::integer, Role::method, Use::always, "",
           "grid size [chosen for the goal]", {.least = 2, .most = limits::kPoints}},
    Option{"time.dt", "dt_requested", Type::positive, Role::bookkeeping, Use::steps, "",
           "time step; it is reduced a little if it does not divide T [chosen for the goal]"},

    Option{"time.adapt", "adapt", Type::boolean_or_auto, Role::method, Use::goal, "auto", "auto, true or false: whether a goal may change dt and N within a run"},

    Option{"reference.scheme", "reference_scheme", Type::scheme, Role::method, Use::steps, "",
           "scheme of the run that errors are measured against [sav-irk8]"},
    Option{"reference.dt", "reference_dt", Type::positive, Role::method, Use::steps, "",
           "its time step [an eighth of the problem's smallest]"},
    Option{"reference.N", "reference_N", Type::integer, Role::method, Use::steps, "",
           "its grid size [the problem's largest]", {.least = 2, .most = limits::kPoints}},

    Option{"output.samples", "samples", Type::integer, Role::bookkeeping, Use::always, "101",
           "points of each time series, both ends included", {.least = 0, .most = limits::kOutputs}},
    Option{"output.snapshots", "snapshots", Type::integer, Role::bookkeeping, Use::always, "11",
           "stored fields, both ends included; 1 is the last alone", {.least = 0, .most = limits::kOutputs}},

    Option{"output.times", "times_checksum", Type::times, Role::bookkeeping, Use::always, "", "the snapshots' times, which are met exactly; the column has their checksum",
           {.replaces = "output.snapshots"}},
    Option{"output.sample_times", "sample_times_checksum", Type::times, Role::bookkeeping, Use::always, "", "the samples' times, which are met exactly; the column has their checksum",
           {.replaces = "output.samples"}},
    Option{"output.from", "from", Type::real, Role::bookkeeping, Use::always, "", "an ensemble's spectra and distributions are gathered over the snapshots from this time on [the last alone]"},
    Option{"output.points", "points", Type::integer, Role::bookkeeping, Use::always, "", "grid size of the stored snapshots [N]", {.least = 2, .most = limits::kPoints}},
    Option{"output.file", "", Type::path, Role::bookkeeping, Use::whole_study, "",
           "results file [the study's name with .h5, in the working folder]"},
    Option{"output.checkpoint_seconds", "", Type::real, Role::bookkeeping, Use::whole_study, "60",
           "seconds between a run's checkpoints; 0 saves only on a stop", {.least = 0}},
    Option{"parallel.ranks_per_run", "", Type::integer, Role::bookkeeping, Use::whole_study, "1",
           "ranks that share each run through FFTW-MPI", {.least = 1, .most = 65536}},
};
// clang-format on

inline constexpr std::size_t kKeyCount = kOptions.size();

constexpr Key Option::key() const { return static_cast<Key>(this - kOptions.data()); }

constexpr const Option& option(Key key) { return kOptions.at(index(key)); }

consteval Key operator""_key(const char* path, std::size_t length) {
  std::size_t place = 0;
  while (kOptions.at(place).path != std::string_view(path, length)) ++place;
  return static_cast<Key>(place);
}

/// Ignores case. Null for an unknown key.
const Option* find_option(std::string_view path);

/// Throws InputError, with the nearest key, if there is one.
[[noreturn]] void refuse_key(std::string_view path);

/// Whether two keys say the same thing in two ways.
bool are_alternatives(Key a, Key b);

/// Throws InputError if the option cannot take this number.
void check_range(const Option& option, double value);

/// These give a word's one spelling, such as `sav-irk4` for `SAV_IRK4`, or throw InputError. A
/// scheme may also be one of the user's `own`.
std::string parse_choice(const Option& option, std::string_view text);
std::string parse_scheme(std::string_view text, std::span<const std::string> own);
std::string parse_boolean_or_auto(std::string_view text);

/// In lower case, and without what may stand between words.
std::string without_separators(std::string_view text);

bool parse_boolean(std::string_view text);

}  // namespace gkdv
