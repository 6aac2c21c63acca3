#include "study/options.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "input/limits.hpp"
#include "input/text.hpp"
#include "schemes/catalogue.hpp"

namespace gkdv {
namespace {

// clang-format off
constexpr std::array<Option, kKeyCount> kOptions{{
    {Key::p, "equation.p", "p", Type::integer, Role::problem, Use::power_flux, "",
     "power in the flux a u^p/p; 3 for a breather, else 2", 2, limits::kDegree},
    {Key::nonlinearity, "equation.nonlinearity", "nonlinearity", Type::real, Role::problem, Use::power_flux, "1",
     "a in the flux a u^p/p"},
    {Key::dispersion, "equation.dispersion", "dispersion", Type::real, Role::problem, Use::always, "1",
     "mu in u_t = -(mu u_xx + f(u))_x; of either sign"},
    {Key::flux, "equation.flux", "flux", Type::formula, Role::problem, Use::always, "",
     "f as a formula in u, in place of p and nonlinearity"},
    {Key::potential, "equation.potential", "potential", Type::formula, Role::problem, Use::always, "",
     "antiderivative of a flux that is no polynomial"},

    {Key::kind, "initial.kind", "kind", Type::choice, Role::problem, Use::always, "",
     "breather, two-soliton, soliton, formula or file"},
    {Key::alpha, "initial.alpha", "alpha", Type::positive, Role::problem, Use::breather, "3",
     "breather: wavenumber of the carrier"},
    {Key::beta, "initial.beta", "beta", Type::positive, Role::problem, Use::breather, "1",
     "breather: inverse width of the envelope"},
    {Key::gamma1, "initial.gamma1", "gamma1", Type::positive, Role::problem, Use::two_soliton, "0.4",
     "two-soliton: wavenumber of the first"},
    {Key::gamma2, "initial.gamma2", "gamma2", Type::positive, Role::problem, Use::two_soliton, "0.6",
     "two-soliton: wavenumber of the second"},
    {Key::x1, "initial.x1", "x1", Type::real, Role::problem, Use::two_soliton, "10",
     "two-soliton: phase of the first"},
    {Key::x2, "initial.x2", "x2", Type::real, Role::problem, Use::two_soliton, "25",
     "two-soliton: phase of the second"},
    {Key::c, "initial.c", "c", Type::real, Role::problem, Use::soliton, "1",
     "soliton: speed; it travels left if the dispersion is negative"},
    {Key::x0, "initial.x0", "x0", Type::real, Role::problem, Use::soliton, "0",
     "soliton: place at t = 0"},
    {Key::u0, "initial.u0", "u0", Type::formula, Role::problem, Use::formula, "",
     "formula: the data, in x"},
    {Key::exact, "initial.exact", "exact", Type::formula, Role::problem, Use::formula, "",
     "formula: the exact solution, in x and t, if there is one"},
    {Key::path, "initial.path", "path", Type::path, Role::problem, Use::file, "",
     "file: a table of u or of x and u, or a results file"},
    {Key::source_run, "initial.run", "source_run", Type::integer, Role::problem, Use::file, "",
     "file: which run of a results file that has several", 0, limits::kRuns},
    {Key::source_snapshot, "initial.snapshot", "source_snapshot", Type::integer, Role::problem, Use::file, "",
     "file: which snapshot, from 0, or from -1 backwards; else the last", -limits::kOutputs, limits::kOutputs},
    {Key::endpoint, "initial.endpoint", "endpoint", Type::boolean, Role::problem, Use::file, "",
     "file: whether the table's last row repeats its first; else detected"},

    {Key::half_length, "domain.L", "L", Type::positive, Role::problem, Use::always, "",
     "the domain is [-L, L)"},
    {Key::xmin, "domain.xmin", "xmin", Type::real, Role::problem, Use::always, "",
     "left end, in place of L"},
    {Key::xmax, "domain.xmax", "xmax", Type::real, Role::problem, Use::always, "",
     "right end, in place of L"},
    {Key::end_time, "time.T", "T", Type::positive, Role::problem, Use::always, "",
     "end time"},

    {Key::scheme, "scheme.name", "scheme", Type::choice, Role::method, Use::always, "sav-irk4",
     "sav-irk2 ... sav-irk16, irk2 ... irk16, mcn, sav-lf, ss or metdrk4"},
    {Key::c0, "scheme.c0", "c0", Type::real, Role::method, Use::sav, "",
     "C0 of a SAV scheme; else chosen from the data", 0},
    {Key::tolerance, "scheme.tolerance", "tolerance", Type::positive, Role::method, Use::iteration, "1e-12",
     "the iteration stops when its slopes change by less", 0, 1},
    {Key::max_iterations, "scheme.max_iterations", "max_iterations", Type::integer, Role::method, Use::iteration, "200",
     "a step that needs more has stalled", 1, 1e5},
    {Key::project, "scheme.project", "project", Type::boolean, Role::method, Use::always, "false",
     "hold the true mass and energy by projection"},
    {Key::dealias, "scheme.dealias", "dealias", Type::boolean, Role::method, Use::always, "false",
     "keep only the modes below N/(p+1)"},
    {Key::n, "domain.N", "N", Type::integer, Role::method, Use::always, "",
     "grid points", 2, limits::kPoints},
    {Key::dt, "time.dt", "dt_requested", Type::positive, Role::bookkeeping, Use::always, "",
     "step; it shrinks until it divides T"},

    {Key::reference_scheme, "reference.scheme", "reference_scheme", Type::choice, Role::method, Use::always, "",
     "scheme of the run that errors are measured against; else sav-irk8"},
    {Key::reference_dt, "reference.dt", "reference_dt", Type::positive, Role::method, Use::always, "",
     "its step; else an eighth of the problem's smallest"},
    {Key::reference_n, "reference.N", "reference_N", Type::integer, Role::method, Use::always, "",
     "its grid points; else the problem's most", 2, limits::kPoints},

    {Key::samples, "output.samples", "samples", Type::integer, Role::bookkeeping, Use::always, "101",
     "points of each time series, both ends included", 0, limits::kOutputs},
    {Key::snapshots, "output.snapshots", "snapshots", Type::integer, Role::bookkeeping, Use::always, "11",
     "stored fields, both ends included; 1 is the last alone", 0, limits::kOutputs},

    {Key::file, "output.file", "", Type::path, Role::bookkeeping, Use::whole_study, "",
     "results file; else the study's name with .h5, in the working folder"},
    {Key::checkpoint_seconds, "output.checkpoint_seconds", "", Type::real, Role::bookkeeping, Use::whole_study, "60",
     "seconds between a run's checkpoints; 0 saves only on a stop", 0},
    {Key::ranks_per_run, "parallel.ranks_per_run", "", Type::integer, Role::bookkeeping, Use::whole_study, "1",
     "ranks that share each run through FFTW-MPI", 1, 65536},
}};
// clang-format on

static_assert(std::ranges::all_of(kOptions,
                                  [](const Option& option) {
                                    return &option == &kOptions.at(index(option.key));
                                  }),
              "options must stand in the order of their keys");

std::string without_separators(std::string_view text) {
  std::string letters = lower(text);
  std::erase_if(letters, [](char c) { return c == '-' || c == '_' || c == ' '; });
  return letters;
}

}  // namespace

const std::array<Option, kKeyCount>& options() { return kOptions; }

const Option* find_option(std::string_view path) {
  const std::string wanted = without_separators(path);
  const auto* found = std::ranges::find(
      kOptions, wanted, [](const Option& option) { return without_separators(option.path); });
  return found == kOptions.end() ? nullptr : found;
}

void refuse_key(std::string_view path) {
  const std::string name = lower(path.substr(path.rfind('.') + 1));
  const std::string section = lower(path.substr(0, path.find('.') + 1));
  std::vector<std::string> all, same_name, extended;
  for (const Option& option : kOptions) {
    const std::string known = lower(option.path);
    all.emplace_back(option.path);
    if (known.ends_with("." + name) || lower(option.column) == name)
      same_name.emplace_back(option.path);
    if (!section.empty() && known.starts_with(section + name)) extended.emplace_back(option.path);
  }
  std::string hint = suggest(path, same_name.empty() ? all : same_name);
  if (hint.empty() && !same_name.empty()) hint = fmt::format("; did you mean '{}'?", same_name[0]);
  if (same_name.empty() && !extended.empty())
    hint = fmt::format("; did you mean '{}'?", extended[0]);
  refuse("unknown key {}{}", quote(path),
         hint.empty() ? "; 'gkdv run --help' lists the keys" : hint);
}

void check_range(const Option& option, double value) {
  if (!std::isfinite(value)) refuse("the value is {}; give a finite number", value);
  if (option.type == Type::positive && value <= 0)
    refuse("{} is out of range; give a number above 0", value);
  if (value < option.least) refuse("{} is out of range; give at least {}", value, option.least);
  if (value > option.most) refuse("{} is above the limit; give at most {}", value, option.most);
  if (option.type == Type::integer && value != std::round(value))
    refuse("{} is not a whole number; give one, or use round()", value);
}

std::string parse_choice(const Option& option, std::string_view text) {
  std::vector<std::string> choices{"breather", "two-soliton", "soliton", "formula", "file"};
  if (option.key != Key::kind) {
    choices.clear();
    for (const Scheme& scheme : schemes()) choices.push_back(scheme.name);
  }
  const auto found = std::ranges::find(choices, without_separators(text), without_separators);
  if (found != choices.end()) return *found;
  const std::string_view listed =
      gkdv::option(option.key == Key::kind ? Key::kind : Key::scheme).help;
  refuse("{} is none of {}{}", quote(text), listed, suggest(text, choices));
}

bool parse_boolean(std::string_view text) {
  const std::string word = lower(text);
  if (word == "true" || word == "yes" || word == "on" || word == "1" || word == ".true.")
    return true;
  if (word == "false" || word == "no" || word == "off" || word == "0" || word == ".false.")
    return false;
  refuse("{} is neither true nor false; write one of these", quote(text));
}

}  // namespace gkdv
