#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "input/text.hpp"
#include "store/results_file.hpp"

namespace gkdv {
namespace {

/// Leaves out what follows from other columns, and the data file's path: its checksum stands for
/// it.
bool defines_study(const Column& column) {
  constexpr std::array derived{"run",           "dt",       "path",   "error_source",
                               "reference_run", "dt_group", "N_group"};
  return column.role != Role::result && column.role != Role::comparison &&
         std::ranges::find(derived, column.name) == derived.end();
}

bool same_cell(const Column& a, const Column& b, std::size_t row) {
  if (a.kind == Column::Kind::text || b.kind == Column::Kind::text)
    return lower(a.exact(row)) == lower(b.exact(row));
  // Another machine's library may round a function's last digit the other way.
  return (a.is_empty(row) && b.is_empty(row)) ||
         std::abs(a[row] - b[row]) <= 1e-14 * std::abs(a[row]);
}

std::set<std::string> distinct(const Column& column) {
  std::set<std::string> values;
  for (std::size_t row = 0; row < column.values.size(); ++row) values.insert(column.exact(row));
  values.erase("");
  return values;
}

std::string listed(const std::set<std::string>& values) {
  return values.empty() ? "not set" : quote(join(std::vector(values.begin(), values.end()), ", "));
}

std::string key_of(const Column& column) {
  if (column.name == "data_checksum") return "the checksum of the data in initial.path";
  const auto* found = std::ranges::find(kOptions, column.name, &Option::column);
  return found != kOptions.end() && found->help == column.description ? std::string(found->path)
                                                                      : column.name;
}

/// Prefers a key whose list has changed to the many that only stand in other rows because of it.
std::string find_difference(const ResultsFile& file, const Table& wanted) {
  std::vector<std::string> unmatched = file.column_names("runs");
  std::string misplaced;
  for (const Column& column : wanted.columns()) {
    const auto namesake = std::ranges::find(unmatched, lower(column.name),
                                            [](const std::string& name) { return lower(name); });
    if (namesake == unmatched.end()) return fmt::format("the file has no {}", column.name);
    const std::string name = *namesake;
    unmatched.erase(namesake);
    if (!defines_study(column)) continue;
    const Column stored = file.column(name);
    const std::size_t shared = std::min(stored.values.size(), wanted.rows());
    std::size_t row = 0;
    while (row < shared && same_cell(stored, column, row)) ++row;
    if (row == shared && stored.values.size() == wanted.rows()) continue;
    if (distinct(stored) != distinct(column))
      return fmt::format("{} is {} in the file, and {} now", key_of(column),
                         listed(distinct(stored)), listed(distinct(column)));
    if (row < shared && misplaced.empty())
      misplaced = fmt::format("in run {}, {} is {} in the file, and {} now", row, key_of(column),
                              quote(stored.exact(row)), quote(column.exact(row)));
  }
  if (!unmatched.empty()) return fmt::format("only the file has {}", unmatched[0]);
  if (file.run_count() != wanted.rows())
    return fmt::format("the file has {} runs, and the study now {}", file.run_count(),
                       wanted.rows());
  return misplaced;
}

}  // namespace

void require_same_study(const ResultsFile& file, const Study& study,
                        const std::filesystem::path& path) {
  const std::string difference = find_difference(file, tabulate(study));
  if (difference.empty()) return;
  refuse(
      "'{}' holds a different study: {}. Undo the change, write elsewhere with -o, or replace the "
      "file with --overwrite",
      path.string(), difference);
}

}  // namespace gkdv
