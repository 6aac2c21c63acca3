#include "tables/views.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "goal/goal.hpp"
#include "tables/choices.hpp"
#include "tables/latex.hpp"
#include "tables/measures.hpp"

namespace gkdv {
namespace {

/// The first two distinct values that are not empty.
std::set<double> some_values(const Column& column) {
  std::set<double> values;
  for (std::size_t row = 0; row < column.values.size() && values.size() < 2; ++row) {
    if (!column.is_empty(row)) values.insert(column[row]);
  }
  return values;
}

bool holds(const Column& column, std::string_view text) {
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    if (column.text(row) == text) return true;
  }
  return false;
}

/// A setting also varies if only some runs of one scheme have it, as with a C0 given in one case.
bool varies(const Table& table, const Column& column) {
  const std::size_t count = some_values(column).size();
  if (count != 1 || column.id != "c0") return count > 1;
  const Column& scheme = table["scheme"];
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (column.is_empty(row) && scheme.text(row).find("sav") != std::string::npos) return true;
  }
  return false;
}

bool all_ok(const Table& table) {
  return !varies(table, table["status"]) && holds(table["status"], "ok");
}

void add(View& view, const char* name, const char* heading, int dispensable = 0) {
  const Column& column = view.table[name];
  if (!column.is_empty() || view.table.rows() == 0)
    view.items.push_back({&column, heading, dispensable});
}

void add_swept(View& view) {
  const Table& table = view.table;
  if (table.find("file") != nullptr) add(view, "file", "file", 3);
  if (varies(table, table["case"])) add(view, "case", "case", 7);
  if (table.find("quantity") == nullptr || varies(table, table["scheme"]))
    add(view, "scheme", "scheme");
  const std::vector<std::string> sought =
      table.find("found") != nullptr ? sought_ids(table) : std::vector<std::string>();
  for (const Column& column : table.columns()) {
    const bool setting =
        column.role == Role::problem || column.role == Role::method || column.role == Role::helper;
    const bool shown_otherwise = column.id == "scheme" || column.id == "dt" ||
                                 column.id == "data_checksum" || column.id == "potential" ||
                                 column.id == "measures" || column.id == "tableau" ||
                                 column.id == "found" || column.id.starts_with("between_") ||
                                 std::ranges::count(sought, column.id) > 0 || column.id == "xmax" ||
                                 (column.id == "xmin" && varies(table, table["L"]));
    const bool chosen = is_chosen(table, column.id);
    if (setting && !shown_otherwise &&
        (varies(table, column) || (chosen && column.id == "N" && !column.is_empty())))
      view.items.push_back(
          {&column, plain_name(column.id), chosen && column.id == "tolerance" ? 11 : 0});
  }
  if (table.find("dt") != nullptr &&
      (table.find("quantity") == nullptr || varies(table, table["dt"])))
    add(view, "dt", "dt");
}

std::string later_than(double time) { return fmt::format("> {:.8g}", time); }

/// False if no run has an error bar.
bool add_with_error(View& view, const std::string& id, const std::string& heading,
                    int dispensable) {
  const Column& errors = view.table[error_id(id)];
  view.items.push_back({&view.table[id], heading, dispensable, {}, &errors, "", true});
  if (id == "t_reached")
    view.items.back().in_words = [&runs = view.table](std::size_t run) {
      return is_late(runs, run) ? later_than(runs["t_reached"][run]) : "";
    };
  return !errors.is_empty();
}

void add_search(View& view) {
  const Table& runs = view.table;
  const Column& held = runs["goal_held_until"];
  add(view, "error_estimate", "estimate");
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (!(held[run] < runs[runs["triggered"][run] == 1 ? "t_reached" : "T"][run])) continue;
    add(view, "goal_held_until", "held_until");
    break;
  }
  add(view, "trials", "trials", 7);
  view.notes.emplace_back(runs["goal_of"].is_empty()
                              ? "The estimate is of the largest error at any snapshot. The goal is "
                                "a part of the wave's height."
                              : "The estimate is of the field's largest error at any snapshot, "
                                "which accuracy.of leaves free.");
}

