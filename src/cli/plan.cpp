#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <iostream>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/study_arguments.hpp"
#include "store/migration.hpp"
#include "study/cost.hpp"
#include "study/equation_text.hpp"
#include "study/extent.hpp"
#include "study/resources.hpp"
#include "study/tableaux.hpp"
#include "study/timing.hpp"
#include "tables/choices.hpp"
#include "tables/views.hpp"

namespace gkdv::cli {
namespace {

/// The runs that the results file holds already. Throws InputError if `run --extend` would refuse.
std::vector<bool> find_ended(const Study& study) {
  const ResultsFile file(study.output);
  Table runs = tabulate(study);
  Migration(file, without_choices(file.runs()), runs).copy_results(runs);
  std::vector<bool> ended;
  for (std::size_t run = 0; run < runs.rows(); ++run)
    ended.push_back(has_ended(parse_status(runs["status"].text(run))));
  return ended;
}

constexpr std::size_t kShownRuns = 60;

/// The first rows, and then for each setting that varies a row that shows so.
std::vector<Row> representative_rows(const Study& study, std::size_t shown) {
  std::vector<Row> rows(study.rows.begin(),
                        study.rows.begin() + static_cast<std::ptrdiff_t>(shown));
  std::vector<std::optional<double>> seen(kKeyCount + study.parameters.size() + 1);
  for (const Row& row : study.rows) {
    bool is_new = false;
    const auto compare = [&](std::optional<double>& first, double value) {
      if (std::isnan(value) || first == value || (first && std::isnan(*first))) return;
      first = first ? kNoValue : value;
      is_new = true;
    };
    for (std::size_t key = 0; key < kKeyCount; ++key)
      compare(seen[key], row[static_cast<Key>(key)]);
    for (std::size_t slot = 0; slot < row.parameters.size(); ++slot)
      compare(seen[kKeyCount + slot], row.parameters[slot]);
    compare(seen.back(), row.is_reference ? kNone : row.case_index);
    if (is_new && &row >= study.rows.data() + shown) rows.push_back(row);
  }
  return rows;
}

/// A table of a million runs would take a gigabyte, so the study has only some rows meanwhile.
void print_runs(Study& study, const Timing& timing, std::size_t most) {
  const std::size_t shown = std::min(most, study.rows.size());
  std::vector<Row> all = std::exchange(study.rows, representative_rows(study, shown));
  Table runs = tabulate(study);
  Column& steps = runs.add("planned_steps", Column::Kind::real, Role::result, "");
  Column& seconds = runs.add("estimated_seconds", Column::Kind::real, Role::result, "");
  Column& points = runs.add("likely_N", Column::Kind::integer, Role::result, "");
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    const Row& row = study.rows[run];
    if (row.has("time.dt"_key)) steps.values[run] = row.steps();
    if (!row.has("domain.N"_key))
      points.values[run] = static_cast<double>(likely_points(study, row));
    if (run < shown) seconds.values[run] = timing.seconds[run];
  }
  std::cout << render(plan_view(runs),
                      {.most_rows = shown, .rows_left_out = all.size() - runs.rows()});
  study.rows = std::move(all);
}

}  // namespace

int plan_command(const Arguments& arguments) {
  Syntax syntax{"gkdv plan STUDY.ini [options] [--section.key=value ...]", run_flags(), 1, true};
  syntax.flags.push_back({"all", nullptr, "list every run of a long study"});
  syntax.flags.push_back(
      {"print", "WHAT", "print only 'output' (the results file) or 'ranks-per-run', for scripts"});
  const CommandLine line = parse_command_line(arguments, syntax);
  if (!line.help.empty()) {
    std::cout << line.help;
    return kSuccess;
  }
  Study study = expand_study(line, read_study_bytes(line));
  check_study(study, {});
  check_size(study);
  // To refuse what `run` would.
  max_time(line);
  thread_count(line);
  std::vector<bool> ended(study.rows.size());
  if (line.has("extend") && std::filesystem::exists(study.output)) ended = find_ended(study);
  if (line.has("print")) {
    const std::string& what = line.flags.at("print");
    if (what != "output" && what != "ranks-per-run")
      refuse("--print takes 'output' or 'ranks-per-run', not {}", quote(what));
    std::cout << (what == "output" ? study.output.string() : std::to_string(study.ranks_per_run))
              << '\n';
    return kSuccess;
  }
  print_notes(study);

  const Timing timing = time_runs(study, ended);
  const double total = std::accumulate(timing.seconds.begin(), timing.seconds.end(), 0.0);
  const double longest = std::ranges::max(timing.seconds);
  constexpr double libraries = 30e6;
  constexpr double bookkeeping_per_run = 1500;
  const double memory = working_memory(study) + libraries +
                        bookkeeping_per_run * static_cast<double>(study.rows.size());

  print_runs(study, timing, line.has("all") ? study.rows.size() : kShownRuns);
  std::cout << fmt::format("\nequation: {}\n", join(write_equations(study), "\n          "));
  if (const std::vector<std::string> tableaux = describe_tableaux(study); !tableaux.empty())
    std::cout << fmt::format("tableau:  {}\n", join(tableaux, "\n          "));
  std::cout << fmt::format("runs:     {}, on {} each\n", study.rows.size(),
                           counted(static_cast<std::size_t>(study.ranks_per_run), "rank"));
  if (const auto kept = std::ranges::count(ended, true); kept > 0)
    std::cout << fmt::format("kept:     {} that have ended, and cost nothing more\n", kept);
  std::cout << fmt::format("file:     {}, about {}\n", study.output.string(),
                           format_bytes(Extent(study).bytes));
  std::cout << fmt::format("memory:   about {} for each rank\n", format_bytes(memory));
  std::cout << fmt::format(
      "cost:     {}roughly {} of one core; the longest run takes {}\n",
      timing.doubt.empty()
          ? ""
          : fmt::format("cannot tell, since {}.\n          A guess is ", timing.doubt),
      format_duration(total), format_duration(longest));
  // No number of ranks gives a larger speed-up.
  const double serial = serial_seconds(study);
  if (longest > 0)
    std::cout << fmt::format(
        "ranks:    more than about {:.0f} would wait for {}\n",
        std::ceil(total / (longest + serial) - 1e-6) * study.ranks_per_run,
        longest > serial ? "that run"
                         : fmt::format("the {} that they cannot share", format_duration(serial)));
  return kSuccess;
}

}  // namespace gkdv::cli
