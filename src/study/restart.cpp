#include "base/text.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

bool is_of_equation(const Option& option) { return option.section() == "equation"; }

/// With numbers in place of the ancestor's names, which may mean something else here.
Formula with_numbers(const std::string& text, Key key, const Ancestor& ancestor) {
  Scope variables{.is_stored = true};
  for (const std::string_view list :
       {option(key).rules.variables, option(key).rules.further_variables}) {
    for (const std::string_view name : names_in(list))
      variables.names.push_back({std::string(name), std::string(name)});
  }
  if (text.find('[') != std::string::npos)
    refuse(
        "the equation of that run has a drawn vector, which a restart cannot take over; save the "
        "field as an array, and give the equation again");
  Scope all = variables;
  for (const auto& [name, value] : ancestor.names)
    all.names.push_back({name, fmt::format("({})", value)});
  return {Formula(text, all).text(), variables};
}

/// A row that holds the ancestor's equation alone.
Row equation_of(Study& study, const Ancestor& ancestor) {
  Row row;
  for (const auto& [key, value] : ancestor.numbers) row.set(key, value);
  for (const auto& [key, text] : ancestor.formulas)
    row.set(key, study.intern(with_numbers(text, key, ancestor)));
  return row;
}

std::string describe(const Study& study, const Row& row) {
  std::vector<std::string> parts;
  for (const Option& option : kOptions) {
    const Key key = option.key();
    if (!is_of_equation(option) || !row.has(key) || key == "equation.potential"_key) continue;
    parts.push_back(
        fmt::format("{} = {}", option.column,
                    option.is_text() ? study.text(row, key) : fmt::format("{}", row[key])));
  }
  return join(parts, ", ");
}

/// Values that tell one equation from another, however they are written.
std::vector<double> sample_equation(const Study& study, const Row& row) {
  Equation equation = make_equation(study, row);
  equation.set_levels({0.37});
  const auto flux = [&](double u, double x, double t) {
    return equation.varying_flux ? equation.varying_flux.at_level(u)(x, t)
                                 : equation.flux.as_given(u);
  };
  std::vector<double> values;
  for (const double k : {0.013, 0.81, 17.3}) {
    const double t = 0.7 * k;
    equation.set_time(t);
    const double forcing = equation.forcing ? Coefficient{equation.forcing}(k, t) : 0;
    values.insert(values.end(), {equation.dispersion_symbol(k), equation.decay(k),
                                 equation.inertia_at(k), forcing});
    for (const double u : {-73.1, -0.81, 0.013, 1.3, 1073.7})
      values.push_back(flux(1.7 * u, k, t) - flux(u, 0, t));
  }
  return values;
}

bool is_alike(double a, double b) {
  return std::abs(a - b) <= 1e-10 * std::abs(a) || (!std::isfinite(a) && !std::isfinite(b));
}

void note_unknown_error(Study& study, const Row& row, const std::string& file,
                        const Ancestor& ancestor) {
  if (row.has_goal() && ancestor.inheritance.is_unmeasured)
    study.note(
        fmt::format("the error of '{}' was not measured, so the goal covers only what is added to "
                    "it, and there are no error bars; give that run a goal, or save its field as "
                    "an array to take that as exact",
                    file));
}

void inherit_layer(Study& study, Row& row, const Row& inherited, const std::string& file) {
  constexpr Key key = "domain.absorbing"_key;
  if (!inherited.has(key) || study.case_of(row).has(key)) return;
  row.set(key, inherited[key]);
  if (!row.has_layer()) return;
  study.note(
      fmt::format("the study takes domain.absorbing = {} from '{}'; set it to 0 for periodic ends",
                  row[key], file));
}

