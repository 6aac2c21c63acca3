#include "study/threshold_condition.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "formula/array_formula.hpp"
#include "simulation/standard_errors.hpp"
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

Side side_of(const Study& study, const Row& row, const Outcome& outcome) {
  if (outcome.status != Status::ok) return {};
  const Formula& formula = study.formula(row, "find.where"_key);
  const std::vector<std::string> ids = results_of(study, row);
  const auto place = [&](const std::string& name) {
    const auto found = std::ranges::find(ids, name, plain_name);
    return found != ids.end() ? std::optional(static_cast<std::size_t>(found - ids.begin()))
                              : std::nullopt;
  };
  const ArrayFormula condition(formula, place, {}, lookup_in(study, row));
  std::vector<double> values, bars;
  for (const std::string& id : ids) {
    // An event that has not come is later than T.
    const bool is_late = id == "t_reached" && !outcome.is_triggered();
    values.push_back(is_late ? std::nextafter(outcome[id], std::numeric_limits<double>::infinity())
                             : outcome[id]);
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

}  // namespace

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
  for (const char* name : {"u", "t", "mass", "energy", "momentum", "max_u", "min_u"}) {
    if (entry.mentions(name) && !scope.has(name))
      refuse(
          "it reads a run's results, and not {}; name the quantity under [measure], or use "
          "t_reached",
          name);
  }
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

std::vector<std::string> results_of(const Study& study, const Row& row) {
  return results_in(study.formula(row, "find.where"_key), study.case_of(row));
}

std::vector<std::string> goal_ids(const Study& study, const Row& row) {
  std::vector<std::string> ids = make_goal(study, row).of;
  for (const std::string& id : results_of(study, row)) {
    if (id == "triggered" || id == "t_reached") ids.emplace_back("t_reached");
    if (!is_own_id(id) || id.ends_with("orbit_distance")) ids.push_back(id);
  }
  return ids;
}

Side judge(const Study& study, const Row& row, Outcome outcome) {
  const bool is_solved_well = side_of(study, row, outcome).is_decided;
  use_standard_errors(make_run(study, row).output.measures.named, outcome);
  Side side = side_of(study, row, outcome);
  side.is_left_to_chance = is_solved_well && !side.is_decided;
  return side;
}

}  // namespace gkdv
