#include "study/names.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "formula/breather_call.hpp"
#include "study/stages.hpp"
#include "waves/waves.hpp"

namespace gkdv {
namespace {

bool may_use(const Case& its_case, const Entry& entry, Key key) {
  if (key == "equation.p"_key && its_case.has("equation.flux"_key)) return false;
  if (entry.option == nullptr) return true;
  const Key own = entry.option->key();
  // L and the two ends follow from each other.
  return key != own && !(option(key).section() == "domain" && are_alternatives(key, own));
}

/// Whether a field has this name in the entry's formula.
bool is_field_in(const Entry& entry, const std::string& name) {
  const Option& option = entry.read_as();
  if (name == "wave") return has_word(option.rules.variables, name);
  return (option.type == Type::condition || option.type == Type::measures) &&
         std::ranges::count(kFieldNames, name) > 0;
}

void add_variables(const Case& its_case, const Entry& entry, Scope& scope) {
  scope.variables = variables_of(entry.option->key());
  scope.has_solitons = entry.name.starts_with("initial.") && scope.variables[0] == "x";
  scope.has_breathers = scope.has_solitons || is_field_in(entry, "u");
  // For a formula that is all in capitals. There T could be the time or the end time.
  const auto is_mentioned = [&](const std::string& word) { return entry.mentions(word); };
  const bool any_case = !entry.mentions("T") && std::ranges::none_of(scope.variables, is_mentioned);
  for (const std::string& variable : scope.variables)
    scope.names.push_back({variable, variable, any_case});
  for (const std::string_view further : names_in(entry.option->rules.further_variables)) {
    if (its_case.has_parameter(further)) continue;
    const std::string& variable = scope.variables.emplace_back(further);
    scope.names.push_back({variable, variable});
  }
}

}  // namespace

std::size_t parameter_slot(const Study& study, std::string_view name) {
  return static_cast<std::size_t>(std::ranges::find(study.parameters, name, &Parameter::name) -
                                  study.parameters.begin());
}

void collect_parameters(Study& study) {
  for (const Case& one : study.cases) {
    for (const Entry& entry : one.entries) {
      if (entry.option != nullptr || parameter_slot(study, entry.name) < study.parameters.size())
        continue;
      if (study.parameters.size() == limits::kParameters)
        refuse("{}: the limit is {} parameters; use fewer", entry.place(), limits::kParameters);
      study.parameters.push_back({entry.name});
    }
  }
}

std::vector<std::string> variables_of(Key key) {
  const std::vector<std::string_view> names = names_in(option(key).rules.variables);
  return {names.begin(), names.end()};
}

Scope scope_of(Study& study, const Case& its_case, const Entry& entry) {
  Scope scope{.is_list = !entry.read_as().has_formulas(),
              .note = [&study, place = entry.place()](const std::string& text) {
                study.note(place + ": " + text);
              }};
  for (const Entry& definition : its_case.definitions) scope.definitions.push_back(definition.name);
  if (!scope.is_list) add_variables(its_case, entry, scope);
  for (const Entry& other : its_case.entries) {
    if (other.option != nullptr) continue;
    if (is_field_in(entry, other.name)) {
      if (entry.mentions(other.name))
        refuse(
            "{} may mean your parameter or the field of that name; give the parameter another name",
            quote(other.name));
    } else if (scope.has(other.name)) {
      if (entry.mentions("k")) scope.note("k is the wavenumber here, and not your parameter");
    } else {
      // Where both spellings are in use, the second is more likely a parameter that is missing.
      scope.names.push_back(
          {other.name, other.name, !other.is_mentioned, Draw::is_vector(other.value)});
    }
  }
  for (const auto& [spelling, key, may_clash] : kKeyNames) {
    if (may_use(its_case, entry, key) && !scope.has(spelling))
      scope.names.push_back({std::string(spelling), std::string(spelling)});
  }
  return scope;
}

Key key_named(std::string_view name) {
  return std::ranges::find(kKeyNames, name, &KeyName::spelling)->key;
}

Lookup lookup_in(const Study& study, const Row& row) {
  const auto number = [&](const std::string& name) {
    const std::size_t slot = parameter_slot(study, name);
    if (slot < study.parameters.size() && !std::isnan(row.parameters[slot]))
      return row.parameters[slot];
    if (name == kBreatherSize) return breather_size(make_equation(study, row));
    if (name == kBreatherDispersion) return make_equation(study, row).dispersion;
    if (name == kBreatherLeft) return row.grid().xmin;
    if (name == kBreatherRight) return row.grid().xmax;
    if (name == kBreatherPeriod) return period_of(row.grid());
    return name == "e" ? std::numbers::e : name == "pi" ? std::numbers::pi : row[key_named(name)];
  };
  return {number,
          [&](const std::string& name) { return study.drawn(row, parameter_slot(study, name)); },
          [&] { return solitons_of(study, row); }};
}

}  // namespace gkdv
