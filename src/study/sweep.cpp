#include "study/sweep.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "formula/value_list.hpp"
#include "study/initial_kinds.hpp"
#include "study/stages.hpp"
#include "study/thresholds.hpp"

namespace gkdv {
namespace {

ListStyle::Items items_of(const Entry& entry) {
  switch (entry.read_as().type) {
    case Type::integer:
    case Type::boolean:
      return ListStyle::Items::whole_numbers;
    case Type::choice:
    case Type::boolean_or_auto:
    case Type::scheme:
      return ListStyle::Items::words;
    case Type::formula:
    case Type::condition:
    case Type::verdict:
      return ListStyle::Items::formulas;
    case Type::path:
    case Type::name:
      return ListStyle::Items::paths;
    default:
      return ListStyle::Items::numbers;
  }
}

/// The key gives their number, and its axis runs through them.
void count_members(SweptAxis& axis) {
  if (axis.size() > 1 || !axis.is_constant)
    refuse("this key takes one fixed number, the count of members; give no list and no parameter");
  const double count = axis.numbers->at(0, {});
  check_range(*axis.entry.option, count);
  axis.numbers.reset();
  axis.fixed.resize(static_cast<std::size_t>(count));
  std::iota(axis.fixed.begin(), axis.fixed.end(), 0.0);
}

/// A list is swept, so the values of a function at many points would make as many runs.
void refuse_samples(std::span<const std::string> items) {
  const auto is_number = [](const std::string& item) { return parse_number(item).has_value(); };
  if (std::ssize(items) >= kLeastPointsOfField && std::ranges::all_of(items, is_number))
    refuse(
        "these {0} numbers would make {0} runs, each with a constant; write a formula, give a "
        "field as initial.path or as the argument u0, or sweep a parameter",
        items.size());
}

class SweepReader {
 public:
  SweepReader(Study& study, std::size_t case_index)
      : study_(study), case_(study.cases[case_index]), sweep_{CaseTableaux(study, case_)} {
    sweep_.blank.parameters.assign(study.parameters.size(), kNoValue);
    sweep_.blank.case_index = static_cast<std::int32_t>(case_index);
  }

  Sweep read() && {
    for (const Entry& entry : case_.entries) {
      if (entry.option == nullptr) add_axis(entry);
    }
    for (const Option& option : kOptions) {
      if (option.type == Type::tableau) continue;
      if (option.type == Type::measures) {
        add_measures();
      } else if (const Entry* entry = case_.find(option.key())) {
        add_axis(*entry);
      } else if (const std::string_view value = fallback(option); !value.empty()) {
        add_axis({&option, std::string(option.path), std::string(value), "default"});
      }
    }
    check_one_is_sought(case_, sweep_.axes);
    return std::move(sweep_);
  }

 private:
  std::string_view fallback(const Option& option) const {
    return option.rules.default_in != nullptr ? option.rules.default_in(case_) : option.fallback;
  }

  void add_draw(SweptAxis& axis) {
    const Draw draw(axis.entry.value, scope_of(study_, case_, axis.entry));
    axis.draw =
        &study_.draws.insert_or_assign({sweep_.blank.case_index, axis.slot}, draw).first->second;
    study_.parameters[axis.slot].is_vector |= Draw::is_vector(axis.entry.value);
    mark_parameters(draw.names(), axis.entry, &Parameter::in_functions);
  }

  /// The case's lists of measures: with the distance from an orbit, without it, or both.
  std::vector<MeasureList*> measure_lists() {
    const SweptAxis* kinds = sweep_.find("initial.kind"_key);
    std::set<bool> orbits;
    Row row;
    for (const double kind : kinds != nullptr ? kinds->fixed : std::vector{kNoValue}) {
      row.set("initial.kind"_key, kind);
      orbits.insert(case_.has("initial.perturbation"_key) && kind_of(study_, row).has_orbit);
    }
    std::vector<MeasureList*> lists;
    lists.reserve(orbits.size());
    for (const bool has_orbit : orbits)
      lists.push_back(
          &study_.measure_lists
               .try_emplace({sweep_.blank.case_index, has_orbit}, study_, case_, has_orbit)
               .first->second);
    return lists;
  }

  void add_measures() {
    const MeasureList& list = *measure_lists().back();
    if (!list.text().empty()) sweep_.blank.set("measure.NAME"_key, study_.intern(list.text()));
    const Entry* entry = case_.find(list.text().empty() ? "time.until"_key : "measure.NAME"_key);
    if (entry != nullptr)
      at_place(entry->place(), [&] { use_in_function(list.names_used(), *entry); });
  }

  void add_axis(const Entry& entry) {
    const Type type = entry.read_as().type;
    if (type == Type::times) {
      const OutputTimes& times = sweep_.times.emplace_back(study_, case_, entry);
      return mark_parameters(times.names(), entry, &Parameter::in_numbers);
    }
    if (type == Type::exponents) {
      sweep_.exponents.emplace(study_, case_, entry);
      return mark_parameters(sweep_.exponents->names(), entry, &Parameter::in_numbers);
    }
    // Their messages have places of their own, so they are made outside `at_place`.
    const auto lists = type == Type::condition || type == Type::names ? measure_lists()
                                                                      : std::vector<MeasureList*>();
    SweptAxis& axis = sweep_.axes.emplace_back(SweptAxis{.entry = entry, .place = entry.place()});
    axis.slot =
        entry.option != nullptr ? index(entry.option->key()) : parameter_slot(study_, entry.name);
    at_place(axis.place, [&] { read_values(axis, lists); });
  }

