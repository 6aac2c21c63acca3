#include "tables/findings.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/range.hpp"
#include "base/text.hpp"
#include "simulation/verdict.hpp"
#include "tables/measures.hpp"
#include "tables/render.hpp"

namespace gkdv {
namespace {

using Runs = std::vector<std::size_t>;

/// Faults of the problem as it was stated, of its eigenvalues and of its threshold. They are always
/// told, since no other cure removes them.
constexpr std::array kOfProblem{Warning::boundary,    Warning::dealiased,    Warning::short_domain,
                                Warning::unsure_rate, Warning::always_holds, Warning::never_holds,
                                Warning::undecided};
/// Of a missed goal, only its cause is told.
constexpr std::array kCausesOfMiss{
    Warning::inherited,     Warning::blow_up,     Warning::sensitive,  Warning::rough_data,
    Warning::rough_forcing, Warning::size_limit,  Warning::work_limit, Warning::fixed_setting,
    Warning::round_off,     Warning::narrow_layer};
/// Of any other run that has not failed, the first of these is told. Each can cause the later ones.
constexpr std::array kCausesFirst{
    Warning::inherited,    Warning::wrong_exact, Warning::passed_over, Warning::under_resolved,
    Warning::narrow_layer, Warning::undamped,    Warning::projection,  Warning::suspect,
    Warning::sensitive,    Warning::inaccurate,  Warning::energy_gap};

constexpr Advice kUnsoundReference{
    "unsound reference", "errors against it are missing or doubtful",
    "apply the cure above to reference.dt, reference.N or reference.scheme"};
constexpr Advice kUnmeasured{
    "error not measured", "no warning was raised, which is weaker evidence than a measured error",
    "set accuracy.goal, or add a smaller dt to the list"};
constexpr Advice kWrappedAround{
    "wrapped around", "waves have reached the ends, which is right for the periodic problem",
    "if you mean the real line, give domain.absorbing, widen the domain or end the run sooner; "
    "if not, domain.absorbing = 0 says so"};
constexpr Advice kSolitonLost{"soliton lost",
                              "a soliton has run into the absorbing layer, where it is damped and "
                              "sheds waves that may run back",
                              "widen the domain on that side, or end the run sooner"};
constexpr Advice kNotFinite{
    "measure not finite", "a measure has no finite value at some samples, and is NaN there",
    "if that is not meant, look for a division by 0, or a crest that is not there"};
constexpr Advice kNoEvent{
    "no event", "the condition of time.until has not come about, so the run has ended at T",
    "raise time.T, or change the condition"};
constexpr Advice kEventAtOnce{
    "event at the start",
    "the condition of time.until holds for the data itself, so no step was taken",
    "change the condition, or add t > ... && to it"};

const Advice& advice_on(Warning warning) { return kWarnings.at(static_cast<std::size_t>(warning)); }

/// What is told of one run.
std::vector<const Advice*> causes_of(Status status, const Warnings& warnings) {
  std::vector<const Advice*> causes;
  for (const Warning warning : kOfProblem) {
    if (warnings.has(warning)) causes.push_back(&advice_on(warning));
  }
  const auto add_first = [&](std::span<const Warning> order) {
    const auto first = std::ranges::find_if(order, [&](Warning one) { return warnings.has(one); });
    if (first != order.end()) causes.push_back(&advice_on(*first));
  };
  const bool has_failed = status > Status::ok;
  if (warnings.has(Warning::breaks)) {
    causes.push_back(&advice_on(Warning::breaks));
  } else if (warnings.has(Warning::goal_missed) &&
             !(has_failed && warnings.has(Warning::inherited))) {
    add_first(kCausesOfMiss);
  } else if (has_failed) {
    causes.push_back(std::ranges::find(kFailures, name(status), &Advice::name));
  } else {
    add_first(kCausesFirst);
  }
  return causes;
}

struct Finding {
  const Advice* advice = nullptr;
  bool has_goal = false;
  bool misses_goal = false;
  Runs runs;
};

std::vector<Finding> find_causes(const Table& runs) {
  const Column& status = runs["status"];
  const Column& goal = runs["goal"];
  const Column& names = runs["warnings"];
  const std::vector<Warnings> sets(names.labels.begin(), names.labels.end());
  std::vector<Finding> findings;
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    const Warnings& warnings = sets[static_cast<std::size_t>(names[run])];
    for (const Advice* advice : causes_of(parse_status(status.text(run)), warnings)) {
      const bool has_goal = !goal.is_empty(run);
      const Finding kind{advice, has_goal && !advice->cure_with_goal.empty(),
                         has_goal && warnings.has(Warning::goal_missed)};
      const auto found = std::ranges::find_if(findings, [&](const Finding& other) {
        return other.advice == advice && other.has_goal == kind.has_goal &&
               other.misses_goal == kind.misses_goal;
      });
      (found != findings.end() ? *found : findings.emplace_back(kind)).runs.push_back(run);
    }
  }
  return findings;
}

template <class Test>
Runs runs_where(const Table& runs, const Test& test) {
  Runs found;
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (test(run)) found.push_back(run);
  }
  return found;
}

