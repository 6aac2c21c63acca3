#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <iostream>
#include <string>
#include <vector>

#include "cli/study_arguments.hpp"
#include "store/migration.hpp"
#include "study/cost.hpp"
#include "study/equation_text.hpp"
#include "study/extent.hpp"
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
  const Study study = load_study(line, read_study_bytes(line));
  if (line.has("max-time"))
    at_place("--max-time", [&] { return parse_duration(line.flags.at("max-time")); });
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

  Table runs = tabulate(study);
  Column& steps = runs.add("planned_steps", Column::Kind::real, Role::result, "");
  Column& seconds = runs.add("estimated_seconds", Column::Kind::real, Role::result, "");
  Column& points = runs.add("likely_N", Column::Kind::integer, Role::result, "");
  double total = 0;
  double memory = 0;
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    const Row& row = study.rows[run];
    if (row.has("time.dt"_key)) steps.values[run] = row.steps();
    if (!row.has("domain.N"_key))
      points.values[run] = static_cast<double>(likely_points(study, row));
    total += seconds.values[run] = ended[run] ? 0 : estimated_seconds(study, study.rows[run]);
    memory = std::max(memory, estimated_memory(study, study.rows[run]));
  }
  constexpr double libraries = 30e6;
  constexpr double bookkeeping_per_run = 1500;
  memory += libraries + bookkeeping_per_run * static_cast<double>(runs.rows());
  const double longest = std::ranges::max(seconds.values);

  std::cout << render(plan_view(runs), {.most_rows = line.has("all") ? runs.rows() : 60});
  std::cout << fmt::format("\nequation: {}\n", join(write_equations(study), "\n          "));
  std::cout << fmt::format("runs:     {}, on {} each\n", runs.rows(),
                           counted(static_cast<std::size_t>(study.ranks_per_run), "rank"));
  if (const auto kept = std::ranges::count(ended, true); kept > 0)
    std::cout << fmt::format("kept:     {} that have ended, and cost nothing more\n", kept);
  std::cout << fmt::format("file:     {}, about {}\n", study.output.string(),
                           format_bytes(Extent(study).bytes));
  std::cout << fmt::format("memory:   about {} for each rank\n", format_bytes(memory));
  std::cout << fmt::format("cost:     roughly {} of one core; the longest run takes {}\n",
                           format_duration(total), format_duration(longest));
  if (longest > 0)
    std::cout << fmt::format("ranks:    more than about {:.0f} would wait for that run\n",
                             std::ceil(total / longest - 1e-6) * study.ranks_per_run);
  return kSuccess;
}

}  // namespace gkdv::cli