/// Names the quantity and its norm, in the item's LaTeX heading and in a note.
void explain_errors(View& view, View::Item& item, const ErrorKind& kind = {}) {
  const Column& source = view.table["error_source"];
  const std::string what = !kind.of.empty()      ? "difference of " + plain_name(kind.of)
                           : kind.norm == "linf" ? "largest difference"
                                                 : std::string(kind.norm == "l2" ? "L2" : "H1") +
                                                       " norm of the difference";
  const Column* until = view.table.find("until");
  const std::string when = until != nullptr && !until->is_empty() ? "at the end" : "at T";
  if (holds(source, "exact"))
    view.notes.push_back(
        fmt::format("The error is the {} from the exact solution {}.", what, when));
  if (holds(source, "reference"))
    view.notes.push_back(fmt::format("The error is the {} from the reference run {}.", what, when));
  if (holds(source, "successive"))
    view.notes.push_back(
        fmt::format("The error is the {} between successive refinements {}, since there is no "
                    "exact {} or reference; the finest run has none.",
                    what, when, kind.of.empty() ? "solution" : "value"));
  const std::string against = varies(view.table, source)    ? ""
                              : holds(source, "exact")      ? "exact"
                              : holds(source, "successive") ? "successive"
                                                            : "";
  item.latex_heading = kind.of.empty() ? latex_error(kind.norm, against)
                                       : latex_heading(plain_name(error_id(kind.of)));
}

void add_sources(View& view) {
  if (varies(view.table, view.table["error_source"])) add(view, "error_source", "against", 4);
}

void add_branch(View& view, int dispensable) {
  if (view.table["height"].is_empty()) return;
  add(view, "speed", "speed", dispensable);
  add(view, "initial_mass", "mass", 4);
  add(view, "initial_energy", "energy", 5);
}

void add_growth_rate(View& view, int dispensable) {
  const Table& runs = view.table;
  add_with_error(view, "growth_rate", "growth_rate", dispensable);
  if (!runs["frequency"].is_empty() && some_values(runs["frequency"]) != std::set{0.0})
    add_with_error(view, "frequency", "frequency", 6);
  if (!runs["floquet"].is_empty() &&
      (varies(runs, runs["floquet_list"]) || !holds(runs["floquet_list"], "0")))
    add_with_error(view, "floquet", "floquet", 3);
  view.notes.emplace_back(
      "The growth rate is that of the most unstable eigenvalue, and 0 for a stable wave.");
}

void add_answers(View& view, int dispensable) {
  const Table& runs = view.table;
  std::vector<std::string> ids = answer_ids(runs);
  for (const std::string& id : sought_ids(runs)) {
    std::erase(ids, id);
    add_with_error(view, id, plain_name(id), 0);
    // The rest is of one solve, and no part of the answer.
    dispensable = 4;
  }
  if (!runs["found"].is_empty())
    view.notes.emplace_back(
        "The threshold lies within its error of the value that is given. The other columns are of "
        "the solve at that value, for which find.where holds.");
  add_branch(view, dispensable);
  if (std::erase(ids, "growth_rate") > 0) add_growth_rate(view, dispensable);
  for (const char* id : {"blow_up_time", "blow_up_exponent"}) {
    if (std::erase(ids, id) > 0) add_with_error(view, id, id, 0);
  }
  if (!runs["blow_up_time"].is_empty())
    view.notes.emplace_back(
        "Near a blow-up, the height grows as (blow_up_time - t)^-blow_up_exponent.");
  if (ids.empty()) return;
  bool has_error_bars = false;
  for (const std::string& id : ids)
    has_error_bars = add_with_error(view, id, plain_name(id), dispensable) || has_error_bars;
  const bool has_goal = !runs["goal"].is_empty();
  view.notes.emplace_back(
      has_error_bars ? "Measures are at the time reached, each with its estimated error."
      : has_goal     ? "Measures are at the time reached."
                     : "Measures are at the time reached. For their errors, set accuracy.goal.");
  const auto is_sensitive = [](const std::string& warnings) {
    return Warnings(warnings).has(Warning::sensitive);
  };
  const auto has_average = [](const std::string& text) {
    return text.find("average(") != std::string::npos || text.find("slope(") != std::string::npos ||
           text.find("lyapunov(") != std::string::npos;
  };
  if (std::ranges::any_of(runs["warnings"].labels, is_sensitive) &&
      std::ranges::any_of(runs["measures"].labels, has_average))
    view.notes.emplace_back(
        "In a sensitive run, the error of an average or an exponent is its standard error.");
}

}  // namespace