/// A note on the runs that are ok, and have a time in this column.
Finding note_at(const Table& runs, const Advice& advice, const char* column) {
  return {.advice = &advice,
          .runs = runs_where(runs, [&status = runs["status"], &time = runs[column]](auto run) {
            return !time.is_empty(run) && status.text(run) == name(Status::ok);
          })};
}

std::vector<Finding> notes_on_measures(const Table& runs) {
  const Column& triggered = runs["triggered"];
  return {note_at(runs, kNotFinite, "t_not_finite"),
          {.advice = &kNoEvent,
           .runs = runs_where(runs,
                              [&, &where = runs["where"]](auto run) {
                                return is_late(runs, run) && where.is_empty(run);
                              })},
          {.advice = &kEventAtOnce, .runs = runs_where(runs, [&, &steps = runs["steps"]](auto run) {
                                      return triggered[run] == 1 && steps[run] == 0;
                                    })}};
}

/// The measures that have no last value in some of these runs, although they are defined there.
std::string lacking_measures(const Table& table, const Runs& runs) {
  const Column& defined = table["measures"];
  std::vector<std::string> names;
  for (const std::string& id : measure_ids(table)) {
    const auto lacks = [&, &values = table[id]](std::size_t run) {
      return values.is_empty(run) && has_word(defined.text(run), plain_name(id));
    };
    if (std::ranges::any_of(runs, lacks)) names.push_back(plain_name(id));
  }
  return join(names, ", ");
}

/// What is told beside the findings.
std::vector<Finding> doubts_about_errors(const Table& runs) {
  const Column& status = runs["status"];
  const Column& warnings = runs["warnings"];
  const Column& error = runs["error_linf"];
  const Column& estimate = runs["error_estimate"];
  std::set<std::size_t> references;
  for (const double number : runs["reference_run"].values) {
    if (number >= 0) references.insert(static_cast<std::size_t>(number));
  }
  const Runs unsound = runs_where(runs, [&](std::size_t run) {
    return references.contains(run) &&
           (parse_status(status.text(run)) > Status::ok || !warnings.is_empty(run));
  });
  const Runs unmeasured = runs_where(runs, [&](std::size_t run) {
    return status.text(run) == name(Status::ok) && warnings.is_empty(run) && error.is_empty(run) &&
           estimate.is_empty(run) && !references.contains(run);
  });
  return {{.advice = &kUnsoundReference, .runs = unsound},
          {.advice = &kUnmeasured, .runs = unmeasured}};
}

/// "0.5", or "0.2 to 0.5"; nothing if no run has a value.
std::string figures(const Column& column, const Runs& runs, double factor = 1) {
  Range range;
  for (const std::size_t run : runs) {
    if (!column.is_empty(run)) range.add(factor * column[run]);
  }
  if (range.least > range.most) return "";
  const std::string least = fmt::format("{:.3g}", range.least);
  const std::string most = fmt::format("{:.3g}", range.most);
  return least == most ? least : least + " to " + most;
}