  void read_values(SweptAxis& axis, std::span<MeasureList* const> lists) {
    const Entry& entry = axis.entry;
    const Option& option = entry.read_as();
    if (entry.option == nullptr && Draw::is_in(entry.value)) return add_draw(axis);
    if (!option.rules.refusal_of_x.empty() && entry.mentions("x"))
      refuse("{}", option.rules.refusal_of_x);
    const std::string word = lower(trim(join(split_items(entry.value), ",")));
    if (option.rules.takes_all && (word == "all" || word == ":")) return axis.fixed.push_back(kAll);
    if (option.type == Type::names)
      return axis.fixed.push_back(study_.intern(lists[0]->read_goal(entry)));
    const std::optional<std::string> ends = ends_of_between(entry);
    axis.is_sought = ends.has_value();
    const std::vector<std::string> items = split_list(
        ends.value_or(entry.value), {items_of(entry), !entry.from_command_line && !ends});
    if (option.rules.is_profile) refuse_samples(items);
    if (option.type == Type::condition) {
      add_conditions(axis, items, lists);
    } else if (option.type < Type::boolean) {
      axis.numbers.emplace(items, scope_of(study_, case_, entry));
      axis.is_constant = axis.numbers->names().empty();
      mark_parameters(axis.numbers->names(), entry, &Parameter::in_numbers);
    } else {
      for (const std::string& item : items) axis.fixed.push_back(parse_word(entry, item));
      if (option.type == Type::formula && entry.written != entry.value) keep_written(axis);
    }
    if (ends && axis.numbers.value().size() != 2)
      refuse("between has {}; write between(a, b)", counted(axis.numbers->size(), "value"));
    if (option.rules.is_count) count_members(axis);
    if (option.use == Use::whole_study && (axis.size() > 1 || (axis.numbers && !axis.is_constant)))
      refuse("this key takes one fixed value for the whole study; give no list and no parameter");
  }

  void keep_written(const SweptAxis& axis) {
    const std::vector<std::string> items =
        split_list(axis.entry.written, {ListStyle::Items::formulas, false});
    for (std::size_t i = 0; items.size() == axis.fixed.size() && i < items.size(); ++i)
      study_.written_formulas[{sweep_.blank.case_index, axis.fixed[i]}] = items[i];
  }

  void add_conditions(SweptAxis& axis, std::span<const std::string> items,
                      std::span<MeasureList* const> lists) {
    for (const std::string& item : items) {
      std::string text;
      for (MeasureList* list : lists) text = list->add_condition(study_, case_, axis.entry, item);
      axis.fixed.push_back(study_.intern(text));
    }
  }

  double parse_word(const Entry& entry, const std::string& item) {
    const Option& option = *entry.option;
    if (option.type == Type::boolean) return parse_boolean(item) ? 1 : 0;
    if (option.type == Type::choice) return study_.intern(parse_choice(option, item));
    if (option.type == Type::boolean_or_auto) return study_.intern(parse_boolean_or_auto(item));
    if (option.type == Type::scheme)
      return study_.intern(parse_scheme(item, sweep_.tableaux.scheme_names()));
    if (option.type == Type::path || option.type == Type::name) return study_.intern(item);
    const Scope scope = scope_of(study_, case_, entry);
    const Formula formula = option.type == Type::verdict ? read_verdict(case_, entry, item, scope)
                                                         : Formula(item, scope);
    use_in_function(formula.names(), entry);
    return study_.intern(formula);
  }

  void use_in_function(const std::vector<std::string>& ids, const Entry& entry) {
    mark_parameters(ids, entry, &Parameter::in_functions);
    if (std::ranges::count(ids, "N") > 0 && !case_.has("domain.N"_key) && !case_.has_parameter("N"))
      refuse_chosen_size();
  }

  void mark_parameters(const std::vector<std::string>& ids, const Entry& user,
                       bool Parameter::*use) {
    for (const Entry& entry : case_.entries) {
      // In a formula of the wavenumber, k is that.
      if (entry.option != nullptr || std::ranges::count(ids, entry.name) == 0 ||
          (entry.name == "k" && user.read_as().rules.variables == "k"))
        continue;
      const std::size_t slot = parameter_slot(study_, entry.name);
      study_.parameters[slot].*use = true;
      const auto* clash = std::ranges::find(kKeyNames, entry.name, &KeyName::spelling);
      if (clash != kKeyNames.end() && clash->may_clash && case_.has(clash->key) &&
          user.option != &option(clash->key))
        sweep_.clashes.push_back({clash, slot, user.place()});
    }
  }

  Study& study_;
  const Case& case_;
  Sweep sweep_;
};

}  // namespace

Sweep read_sweep(Study& study, std::size_t case_index) {
  return SweepReader(study, case_index).read();
}

}  // namespace gkdv