/// Without time.start the clock goes back to 0, which is harmless only if nothing reads it.
void check_start_time(Study& study, const Row& row, const Source& source) {
  const Case& its_case = study.case_of(row);
  const double time = source.ancestor->time;
  const double start = row["time.start"_key];
  if (std::abs(start - time) <= 1e-9 * std::abs(start)) return;
  const bool uses_time = study.is_timed(row) || study.uses(row, "equation.forcing"_key, "t") ||
                         std::ranges::count(study.measures_of(row).names_used(), "t") > 0;
  if (its_case.has("time.start"_key)) {
    // A start of 0 sets the clock back on purpose.
    if (start == 0) return;
    const std::string fact =
        fmt::format("{} is {}, but the snapshot from '{}' is of t = {}",
                    study.place(row, "time.start"_key), start, source.path.string(), time);
    if (uses_time)
      refuse(
          "{}, and this restart depends on t; give that time or 0, with a case for each run if "
          "their times differ",
          fact);
    return study.note(fact);
  }
  if (uses_time)
    refuse(
        "{0} is missing, and this restart from '{1}' depends on t; set it to {2} to go on, or to 0 "
        "to start the clock again",
        study.place(row, "time.start"_key), source.path.string(), time);
  if (row["time.T"_key] > time)
    study.note(
        fmt::format("the snapshot from '{}' is of t = {:.12g}, but the clock starts at 0, so T is "
                    "the time that is added; time.start changes that",
                    source.path.string(), time));
}

/// An equation without its flux may be meant as a change to the earlier one, whose terms stay.
void check_nothing_is_left_out(const Study& study, const Row& row, const Row& inherited,
                               const Source& source) {
  const Case& its_case = study.case_of(row);
  if (its_case.has("equation.p"_key) || its_case.has("equation.flux"_key)) return;
  for (const Option& term : kOptions) {
    const Key key = term.key();
    const double usual =
        key == "equation.p"_key ? 2 : parse_number(term.fallback).value_or(kNoValue);
    if (!is_of_equation(term) || !inherited.has(key) || inherited[key] == usual ||
        key == "equation.potential"_key)
      continue;
    const Option& own = term.as_written();
    const auto replaces = [&](const Entry& entry) {
      if (entry.option == nullptr) return false;
      const Key given = entry.option->as_written().key();
      return given == own.key() || are_alternatives(given, own.key());
    };
    if (std::ranges::none_of(its_case.entries, replaces))
      refuse(
          "{} is missing: the study has an equation of its own, and that of '{}' has {}; give this "
          "key too, with that value or another",
          study.place(row, own.key()), source.path.string(), describe(study, inherited));
  }
}

}  // namespace

void inherit_equations(Study& study) {
  std::map<std::int32_t, Row> equations;
  for (Row& row : study.rows) {
    if (study.ancestor_of(row) == nullptr) continue;
    const Source& source = study.source_of(row);
    note_unknown_error(study, row, source.path.string(), *source.ancestor);
    if (!equations.contains(row.source))
      equations[row.source] = at_place(study.place(row, "initial.path"_key),
                                       [&] { return equation_of(study, *source.ancestor); });
    Row& inherited = equations[row.source];
    for (const Key key : {"domain.xmin"_key, "domain.xmax"_key}) inherited.set(key, row[key]);
    inherit_layer(study, row, inherited, source.path.string());
    const bool has_own =
        std::ranges::any_of(study.case_of(row).entries, is_of_equation, &Entry::read_as);
    if (!has_own) {
      for (const Option& option : kOptions) {
        if (is_of_equation(option)) row.set(option.key(), inherited[option.key()]);
      }
      study.note(fmt::format("the study gives no equation, so it takes that of '{}': {}",
                             source.path.string(), describe(study, row)));
    } else if (!std::ranges::equal(sample_equation(study, row), sample_equation(study, inherited),
                                   is_alike)) {
      check_nothing_is_left_out(study, row, inherited, source);
      study.note(
          fmt::format("the equation ({}) differs from that of '{}' ({}); to go on with that one, "
                      "give no equation",
                      describe(study, row), source.path.string(), describe(study, inherited)));
    }
    check_start_time(study, row, source);
  }
}

}  // namespace gkdv