View runs_view(const Table& runs) {
  View view{runs};
  add(view, "run", "run");
  add_swept(view);
  add(view, "status", "status");
  if (!all_ok(runs) && runs["until"].is_empty()) add(view, "t_reached", "t_reached", 1);
  add_answers(view, 2);
  const std::size_t of_error = view.items.size();
  const bool has_goal = !runs["goal"].is_empty();
  if (holds(runs["status"], "ok") && (!has_goal || !runs["error_linf"].is_empty()))
    view.items.push_back({&runs["error_linf"], "error", 0, [&](std::size_t run) {
                            return runs["status"].text(run) == "ok" &&
                                           runs["error_linf"].is_empty(run) &&
                                           runs["error_estimate"].is_empty(run)
                                       ? "unmeasured"
                                       : "";
                          }});
  if (has_goal) add_search(view);
  // Files of format 1 have absolute drifts alone.
  const bool relative = std::ranges::equal(
      runs["mass_drift"].values, runs["relative_mass_drift"].values,
      [](double drift, double part) { return !(drift > 0) || !std::isnan(part); });
  add(view, relative ? "relative_mass_drift" : "mass_drift", "mass_drift", 5);
  add(view, relative ? "relative_energy_drift" : "energy_drift", "energy_drift", 6);
  add(view, relative ? "relative_modified_energy_drift" : "modified_energy_drift", "modified_drift",
      9);
  if (relative) view.notes.emplace_back("Drifts of mass and energy are relative to their size.");
  add(view, "beta_drift", "beta_drift", 9);
  add(view, "gamma_drift", "gamma_drift", 10);
  add(view, "wall_seconds", "seconds", 8);
  if (holds(runs["status"], "ok") && !runs["error_linf"].is_empty()) {
    explain_errors(view, view.items[of_error]);
    add_sources(view);
  }
  add(view, "warnings", "warnings");
  return view;
}

View settings_view(const Table& runs) {
  View view{runs};
  add(view, "run", "run");
  add_swept(view);
  // What gkdv has chosen is no part of the question.
  std::erase_if(view.items, [&](const View::Item& item) {
    return is_chosen(runs, item.column->id) ||
           (item.heading != "run" && !varies(runs, *item.column));
  });
  return view;
}

View measures_view(const Table& runs) {
  View view = settings_view(runs);
  add_answers(view, 0);
  if (!all_ok(runs)) add(view, "status", "status");
  add(view, "warnings", "warnings");
  return view;
}

View convergence_view(const Table& convergence, const ErrorKind& kind) {
  View view{convergence};
  view.group = &convergence["group"];
  add_swept(view);
  if (!kind.of.empty())
    view.items.push_back(
        {&convergence[kind.of], plain_name(kind.of), 0, {}, &convergence["error"]});
  explain_errors(view, view.items.emplace_back(View::Item{&convergence["error"], "error"}), kind);
  for (const char* name : {"ratio", "order"}) view.items.push_back({&convergence[name], name});
  const bool any_floor = std::ranges::count(convergence["at_floor"].values, 1.0) > 0;
  if (any_floor) add(view, "at_floor", "at_floor");
  add(view, "wall_seconds", "seconds", 5);
  add(view, "transforms", "transforms", 6);
  add_sources(view);
  if (any_floor)
    view.notes.emplace_back(
        "floor: something else now limits the error (round-off, N, dt, the domain or the "
        "reference), so no order is given.");
  if (!all_ok(convergence)) add(view, "status", "status");
  add(view, "warnings", "warnings");
  return view;
}

