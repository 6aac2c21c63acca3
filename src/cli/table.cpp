#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <iostream>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "cli/command_line.hpp"
#include "store/results_file.hpp"
#include "tables/eigenvalues.hpp"
#include "tables/findings.hpp"
#include "tables/measures.hpp"
#include "tables/merge.hpp"
#include "tables/rates.hpp"
#include "tables/statistics.hpp"
#include "tables/views.hpp"

namespace gkdv::cli {
namespace {

std::size_t choose(std::string_view what, std::string_view word,
                   const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, lower(word));
  if (found == choices.end())
    refuse("the {} {} is none of {}{}", what, quote(word), join(choices, ", "),
           suggest(word, choices));
  return static_cast<std::size_t>(found - choices.begin());
}

std::vector<std::string> chosen_columns(const Table& table, const std::string& list) {
  std::vector<std::string> all = table.ids();
  if (lower(list) == "all") return all;
  std::vector<std::string> chosen;
  for (const std::string_view word : split(list, ',')) {
    const std::string* found = find_id(all, trim(word));
    if (found == nullptr) {
      const std::string hint = suggest(trim(word), table.names());
      refuse("--columns: the table has no column {}{}", quote(word),
             hint.empty() ? "; it has " + join(table.names(), ", ") : hint);
    }
    chosen.push_back(*found);
  }
  return chosen;
}

ErrorKind error_kind(const CommandLine& line, const Table& runs) {
  ErrorKind kind;
  if (line.has("of") && line.has("norm"))
    refuse("a measure is one number, and has no norm; give --of or --norm");
  const std::vector<std::string> norms{"linf", "l2", "h1"};
  if (line.has("norm")) kind.norm = norms[choose("norm", line.flags.at("norm"), norms)];
  if (!line.has("of")) return kind;
  const std::vector<std::string> ids = answer_ids(runs);
  const std::string* found = find_id(ids, line.flags.at("of"));
  if (found == nullptr)
    refuse("--of: {} is no measure of this study; {}", quote(line.flags.at("of")),
           ids.empty() ? "it has none" : "it has " + join(names_of(ids), ", "));
  kind.of = *found;
  return kind;
}

/// `runs` are those of all these files, in their order.
Table read_eigenvalues(const Table& runs, std::span<const FileRuns> files) {
  std::deque<ResultsFile> opened;
  std::vector<const ResultsFile*> file_of;
  for (const FileRuns& file : files)
    file_of.insert(file_of.end(), file.runs.rows(), &opened.emplace_back(file.name));
  return eigenvalue_table(runs, [&](std::size_t row, std::string_view name) {
    return StabilityRow{name, file_of[row]->eigenvalues(name),
                        static_cast<std::int64_t>(runs["run"][row])}
        .read();
  });
}

/// What the tables are made from.
struct Asked {
  const Table& runs;
  std::span<const FileRuns> files;
  ErrorKind kind;
};

struct TableKind {
  std::string_view name;
  /// Null for a view of the runs themselves.
  Table (*derive)(const Asked&);
  View (*view)(const Table&, const ErrorKind&);
  std::string_view why_empty;
};

template <auto Function>
Table of_runs(const Asked& asked) {
  return Function(asked.runs);
}

template <auto Function>
View plain(const Table& table, const ErrorKind& /*kind*/) {
  return Function(table);
}

constexpr std::array kTables{
    TableKind{"runs", nullptr, plain<runs_view>, ""},
    TableKind{"convergence",
              [](const Asked& asked) { return convergence_table(asked.runs, asked.kind); },
              convergence_view, "this table is empty, because the study does not sweep dt or N"},
    TableKind{"stability", of_runs<stability_table>, plain<stability_view>,
              "this table is empty, because the study does not sweep dt"},
    TableKind{
        "statistics", of_runs<statistics_table>, plain<statistics_view>,
        "this table is empty, because the study does not sweep members, or the rows of an array"},
    TableKind{"findings", of_runs<findings_table>, plain<findings_view>, ""},
    TableKind{"measures", nullptr, plain<measures_view>, ""},
    TableKind{"eigenvalues",
              [](const Asked& asked) { return read_eigenvalues(asked.runs, asked.files); },
              plain<eigenvalue_view>,
              "no run has eigenvalues; give stability.floquet, and let a run end"}};

}  // namespace

int table_command(const Arguments& arguments) {
  const CommandLine line = parse_command_line(
      arguments,
      {"gkdv table FILE.h5 ... "
       "[runs|measures|convergence|stability|statistics|eigenvalues|findings] [options]",
       {{"format", "FORMAT", "text (the default), csv, markdown or latex"},
        {"columns", "A,B,...",
         "these columns, or 'all'; else csv has all, and the other formats what was "
         "swept and what matters"},
        {"of", "NAME", "convergence: of a measure or of t_reached, in place of the field"},
        {"norm", "NORM", "convergence: linf (the default), l2 or h1"}},
       std::numeric_limits<std::size_t>::max()});
  if (!line.help.empty()) {
    std::cout << line.help
              << "\nWith no table named, it is convergence if dt or N was swept, and else runs.\n";
    return kSuccess;
  }
  const auto format =
      static_cast<Format>(line.has("format") ? choose("format", line.flags.at("format"),
                                                      {"text", "csv", "markdown", "latex"})
                                             : 0);
  std::vector<std::string> paths = line.positional;
  std::vector<std::string> tables;
  tables.reserve(kTables.size());
  for (const TableKind& one : kTables) tables.emplace_back(one.name);
  const bool named = paths.size() > 1 && paths.back().find_first_of("./") == std::string::npos &&
                     (std::ranges::count(tables, lower(paths.back())) > 0 ||
                      !std::filesystem::exists(paths.back()));
  TableKind which = kTables.at(choose("table", named ? paths.back() : "convergence", tables));
  if (named) paths.pop_back();

  // Worked out from the runs, so that an unfinished file shows what it has.
  std::vector<FileRuns> files;
  files.reserve(paths.size());
  for (const std::string& path : paths) files.push_back({path, ResultsFile(path).runs()});
  const Table merged = files.size() > 1 ? merge_runs(files) : Table();
  const Table& runs = files.size() > 1 ? merged : files[0].runs;
  if (which.name != "convergence" && (line.has("of") || line.has("norm")))
    refuse("--of and --norm belong to the convergence table; name that table, or leave them out");
  const ErrorKind kind = error_kind(line, runs);
  const Table derived = which.derive != nullptr ? which.derive({runs, files, kind}) : Table();
  if (derived.rows() == 0 && !named && !line.has("of") && !line.has("norm"))
    which = kTables.front();
  const Table& table = which.derive != nullptr ? derived : runs;
  if (table.rows() == 0 && !which.why_empty.empty())
    std::cerr << "gkdv: note: " << which.why_empty << "\n";
  if (which.name == "measures" && !has_answers(table))
    std::cerr << "gkdv: note: the study has no measures; define them under [measure]\n";

  View view = which.view(table, kind);
  if (line.has("columns") || format == Format::csv)
    view.show_only(chosen_columns(table, line.has("columns") ? line.flags.at("columns") : "all"));
  if (format == Format::csv) {
    write_csv(view, std::cout);
  } else {
    std::cout << render(view, {.format = format});
  }
  for (const FileRuns& file : files) {
    const std::string verdicts = format == Format::text ? explain_verdicts(file.runs) : "";
    std::cerr << (files.size() > 1 && !verdicts.empty() ? "In " + file.name + ":\n" : "")
              << verdicts;
  }
  return kSuccess;
}

}  // namespace gkdv::cli
