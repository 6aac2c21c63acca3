#include "study/names.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

#include "input/limits.hpp"
#include "input/text.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

bool differ_in_case_alone(std::string_view a, std::string_view b) {
  return a != b && lower(a) == lower(b);
}

bool has_twin(const Case& its_case, const Entry& entry) {
  return std::ranges::any_of(its_case.entries, [&](const Entry& other) {
    return other.option == nullptr && differ_in_case_alone(other.name, entry.name);
  });
}

/// Ids are in lower case wherever that is enough, as all were in format 1.
std::string id_of(const Study& study, std::string_view spelling) {
  const bool shared = std::ranges::any_of(study.parameters, [&](const Parameter& parameter) {
    return differ_in_case_alone(parameter.name, spelling);
  });
  const bool built_in =
      spelling.size() == 1 && std::string_view("EPTUX").find(spelling) != std::string_view::npos;
  return shared || built_in ? std::string(spelling) : lower(spelling);
}

bool may_use(const Case& its_case, const Entry& entry, Key key) {
  if (key == "equation.p"_key && its_case.find("equation.flux"_key) != nullptr) return false;
  if (entry.option == nullptr) return true;
  const Key own = entry.option->key();
  return key != (own == "domain.xmin"_key || own == "domain.xmax"_key ? "domain.L"_key : own);
}

/// Whether a field has this id in the entry's formula.
bool is_taken_in(const Entry& entry, const std::string& id) {
  if (entry.option == nullptr) return false;
  if (entry.option->key() == "initial.perturbation"_key) return id == "wave";
  return entry.option->type >= Type::condition && entry.option->has_formulas() &&
         std::ranges::count(kFieldNames, id) > 0;
}

}  // namespace

std::size_t parameter_slot(const Study& study, const std::string& spelling) {
  auto found = std::ranges::find(study.parameters, spelling, &Parameter::name);
  if (found == study.parameters.end())
    found = std::ranges::find(study.parameters, lower(spelling),
                              [](const Parameter& parameter) { return lower(parameter.name); });
  return static_cast<std::size_t>(found - study.parameters.begin());
}

void collect_parameters(Study& study) {
  for (const Case& one : study.cases) {
    for (const Entry& entry : one.entries) {
      if (entry.option != nullptr) continue;
      const std::size_t slot = parameter_slot(study, entry.name);
      if (slot < study.parameters.size() &&
          (study.parameters[slot].name == entry.name || !has_twin(one, entry)))
        continue;
      if (study.parameters.size() == limits::kParameters)
        refuse("{}: the limit is {} parameters; use fewer", entry.place(), limits::kParameters);
      study.parameters.push_back({entry.name});
    }
  }
  for (Parameter& parameter : study.parameters) parameter.id = id_of(study, parameter.name);
}

std::vector<std::string> variables_of(Key key) {
  if (key == "initial.u0"_key) return {"x"};
  if (key == "initial.perturbation"_key) return {"x", "wave"};
  if (key == "time.until"_key || key == "measure.NAME"_key) return {"t"};
  if (key == "initial.exact"_key || key == "equation.forcing"_key) return {"x", "t"};
  if (key == "initial.spectrum"_key || key == "equation.phase_speed"_key ||
      key == "equation.damping"_key || key == "equation.inertia"_key)
    return {"k"};
  if (option(key).is_stand_in()) return {"t"};
  return {"u"};
}

std::vector<std::string> further_variables_of(Key key) {
  if (key == "equation.flux"_key || key == "equation.potential"_key) return {"x", "t"};
  if (key == "equation.phase_speed"_key || key == "equation.damping"_key) return {"t"};
  if (key == "equation.forcing"_key) return {"u"};
  return {};
}

Scope scope_of(Study& study, const Case& its_case, const Entry& entry) {
  Scope scope{.is_list = entry.option == nullptr || !entry.option->has_formulas(),
              .note = [&study, place = entry.place()](const std::string& text) {
                study.note(place + ": " + text);
              }};
  const bool is_in_k = !scope.is_list && variables_of(entry.option->key())[0] == "k";
  for (const Entry& other : its_case.entries) {
    if (other.option != nullptr) continue;
    std::string id = study.parameters[parameter_slot(study, other.name)].id;
    if (is_in_k && other.name == "k") {
      scope.note("k is the wavenumber here, and not your parameter");
      continue;
    }
    if (is_in_k && id == "k") id = "K";
    if (is_taken_in(entry, id)) {
      if (has_word(entry.value, other.name))
        refuse(
            "{} may mean your parameter or the field of that name; give the parameter another name",
            quote(other.name));
      continue;
    }
    scope.names.push_back({other.name, id, "your parameter", true, Draw::is_vector(other.value)});
  }
  for (const auto& [spelling, key, meaning] : kKeyNames) {
    // `sech(x - t)` as initial data must not pass with t as the end time.
    if (may_use(its_case, entry, key))
      scope.names.push_back(
          {std::string(spelling), id_of(study, spelling), std::string(meaning), spelling != "T"});
  }
  if (scope.is_list) return scope;
  scope.variables = variables_of(entry.option->key());
  scope.has_solitons = entry.name.starts_with("initial.") && scope.variables[0] == "x";
  for (const std::string& variable : scope.variables)
    scope.names.push_back({variable, variable,
                           variable == "t" ? "the time, since the formula has no t" : "",
                           !entry.option->is_stand_in()});
  for (const std::string& variable : further_variables_of(entry.option->key())) {
    scope.variables.push_back(variable);
    if (its_case.means_variable(entry, variable))
      scope.names.push_back({variable, variable, "", false});
  }
  return scope;
}

Formula read_function(const std::string& text, Scope scope) {
  Formula formula(text, scope);
  const auto is_time = [](const Name& name) { return name.id == "t" && name.any_case; };
  if (formula.uses("t") || std::ranges::none_of(scope.names, is_time)) return formula;
  std::erase_if(scope.names, [](const Name& name) { return name.id == "T" && !name.any_case; });
  return {text, scope};
}

Key key_named(const std::string& id) {
  return std::ranges::find(kKeyNames, lower(id),
                           [](const KeyName& name) { return lower(name.spelling); })
      ->key;
}

bool has_id(const Parameter& parameter, const std::string& id) {
  return parameter.id == id || (id == "K" && parameter.name == id);
}

Lookup lookup_in(const Study& study, const Row& row) {
  const auto slot_of = [&](const std::string& id) {
    std::size_t slot = 0;
    while (slot < study.parameters.size() &&
           !(has_id(study.parameters[slot], id) && !std::isnan(row.parameters[slot])))
      ++slot;
    return slot;
  };
  return {[&, slot_of](const std::string& id) {
            const std::size_t slot = slot_of(id);
            return slot < study.parameters.size() ? row.parameters[slot]
                   : id == "e"                    ? std::numbers::e
                   : id == "pi"                   ? std::numbers::pi
                                                  : row[key_named(id)];
          },
          [&, slot_of](const std::string& id) { return study.drawn(row, slot_of(id)); },
          [&] { return solitons_of(study, row, row["domain.xmin"_key]); }};
}

}  // namespace gkdv