std::string advice_for(const Finding& finding, const Table& runs) {
  const Advice& advice = *finding.advice;
  std::string text = std::string(advice.meaning) + '.';
  const auto add = [&](std::string_view words, const char* column, double factor = 1) {
    const std::string numbers = figures(runs[column], finding.runs, factor);
    if (!numbers.empty()) text += fmt::format(fmt::runtime(words), numbers);
  };
  if (&advice == &advice_on(Warning::dealiased))
    add(" That is {}% of its variance.", "dealiased_variance", 100);
  if (&advice == &kNotFinite) {
    const std::string lacking = lacking_measures(runs, finding.runs);
    if (lacking.empty()) add(" The last such sample is at t = {}.", "t_not_finite");
    if (!lacking.empty()) text += " At the end that is " + lacking + '.';
  }
  if (&advice == &advice_on(Warning::breaks)) add(" It breaks at t = {}.", "breaking_time");
  if (&advice == &kWrappedAround) add(" They arrived at t = {}.", "t_wrapped");
  if (&advice == &kSolitonLost) add(" It arrived at t = {}.", "t_soliton_lost");
  if (&advice == &advice_on(Warning::inherited)) {
    add(" Its error is {}.", "source_error");
  } else if (&advice == &advice_on(Warning::short_domain) ||
             &advice == &advice_on(Warning::unsure_rate)) {
    add(" Its error is {}.", "growth_rate_error");
  } else if (finding.misses_goal && runs["where"].is_empty(finding.runs[0])) {
    add(" The goal held until t = {}.", "goal_held_until");
    add(" A fit puts the blow-up at t = {}.", "blow_up_time");
    add(" The best result found errs by about {}.", "error_estimate");
  }
  return fmt::format("{} Cure: {}.", text, finding.has_goal ? advice.cure_with_goal : advice.cure);
}

std::vector<Finding> all_findings(const Table& runs) {
  std::vector<Finding> findings = find_causes(runs);
  findings.push_back(note_at(runs, kWrappedAround, "t_wrapped"));
  std::erase_if(findings.back().runs,
                [&layer = runs["absorbing"]](auto run) { return layer[run] == 0; });
  findings.push_back(note_at(runs, kSolitonLost, "t_soliton_lost"));
  std::ranges::move(notes_on_measures(runs), std::back_inserter(findings));
  std::erase_if(findings, [](const Finding& finding) { return finding.runs.empty(); });
  return findings;
}

std::string explain(const Finding& finding, const Table& runs) {
  if (finding.runs.empty()) return "";
  return fmt::format("{}{}: {}\n", finding.misses_goal ? "goal-missed, " : "", finding.advice->name,
                     list_runs(finding.runs)) +
         wrap(advice_for(finding, runs), "    ");
}

}  // namespace

Table findings_table(const Table& runs) {
  using Kind = Column::Kind;
  const std::vector<Finding> findings = all_findings(runs);
  Table table(findings.size());
  Column& names = table.add("finding", Kind::text, Role::result, "a failure, a warning or a note");
  Column& counts = table.add("count", Kind::integer, Role::result, "how many runs have it");
  Column& advice = table.add("advice", Kind::text, Role::result, "its meaning and its cure");
  Column& rows = table.add("rows", Kind::text, Role::result, "those rows of the table of runs");
  for (std::size_t i = 0; i < findings.size(); ++i) {
    names.set_text(i, findings[i].advice->name);
    counts.values[i] = static_cast<double>(findings[i].runs.size());
    advice.set_text(i, advice_for(findings[i], runs));
    std::string numbers;
    for (const std::size_t run : findings[i].runs) numbers += std::to_string(run) + ' ';
    rows.set_text(i, trim(numbers));
  }
  return table;
}

std::string explain_verdicts(const Table& runs) {
  std::string text;
  for (const Finding& finding : all_findings(runs)) text += explain(finding, runs);
  for (const Finding& doubt : doubts_about_errors(runs)) text += explain(doubt, runs);
  return text;
}

std::string count_statuses(const Table& runs) {
  const Column& status = runs["status"];
  const Column& warnings = runs["warnings"];
  std::vector<std::string> counts;
  for (const Status kind :
       {Status::ok, Status::diverged, Status::stalled, Status::partial, Status::pending}) {
    const Runs found =
        runs_where(runs, [&](std::size_t run) { return status.text(run) == name(kind); });
    if (found.empty()) continue;
    const auto warned = std::ranges::count_if(
        found, [&](std::size_t run) { return kind == Status::ok && !warnings.is_empty(run); });
    counts.push_back(fmt::format("{} {}{}", found.size(), name(kind),
                                 warned > 0 ? fmt::format(" ({} with warnings)", warned) : ""));
  }
  return fmt::format("{}, {}", counted(runs.rows(), "run"), join(counts, ", "));
}

std::string list_runs(const Runs& runs) {
  constexpr std::size_t shown = 8;
  std::vector<std::string> numbers;
  for (std::size_t i = 0; i < std::min(runs.size(), shown); ++i)
    numbers.push_back(std::to_string(runs[i]));
  return fmt::format("{} {}{}", runs.size() == 1 ? "run" : "runs", join(numbers, ", "),
                     runs.size() > shown ? fmt::format(" and {} more", runs.size() - shown) : "");
}

}  // namespace gkdv
