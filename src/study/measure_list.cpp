#include "study/measure_list.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "formula/value_list.hpp"
#include "simulation/column_ids.hpp"
#include "study/names.hpp"
#include "study/step_writer.hpp"

namespace gkdv {

MeasureList::MeasureList(Study& study, const Case& its_case, bool has_orbit) {
  if (has_orbit) add_orbit(its_case);
  std::vector<std::string> texts;
  for (const Entry& entry : its_case.entries) {
    if (!entry.is_measure()) continue;
    at_place(entry.place(), [&] {
      if (parameter_slot(study, entry.name) < study.parameters.size())
        refuse("there is a parameter '{}'; give it or the measure another name", entry.name);
      const std::vector<std::string> items =
          split_list(entry.value, {ListStyle::Items::formulas, !entry.from_command_line});
      if (items.size() > 1)
        refuse(
            "a measure is one formula; give each a name of its own, or sweep a parameter that it "
            "uses");
      const MeasureFormula formula = read(study, its_case, entry, items[0]);
      texts.push_back(entry.name + "=" + formula.whole.text());
      definitions_.push_back({entry.name, entry.key(), entry.place(), formula});
    });
  }
  text_ = join(texts, "; ");
}

void MeasureList::add_orbit(const Case& its_case) {
  // No name of the user's starts with _.
  const auto unless_taken = [&](const std::string& id) {
    return std::ranges::count(its_case.entries, id, &Entry::name) > 0 ? "_" + id : id;
  };
  const std::string distance = unless_taken("orbit_distance");
  definitions_.push_back({distance, "orbit_distance"});
  definitions_.push_back({unless_taken("largest_orbit_distance"), "largest_orbit_distance", "",
                          MeasureFormula("largest(" + distance + ")", {{{distance, distance}}})});
}

MeasureFormula MeasureList::read(Study& study, const Case& its_case, const Entry& entry,
                                 std::string_view text) const {
  Scope scope = scope_of(study, its_case, entry);
  for (const Definition& definition : definitions_) {
    if (is_own_id(definition.id)) scope.names.push_back({definition.name, definition.name});
  }
  // Also those below, so that a word means the same in all formulas.
  for (const Entry& measure : its_case.entries) {
    if (!measure.is_measure()) continue;
    if (std::ranges::count(kFieldNames, measure.name) > 0 && entry.mentions(measure.name))
      refuse("'{}' may mean your measure or the field of that name; give the measure another name",
             measure.name);
    std::erase_if(scope.names, [&](const Name& key) { return key.spelling == measure.name; });
    scope.names.push_back({measure.name, measure.name});
  }
  MeasureFormula formula(text, scope);
  for (const std::string& name : formula.names()) {
    const auto is_it = [&](const Entry& other) { return other.is_measure() && other.name == name; };
    if (std::ranges::any_of(its_case.entries, is_it) &&
        std::ranges::count(definitions_, name, &Definition::name) == 0)
      refuse("'{}' has no value yet; define it above as a measure, or give that another name",
             name);
  }
  return formula;
}

std::string MeasureList::add_condition(Study& study, const Case& its_case, const Entry& entry,
                                       std::string_view item) {
  const MeasureFormula formula = read(study, its_case, entry, item);
  if (!is_condition(formula.whole.parsed()->root))
    refuse("{} is no condition; write a comparison, such as max(u) > 3. A fixed end is time.T",
           quote(item));
  return conditions_.try_emplace(formula.whole.text(), formula).first->first;
}

std::vector<std::string> MeasureList::answers() const {
  std::vector<std::string> all;
  for (const Definition& definition : definitions_) all.push_back(definition.id);
  if (!conditions_.empty()) all.emplace_back("t_reached");
  return all;
}

std::vector<std::string> MeasureList::goal_ids(std::string_view text) const {
  const std::vector<std::string> all = answers();
  std::vector<std::string> chosen;
  for (const std::string_view name : split(text, ' ')) {
    if (!name.empty()) chosen.push_back(*find_id(all, name));
  }
  return chosen;
}

std::string MeasureList::read_goal(const Entry& entry) const {
  const std::vector<std::string> all = answers();
  const std::vector<std::string> known = names_of(all);
  std::vector<std::string> names;
  for (const std::string& item : split_list(entry.value, {ListStyle::Items::words})) {
    for (const std::string_view word : split(item, ' ')) {
      if (const std::string* found = find_id(all, word)) {
        names.push_back(known[static_cast<std::size_t>(found - all.data())]);
      } else if (lower(word) == "t_reached") {
        refuse("without time.until, t_reached is just T; add that key, or name a measure");
      } else if (!word.empty()) {
        refuse("{} is no measure{}; define it under [measure]", quote(word),
               known.empty() ? "" : " (there are " + join(known, ", ") + ")");
      }
    }
  }
  return join(names, " ");
}

std::vector<std::array<std::string, 2>> MeasureList::descriptions() const {
  std::vector<std::array<std::string, 2>> all;
  all.reserve(definitions_.size());
  for (const auto& [name, id, place, formula] : definitions_)
    all.push_back({id, formula ? formula->whole.text()
                               : "least L2 distance from the wave's orbit, over its norm"});
  return all;
}

bool MeasureList::calls(Reading reading) const {
  return std::ranges::any_of(definitions_, [&](const Definition& definition) {
    return !is_own_id(definition.id) && definition.formula &&
           std::ranges::count(definition.formula->calls, reading, &MeasureCall::reading) > 0;
  });
}

std::vector<std::string> MeasureList::names_used() const {
  std::vector<std::string> all;
  const auto add = [&](const MeasureFormula& formula) {
    std::ranges::copy(formula.names(), std::back_inserter(all));
  };
  for (const Definition& definition : definitions_) {
    if (definition.formula) add(*definition.formula);
  }
  for (const auto& [text, formula] : conditions_) add(formula);
  std::erase_if(all, [&](const std::string& name) {
    return std::ranges::count(definitions_, name, &Definition::name) > 0;
  });
  return all;
}

Measures MeasureList::bind(const Study& study, const Row& row, const InitialData& data) const {
  if (definitions_.empty()) return {};
  StepWriter writer(definitions_, study, row, data);
  for (const Definition& definition : definitions_) writer.add_named(definition);
  if (row.has_goal()) writer.add_doubted();
  return std::move(writer).measures();
}

Event MeasureList::bind_condition(const Study& study, const Row& row,
                                  const InitialData& data) const {
  StepWriter writer(definitions_, study, row, data);
  const ArrayFormula condition = at_place(study.place(row, "time.until"_key), [&] {
    return writer.bind(conditions_.at(study.text(row, "time.until"_key)));
  });
  Event event{std::move(writer).measures(),
              [condition](Numbers numbers) { return condition(numbers) != 0; },
              [condition](Numbers numbers) { return condition.margin(numbers); }};
  if (event.measures.has(Reading::stretching))
    refuse(
        "{}: a Lyapunov exponent settles only slowly, and cannot end a run; give a longer time.T "
        "in its place",
        study.place(row, "time.until"_key));
  // Its own comparisons are followed anyway.
  event.measures.steps.emplace_back().switches.in_time = condition.parts_in_time();
  for (const ArrayFormula& comparison : condition.comparisons()) {
    event.comparisons.emplace_back([comparison](Numbers numbers) {
      const double margin = comparison.margin(numbers);
      // At equality, the comparison itself says whether it holds.
      constexpr double least = std::numeric_limits<double>::min();
      return margin != 0 ? margin : comparison(numbers) != 0 ? least : -least;
    });
  }
  return event;
}

}  // namespace gkdv
