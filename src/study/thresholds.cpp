#include "study/thresholds.hpp"

#include <algorithm>
#include <array>
#include <cmath>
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
#include "formula/array_formula.hpp"
#include "formula/value_list.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

/// A result of gkdv's that a condition may use, and the key that brings it about.
struct OwnResult {
  std::string_view name;
  Key key;
  bool has_bar = true;
};

constexpr std::array kOwnResults{OwnResult{"triggered", "time.until"_key, false},
                                 OwnResult{"t_reached", "time.until"_key},
                                 OwnResult{"growth_rate", "stability.floquet"_key},
                                 OwnResult{"frequency", "stability.floquet"_key},
                                 OwnResult{"floquet", "stability.floquet"_key},
                                 OwnResult{"speed", "initial.height"_key, false},
                                 OwnResult{"orbit_distance", "initial.perturbation"_key},
                                 OwnResult{"largest_orbit_distance", "initial.perturbation"_key}};
/// Each choice of their signs is tried.
constexpr std::size_t kMostResults = 10;

bool has_measure(const Case& its_case, std::string_view name) {
  return std::ranges::any_of(its_case.entries, [&](const Entry& entry) {
    return entry.is_measure() && entry.name == name;
  });
}

/// The ids of the results that a condition uses. Its other names are settings.
std::vector<std::string> results_in(const Formula& condition, const Case& its_case) {
  std::vector<std::string> ids;
  for (const std::string& name : condition.names()) {
    if (has_measure(its_case, name)) {
      ids.push_back(kMeasurePrefix + name);
    } else if (!its_case.has_parameter(name) &&
               std::ranges::count(kOwnResults, name, &OwnResult::name) > 0) {
      ids.push_back(name);
    }
  }
  return ids;
}

/// An event that has not come has no bar, and its search has decided that if it has met its goal.
bool is_event_decided(const Outcome& outcome, double end_time) {
  return outcome.is_triggered() ? outcome["t_reached"] + outcome["t_reached_error"] < end_time
                                : !outcome.warnings.has(Warning::goal_missed);
}

/// NaN if it is not known.
double bar_of(const std::string& id, const Outcome& outcome) {
  const auto* own = std::ranges::find(kOwnResults, id, &OwnResult::name);
  // Two solves that agree have both lacked a value, or both reached T.
  const bool is_sure = std::isnan(outcome[id]) || (id == "t_reached" && !outcome.is_triggered());
  if (is_sure) return outcome.warnings.has(Warning::goal_missed) ? kNoValue : 0;
  return own == kOwnResults.end() || own->has_bar ? outcome[error_id(id)] : 0;
}

Side judge(const Study& study, const Row& row, const Outcome& outcome) {
  if (outcome.status != Status::ok) return {};
  const Formula& formula = study.formula(row, "find.where"_key);
  const std::vector<std::string> ids = results_in(formula, study.case_of(row));
  const auto place = [&](const std::string& name) {
    const auto found = std::ranges::find(ids, name, plain_name);
    return found != ids.end() ? std::optional(static_cast<std::size_t>(found - ids.begin()))
                              : std::nullopt;
  };
  const ArrayFormula condition(formula, place, {}, lookup_in(study, row));
  std::vector<double> values, bars;
  for (const std::string& id : ids) {
    values.push_back(outcome[id]);
    bars.push_back(bar_of(id, outcome));
  }
  Side side{
      .holds = condition(values) != 0,
      .is_decided = std::ranges::none_of(bars, [](double bar) { return std::isnan(bar); }) &&
                    (!row.has("time.until"_key) || is_event_decided(outcome, row["time.T"_key])),
      .margin = condition.margin(values)};
  for (std::size_t signs = 0; signs < std::size_t{1} << ids.size(); ++signs) {
    std::vector<double> changed = values;
    for (std::size_t i = 0; i < ids.size(); ++i)
      changed[i] += (signs >> i) % 2 == 0 ? bars[i] : -bars[i];
    side.is_decided = side.is_decided && (condition(changed) != 0) == side.holds;
    side.margin_error =
        std::fmax(side.margin_error, std::abs(condition.margin(changed) - side.margin));
  }
  return side;
}

/// A solve need be accurate only in what the condition reads, and in what the user has named.
std::vector<std::string> goal_ids(const Study& study, const Row& row) {
  std::vector<std::string> ids = make_goal(study, row).of;
  for (const std::string& id :
       results_in(study.formula(row, "find.where"_key), study.case_of(row))) {
    if (id == "triggered" || id == "t_reached") ids.emplace_back("t_reached");
    if (!is_own_id(id) || id.ends_with("orbit_distance")) ids.push_back(id);
  }
  return ids;
}

}  // namespace

std::optional<std::string> ends_of_between(const Entry& entry) {
  const std::string_view value = trim(entry.value);
  const std::size_t open = value.find('(');
  const Option& option = entry.read_as();
  if (open == std::string_view::npos || lower(trim(value.substr(0, open))) != "between")
    return std::nullopt;
  if (option.role != Role::problem || (option.type != Type::real && option.type != Type::positive))
    refuse(
        "between(...) is for a parameter, or a key of the problem that takes any number; give it "
        "to a parameter, and use that here");
  if (closing_bracket(value, open) + 1 != value.size())
    refuse("between(a, b) must be the whole value; give it to a parameter, and use that here");
  return std::string(value.substr(open + 1, value.size() - open - 2));
}

Formula read_verdict(const Case& its_case, const Entry& entry, std::string_view text, Scope scope) {
  for (const Entry& measure : its_case.entries) {
    if (!measure.is_measure()) continue;
    std::erase_if(scope.names, [&](const Name& key) { return key.spelling == measure.name; });
    scope.names.push_back({measure.name, measure.name});
  }
  for (const OwnResult& own : kOwnResults) {
    const std::string name(own.name);
    if (scope.has(name) || !entry.mentions(name)) continue;
    if (!its_case.has(own.key))
      refuse("no run has {} without {}; add that key, or define a measure of this name", name,
             option(own.key).path);
    scope.names.push_back({name, name});
  }
  if (entry.mentions("u") || entry.mentions("t"))
    refuse(
        "it reads a run's results, and not u or t; name the quantity under [measure], or use "
        "t_reached");
  Formula formula(text, scope);
  const std::size_t results = results_in(formula, its_case).size();
  if (results == 0 || !(is_condition(formula.parsed()->root) || formula.uses("triggered")))
    refuse(
        "{} is no condition on a result; write one such as triggered, growth_rate > 0, or a "
        "comparison of a measure",
        quote(text));
  if (results > kMostResults)
    refuse("it has {} results, and the limit is {}; join some in a measure", results, kMostResults);
  return formula;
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
  for (const std::string& id :
       results_in(study.formula(row, "find.where"_key), study.case_of(row))) {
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
