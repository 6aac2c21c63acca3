#include "base/text.hpp"

#include <algorithm>
#include <set>
#include <string>

#include "formula/formula_tokens.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {

void note_unused(Study& study, const std::set<std::string>& used) {
  const auto is_random = [](const Case& one) { return !default_members(one).empty(); };
  for (const Case& one : study.cases) {
    for (const Entry& definition : one.definitions) {
      const auto uses_it = [&](const Case& other) {
        const auto is_user = [&](const Entry& entry) {
          return has_word(spell_out(entry.written), definition.name);
        };
        return std::ranges::any_of(other.entries, is_user) ||
               std::ranges::any_of(other.definitions, is_user);
      };
      if (!uses_it(one) && std::ranges::none_of(study.cases, uses_it))
        study.note(definition.place() + " is used by no formula, so it has no effect");
    }
    for (const Entry& entry : one.entries) {
      if (entry.option != nullptr) {
        if (entry.option->key() == "ensemble.members"_key &&
            std::ranges::none_of(study.cases, is_random))
          study.note(entry.place() +
                     ": nothing is random, so all members are the same; draw a parameter, as in a "
                     "= uniform(1, 2)");
        if (!used.contains(entry.place()) && !entry.option->is_unswept_list() &&
            !entry.is_measure())
          study.note(entry.place() + " has no effect on any run");
        continue;
      }
      const Parameter& parameter = study.parameters[parameter_slot(study, entry.name)];
      if (parameter.in_functions || parameter.in_numbers) continue;
      if (entry.name == "k" && entry.is_mentioned)
        refuse(
            "{}: k stands only in formulas of the wavenumber, where it is that; give the "
            "parameter another name",
            entry.place());
      const auto* key = std::ranges::find_if(kOptions, [&](const Option& option) {
        return lower(option.path).ends_with(fmt::format(".{}", lower(entry.name)));
      });
      study.note(
          fmt::format("{} is used by no formula, so it has no effect{}", entry.place(),
                      key == kOptions.end() ? "" : fmt::format("; did you mean '{}'?", key->path)));
    }
  }
}

}  // namespace gkdv
