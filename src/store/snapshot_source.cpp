#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <memory>
#include <optional>
#include <span>

#include "base/library_lock.hpp"
#include "base/text.hpp"
#include "store/checksums.hpp"
#include "store/stored_run.hpp"
#include "study/names.hpp"

namespace gkdv {

namespace {

/// What is known against a run's snapshot of this time.
Inheritance inheritance_of(const Table& runs, std::size_t run, double time) {
  const auto cell = [&](const char* column) { return runs[column][run]; };
  Inheritance found{.error = cell("error_estimate"),
                    .warnings = Warnings(runs["warnings"].text(run))};
  const bool has_exact = !found.warnings.has(Warning::wrong_exact);
  found.warnings.clear(Warning::wrong_exact);
  if (std::isnan(found.error) && has_exact)
    found.error = cell("error_linf") + std::fmax(cell("source_error"), 0);
  found.is_unmeasured = std::isnan(found.error);
  if (found.warnings.has(Warning::goal_missed) && time > cell("start") &&
      time <= cell("goal_held_until"))
    return {std::fmin(found.error, cell("goal") * cell("wave_height"))};
  if (found.is_unmeasured) found.error = cell("source_error");
  found.warnings.set(Warning::inherited,
                     !found.warnings.is_empty() || runs["status"].text(run) != name(Status::ok));
  return found;
}

Ancestor ancestor_of(const Table& runs, std::size_t run, double time) {
  Ancestor ancestor{
      .time = time, .inheritance = inheritance_of(runs, run, time), .runs_in_file = runs.rows()};
  if (const Column* level = runs.find("layer_level"); level != nullptr && !level->is_empty(run))
    ancestor.levels = {(*level)[run]};
  if (const Column* step = runs.find("layer_step"); step != nullptr && !step->is_empty(run))
    ancestor.levels.value().step = (*step)[run];
  for (const Option& option : kOptions) {
    if (!option.path.starts_with("equation.") && option.key() != "domain.absorbing"_key) continue;
    const Column& column = runs[option.column];
    if (column.is_empty(run)) continue;
    if (option.is_text()) {
      ancestor.formulas[option.key()] = column.text(run);
    } else {
      ancestor.numbers[option.key()] = column[run];
    }
  }
  for (const Column& column : runs.columns()) {
    if (column.is_parameter() && !column.is_empty(run))
      ancestor.names.emplace_back(plain_name(column.id), column[run]);
  }
  for (const KeyName& name : kKeyNames) {
    if (!runs[name.spelling].is_empty(run))
      ancestor.names.emplace_back(name.spelling, runs[name.spelling][run]);
  }
  return ancestor;
}

}  // namespace

std::optional<Source> open_snapshot(const std::filesystem::path& path,
                                    std::optional<std::int64_t> run,
                                    std::optional<std::int64_t> snapshot) {
  std::shared_ptr<const ResultsFile> file;
  try {
    file = std::make_shared<const ResultsFile>(path);
  } catch (const NoResultsFile&) {
    return std::nullopt;
  }
  const auto runs = static_cast<std::int64_t>(file->run_count());
  if (run.value_or(runs - 1) >= runs || (!run && runs > 1))
    refuse("'{}' holds {} run(s); choose one with initial.run, from 0 to {}, or all", path.string(),
           runs, runs - 1);
  const std::int64_t chosen = run.value_or(0);
  const Table table = file->runs();
  const auto row = static_cast<std::size_t>(chosen);
  const Status status = parse_status(table["status"].text(row));
  if (!has_ended(status))
    refuse("run {} of '{}' has not ended; finish it with --resume", chosen, path.string());
  if (status != Status::ok && !snapshot)
    refuse(
        "run {} of '{}' has {}; to start from it all the same, name a snapshot with "
        "initial.snapshot",
        chosen, path.string(), name(status));

  const auto cell = [&](const char* column) { return table[column][row]; };
  if (cell("points") < cell("N"))
    refuse(
        "run {} of '{}' was solved on {} points but stored at {}, so its fields are not whole; run "
        "it again without output.points",
        chosen, path.string(), cell("N"), cell("points"));
  const double points = std::fmax(cell("points"), cell("N"));
  const auto stored =
      std::make_shared<const StoredRun>(*file, chosen, static_cast<std::int64_t>(points),
                                        checksums::covers_errors(table["error_source"].text(row)));
  if (!stored->is_whole())
    refuse("run {} of '{}' fails its checksum; run that study again with --resume", chosen,
           path.string());
  const std::int64_t count = std::ssize(stored->snapshot_times());
  const std::int64_t asked = snapshot.value_or(-1);
  if (asked >= count || asked < -count)
    refuse(
        "run {} of '{}' has {} snapshot(s), numbered from 0; name one of them with "
        "initial.snapshot",
        chosen, path.string(), count);

  const std::int64_t index = asked < 0 ? count + asked : asked;
  const auto read = [file, stored, index](std::int64_t first, std::span<double> values) {
    const auto lock = lock_libraries();
    stored->read(index, first, values);
  };
  Source source{
      path, {stored->points(), read}, cell("xmin"), (cell("xmax") - cell("xmin")) / points};
  source.ancestor =
      ancestor_of(table, row, stored->snapshot_times()[static_cast<std::size_t>(index)]);
  return source;
}

}  // namespace gkdv
