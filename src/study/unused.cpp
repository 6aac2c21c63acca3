#include "base/text.hpp"

#include <algorithm>
#include <set>
#include <string>

#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {

void note_unused(Study& study, const std::set<std::string>& used) {
  for (const Case& one : study.cases) {
    for (const Entry& entry : one.entries) {
      if (entry.option != nullptr) {
        if (entry.option->key() == "ensemble.members"_key && study.draws.empty() &&
            !one.has("initial.spectrum"_key))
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