View stability_view(const Table& stability) {
  View view{stability};
  add_swept(view);
  for (const char* name : {"dt_stable", "dt_failed", "t_failed", "failure"})
    view.items.push_back({&stability[name], name});
  add(view, "warnings", "warnings");
  view.notes.emplace_back(
      "dt_stable: the largest dt that reaches T, as all smaller ones do. The warnings are that "
      "run's.");
  return view;
}

View statistics_view(const Table& statistics) {
  View view{statistics};
  view.group = &statistics["ensemble"];
  add_swept(view);
  for (const char* name : {"quantity", "count"}) add(view, name, name);
  view.items.push_back(
      {&statistics["mean"], "mean", 0, {}, &statistics["standard_error"], "", true});
  add(view, "solver_error", "solver_error", 3);
  const Column& cut = statistics["late_after"];
  for (const auto& [name, rank] :
       {std::pair("min", 4), {"q05", 5}, {"median", 3}, {"q95", 5}, {"max", 2}}) {
    const Column& column = statistics[name];
    view.items.push_back({&column, name, rank, [&](std::size_t row) {
                            return column.is_empty(row) && !cut.is_empty(row) ? later_than(cut[row])
                                                                              : "";
                          }});
  }
  view.notes.emplace_back(
      "A mean is given with its standard error. max_u and min_u are each member's extremes at any "
      "sample. The others are at the end.");
  if (!cut.is_empty())
    view.notes.emplace_back(
        "Some members reached T before their event, so t_reached has no mean; raise time.T.");
  for (const auto& [name, fate] :
       {std::pair("failed", "have failed, and are left out, although they may be the extreme ones"),
        {"warned", "have warnings, and are counted"},
        {"unfinished", "have not ended"}}) {
    if (statistics.rows() == 0 || std::ranges::max(statistics[name].values) == 0) continue;
    add(view, name, name);
    const Column* members = statistics.find(std::string(name) + "_members");
    for (std::size_t row = 0;
         members != nullptr && row < statistics.rows() && view.notes.size() < 12; ++row) {
      if (members->is_empty(row) || statistics["quantity"][row] != statistics["quantity"][0])
        continue;
      const std::string& list = members->text(row);
      const std::size_t end = list.find(' ', 60);
      view.notes.push_back(fmt::format(
          "In ensemble {}, the members {}{} {}.", statistics["ensemble"][row], list.substr(0, end),
          end != std::string::npos ? " ... (all are in --format csv)" : "", fate));
    }
  }
  if (varies(statistics, statistics["ensemble"]))
    view.items.insert(view.items.begin(), {&statistics["ensemble"], "ensemble", 6});
  return view;
}

View eigenvalue_view(const Table& eigenvalues) {
  View view{eigenvalues};
  view.group = &eigenvalues["run"];
  for (const Column& column : eigenvalues.columns()) {
    const bool has_bar = column.id == "real" || column.id == "imag";
    view.items.push_back(
        {&column, plain_name(column.id), 0, {}, has_bar ? &eigenvalues["error"] : nullptr});
  }
  view.notes.emplace_back(
      "A mode grows at the rate real, and turns at the frequency imag in the wave's frame. "
      "Eigenvalues that are not resolved are left out, unless they surely grow or decay.");
  return view;
}

View plan_view(const Table& runs) {
  View view{runs};
  add(view, "run", "run");
  add_swept(view);
  if (!varies(runs, runs["N"])) add(view, "N", "N", 1);
  add(view, "likely_N", "likely_N");
  add(view, "planned_steps", "steps");
  if (!runs["goal"].is_empty())
    view.notes.emplace_back(
        "With a goal, what the study leaves out is chosen for each run. The likely N and the time "
        "are guessed from the data alone.");
  add(view, "estimated_seconds", "rough_seconds");
  return view;
}

View findings_view(const Table& findings) {
  View view{findings};
  for (const char* name : {"finding", "count", "advice"}) add(view, name, name);
  return view;
}

}  // namespace gkdv
