#include "study/thresholds.hpp"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "formula/value_list.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {

std::optional<std::string> ends_of_between(const Entry& entry) {
  const std::string_view value = trim(entry.value);
  const std::size_t open = value.find('(');
  const Option& option = entry.read_as();
  const std::size_t call = lower(value).find("between(");
  const bool is_first =
      open != std::string_view::npos && lower(trim(value.substr(0, open))) == "between";
  const bool is_in_formula = call != std::string::npos && has_word(lower(value), "between") &&
                             (option.type == Type::real || option.type == Type::positive);
  if (!is_first && !is_in_formula) return std::nullopt;
  if (option.role != Role::problem || (option.type != Type::real && option.type != Type::positive))
    refuse(
        "between(...) is for a parameter, or a key of the problem that takes any number; give it "
        "to a parameter, and use that here");
  if (!is_first || closing_bracket(value, open) + 1 != value.size())
    refuse("between(a, b) must be the whole value; give it to a parameter, and use that here");
  return std::string(value.substr(open + 1, value.size() - open - 2));
}

void check_one_is_sought(const Case& its_case, std::span<const SweptAxis> axes) {
  std::vector<std::string> sought;
  for (const SweptAxis& axis : axes) {
    if (axis.is_sought) sought.push_back(axis.place);
  }
  const Entry* where = its_case.find("find.where"_key);
  if (sought.size() > 1)
    refuse("{}: only one value can be found, and {} is between(...) too; give one of them a list",
           sought[1], sought[0]);
  if (where == nullptr && !sought.empty())
    refuse("{}: between(...) needs a condition; add find.where", sought[0]);
  if (where == nullptr) return;
  if (sought.empty())
    refuse("{}: no value is to be found; write one parameter as between(a, b)", where->place());
  for (const Entry& entry : its_case.entries) {
    if (entry.read_as().section() == "reference")
      refuse("{}: each solve for a threshold measures its own error; remove [reference]",
             entry.place());
  }
}

Threshold::Threshold(const Study& study, const Row& row,
                     std::shared_ptr<const std::vector<SweptAxis>> axes,
                     std::vector<std::size_t> positions,
                     const std::function<void(Row&)>& fill_lists)
    : axes_(std::move(axes)), positions_(std::move(positions)) {
  const Entry& sought = std::ranges::find(*axes_, true, &SweptAxis::is_sought)->entry;
  if (sought.option != nullptr && !row.has(sought.option->key()))
    refuse("{}: this run does not use the key, so it has no threshold in it; seek another",
           sought.place());
  for (const std::string& id : results_of(study, row)) {
    if (is_own_id(id) && id.ends_with("orbit_distance") && !study.has_orbit(row))
      refuse("{}: only a soliton, a periodic wave or a breather has {}; define a measure",
             study.place(row, "find.where"_key), id);
  }
  RowEvaluator evaluator(study, *axes_, row);
  evaluator.evaluate(positions_);
  ends_ = evaluator.ends();
  // Also at a value between them, since a formula may have the same at both ends.
  for (const double value : {ends_.most, ends_.at(1 / std::numbers::e)}) {
    Row other = evaluate(study, row, value);
    fill_lists(other);
    for (std::size_t slot = 0; slot < row.parameters.size(); ++slot) {
      if (!Row::is_same(row.parameters[slot], other.parameters[slot])) parameters_.insert(slot);
    }
    for (const Option& option : kOptions) {
      if (Row::is_same(row[option.key()], other[option.key()])) continue;
      if (option.role != Role::problem || option.type > Type::positive)
        refuse(
            "{}: it changes with {}, which is to be found and may only set numbers of the problem; "
            "give it a fixed value",
            study.place(row, option.key()), sought.key());
      keys_.insert(option.key());
    }
  }
  ids_.push_back(sought.option != nullptr ? std::string(sought.option->column) : sought.key());
  const auto add = [&](const std::string& id) {
    if (id != ids_[0]) ids_.push_back(id);
  };
  for (const std::size_t slot : parameters_) add(kParameterPrefix + study.parameters[slot].name);
  for (const Key key : keys_) add(std::string(option(key).column));
}

Row Threshold::evaluate(const Study& study, const Row& row, double value) const {
  Row blank{.parameters = row.parameters, .case_index = row.case_index};
  for (const Key key : {"measure.NAME"_key, "tableau.NAME"_key}) blank.set(key, row[key]);
  RowEvaluator evaluator(study, *axes_, blank);
  Row other = evaluator.evaluate(positions_, value);
  for (const Option& option : kOptions) {
    if (!row.has(option.key()) && !option.is_stand_in()) other.set(option.key(), kNoValue);
  }
  complete_row(study, other, evaluator.lookup());
  return other;
}

Row Threshold::row_at(const Study& study, const Row& row, double value) const {
  const Row evaluated = evaluate(study, row, value);
  Row other = row;
  other.parameters = evaluated.parameters;
  for (const Key key : keys_) other.set(key, evaluated[key]);
  other.threshold = kNone;
  return other;
}

ThresholdQuestion Threshold::question(const Study& study, const Row& row,
                                      TransformCache& transforms) const {
  const auto make = [&, this](const Probe& probe, double most_work) {
    Row own = row_at(study, row, probe.value);
    own.set("accuracy.goal"_key, probe.goal);
    own.set("accuracy.max_work"_key, most_work);
    Goal goal = make_goal(study, own);
    goal.of = goal_ids(study, own);
    return make_search(study, own, make_run(study, own), goal, transforms);
  };
  const auto side = [&, this](const Outcome& outcome, double value) {
    return judge(study, row_at(study, row, value), outcome);
  };
  const auto settings = [&, this](double value) {
    const Row own = row_at(study, row, value);
    std::map<std::string, double> cells;
    for (const std::size_t slot : parameters_)
      cells[kParameterPrefix + study.parameters[slot].name] = own.parameters[slot];
    for (const Key key : keys_) cells[std::string(option(key).column)] = own[key];
    return cells;
  };
  return {ids_[0], ends_,   row["accuracy.goal"_key], row["accuracy.max_work"_key], make,
          side,    settings};
}

}  // namespace gkdv
