#include "store/migration.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "input/text.hpp"
#include "store/checksums.hpp"
#include "store/old_checkpoints.hpp"
#include "store/streams.hpp"
#include "tables/views.hpp"

namespace gkdv {

Migration::Migration(const ResultsFile& file, Table stored, const Table& wanted)
    : file_(file), stored_(std::move(stored)), matching_(match_runs(stored_, wanted)) {
  if (!matching_.dropped.empty()) refuse_to_drop(wanted);
  is_same_study_ = stored_.rows() == wanted.rows();
  const bool complete = file.tables_complete() && !first_open_run(stored_);
  const Column& before = stored_["error_source"];
  for (std::size_t run = 0; run < wanted.rows(); ++run) {
    const std::optional<std::size_t> origin = matching_.origin[run];
    compared_.push_back(complete && matching_.same_partners[run] != 0 ? 1 : 0);
    stale_errors_.push_back(
        origin && !checksums::covers_errors(before.text(*origin)) && compared_[run] == 0 ? 1 : 0);
  }
}

void Migration::refuse_to_drop(const Table& wanted) const {
  const std::size_t run = matching_.dropped[0];
  const double end = stored_["T"][run];
  std::string longer;
  if (std::ranges::min(wanted["T"].values) > end && stored_["snapshots"][run] > 0) {
    longer = fmt::format(
        "\nTo go on from where that run ended, keep this file, and run:\n    gkdv run STUDY.ini -o "
        "later.h5 --initial.kind=file --initial.path='{}' --initial.run={} --time.start={}",
        std::filesystem::absolute(file_.path()).string(), run, end);
  }
  refuse(
      "the edited study would drop {} of '{}' (in run {}, {}). Keep the old values in their lists, "
      "write elsewhere with -o, or replace the file with --overwrite{}",
      list_runs(matching_.dropped), file_.path().string(), run,
      describe_dropped(stored_, wanted, run), longer);
}

std::string Migration::history(const std::string& command_line) const {
  if (is_same_study_ && command_line == file_.attribute("command_line") &&
      file_.has_current_layout())
    return file_.attribute("history");
  return fmt::format("{}{} gkdv {} ({}): {}\n", file_.attribute("history"),
                     file_.attribute("created"), file_.attribute("version"),
                     file_.attribute("commit"), file_.attribute("command_line"));
}

void Migration::copy_results(Table& runs) const {
  for (Column& column : runs.columns()) {
    if (!column.is_outcome()) continue;
    const Column& before = stored_[column.id()];
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      const std::optional<std::size_t> origin = matching_.origin[run];
      if (!origin) continue;
      if (column.role == Role::result || stale_errors_[run] == 0) {
        column.copy_cell(run, before, *origin);
      } else if (column.name == "warnings") {
        column.set_text(
            run, without_comparison(Warnings(before.text(*origin)), stored_["suspicion"][*origin])
                     .text());
      }
    }
  }
}

void Migration::copy_array(const std::string& path, const h5::Dataset& to) const {
  Appender appender(to);
  const std::string name = path.substr(path.find('/') + 1);
  const bool is_series = path.starts_with("series/");
  if (is_series && std::ranges::count(file_.series_names(), name) == 0) {
    appender.add_empty(to.shape().at(0) * to.row_size());
    return appender.flush();
  }
  const h5::Dataset& from = file_[path];
  const std::size_t old_width = from.shape().back();
  const std::size_t old_lines = from.row_size() / old_width;
  const std::size_t width = std::min<std::size_t>(old_width, to.shape().back());
  const std::size_t lines = std::min<std::size_t>(old_lines, to.row_size() / to.shape().back());
  const bool holds_errors = is_series && !checksums::covers_series(name, false);
  Scanner scanner(from);
  for (std::size_t run = 0; run < matching_.origin.size(); ++run) {
    const std::optional<std::size_t> origin = matching_.origin[run];
    std::size_t line = 0;
    for (; origin && line < lines && !(holds_errors && stale_errors_[run] != 0); ++line) {
      scanner.visit((*origin * old_lines + line) * old_width, width,
                    [&](std::size_t, auto values) { appender.add(values); });
      appender.add_empty(to.shape().back() - width);
    }
    appender.add_empty(to.row_size() - line * to.shape().back());
  }
  appender.flush();
}

void Migration::copy_checksums(const std::string& path, const h5::Dataset& to) const {
  const std::size_t width = to.row_size();
  const std::vector<std::uint64_t> before = file_[path].read_all_bits();
  std::vector<std::uint64_t> now(matching_.origin.size() * width);
  for (std::size_t run = 0; run < matching_.origin.size(); ++run) {
    const std::optional<std::size_t> origin = matching_.origin[run];
    for (std::size_t i = 0; origin && i < width; ++i)
      now[run * width + i] = before.at(*origin * width + i);
  }
  to.write_all_bits(now);
}

void Migration::copy_checkpoints(const h5::Dataset& keys, const CheckpointFiles& files) const {
  if (file_.version() >= 3) return copy_checksums("checkpoints/checksum", keys);
  const Column& status = stored_["status"];
  for (std::size_t run = 0; run < matching_.origin.size(); ++run) {
    const std::optional<std::size_t> origin = matching_.origin[run];
    if (!origin || parse_status(status.text(*origin)) != Status::partial) continue;
    const std::optional<Entries> entries = read_old_checkpoint(file_, stored_, *origin);
    if (!entries) continue;
    const std::uint64_t key = CheckpointFiles::checksum_of(*entries) + run;
    files.save(key, 0, *entries);
    keys.write_bits({static_cast<std::int64_t>(run), 0}, {&key, 1});
  }
}

}  // namespace gkdv
