#include "store/migration.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "store/checksums.hpp"
#include "store/old_checkpoints.hpp"
#include "store/old_names.hpp"
#include "store/streams.hpp"
#include "tables/choices.hpp"
#include "tables/findings.hpp"

namespace gkdv {
namespace {

/// Copies rows into a dataset of another shape, in rising order. What they lack is NaN.
class RowCopier {
 public:
  explicit RowCopier(const h5::Dataset& to) : to_(to), appender_(to) {}

  /// Without `from`, the row is left empty.
  void copy(const h5::Dataset* from, std::size_t from_row, std::size_t to_row) {
    appender_.go_to(to_row * to_.row_size());
    if (from == nullptr) return appender_.add_empty(to_.row_size());
    const std::size_t old_width = from->shape().back();
    const std::size_t new_width = to_.shape().back();
    const std::size_t width = std::min(old_width, new_width);
    const std::size_t lines = std::min(from->row_size() / old_width, to_.row_size() / new_width);
    Scanner& scanner = scanners_.try_emplace(from, *from).first->second;
    for (std::size_t line = 0; line < lines; ++line) {
      scanner.visit(from_row * from->row_size() + line * old_width, width,
                    [&](std::size_t, auto values) { appender_.add(values); });
      appender_.add_empty(new_width - width);
    }
    appender_.add_empty(to_.row_size() - lines * new_width);
  }

  void flush() { appender_.flush(); }

 private:
  const h5::Dataset& to_;
  Appender appender_;
  std::map<const h5::Dataset*, Scanner> scanners_;
};

}  // namespace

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

void Migration::copy_found(Table& runs) const {
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    const std::optional<std::size_t> origin = begun_origin(run);
    if (!origin) continue;
    for (const std::string_view id : found_ids(runs, run))
      file_.cells(std::string(id))
          .read({static_cast<std::int64_t>(*origin)}, {&runs[id].values[run], 1});
  }
}

void Migration::copy_results(Table& runs) const {
  if (!runs["found"].is_empty()) copy_found(runs);
  for (Column& column : runs.columns()) {
    // A new case may bring a new measure.
    if (!column.is_outcome() || stored_.find(column.id) == nullptr) continue;
    const Column& before = stored_[column.id];
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      const std::optional<std::size_t> origin = matching_.origin[run];
      if (!origin) continue;
      if (column.role != Role::comparison || stale_errors_[run] == 0) {
        column.copy_cell(run, before, *origin);
      } else if (column.id == "warnings") {
        column.set_text(
            run, without_comparison(Warnings(before.text(*origin)), stored_["suspicion"][*origin])
                     .text());
      }
    }
  }
}

std::optional<std::size_t> Migration::begun_origin(std::size_t run) const {
  const std::optional<std::size_t> origin = matching_.origin[run];
  return origin && status_.text(*origin) != name(Status::pending) ? origin : std::nullopt;
}

void Migration::copy_series(const std::string& id, const h5::Dataset& to) const {
  RowCopier copier(to);
  const bool is_new = std::ranges::count(file_.series_ids(), id) == 0;
  const bool holds_errors = !checksums::covers_series(id, false);
  const h5::Dataset* from = is_new ? nullptr : &file_.series(id);
  for (std::size_t run = 0; run < matching_.origin.size(); ++run) {
    if (const auto origin = begun_origin(run))
      copier.copy(holds_errors && stale_errors_[run] != 0 ? nullptr : from, *origin, run);
  }
  copier.flush();
}

void Migration::copy_fields(const FieldBlock& block, const FieldArrays& to) const {
  // `dataset_of` gives null for a block that has no such dataset.
  const auto copy = [&](const auto& dataset_of) {
    if (dataset_of(to) == nullptr) return;
    RowCopier copier(*dataset_of(to));
    for (std::size_t row = 0; row < block.runs.size(); ++row) {
      const auto origin = begun_origin(block.runs[row]);
      if (!origin) continue;
      const FieldRow from = file_.fields_of(static_cast<std::int64_t>(*origin));
      copier.copy(dataset_of(*from.block), static_cast<std::size_t>(from.row), row);
    }
    copier.flush();
  };
  for (const auto dataset :
       {&FieldArrays::t, &FieldArrays::x, &FieldArrays::exact, &FieldArrays::u})
    copy([&](const FieldArrays& arrays) { return &(arrays.*dataset); });
  copy([](const FieldArrays& arrays) { return arrays.eigenmode ? &*arrays.eigenmode : nullptr; });
}

void Migration::copy_eigenvalues(std::string_view name, const h5::Dataset& to) const {
  RowCopier copier(to);
  for (std::size_t run = 0; run < matching_.origin.size(); ++run) {
    if (const auto origin = begun_origin(run)) copier.copy(file_.eigenvalues(name), *origin, run);
  }
  copier.flush();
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

std::vector<Entries> Migration::old_checkpoint(std::size_t origin, std::int64_t slot,
                                               const CheckpointFiles& files) const {
  std::vector<Entries> parts;
  if (file_.version() < 3) {
    const bool is_there = slot == 0 && status_.text(origin) == name(Status::partial);
    if (auto whole = is_there ? read_old_checkpoint(file_, stored_, origin) : std::nullopt)
      parts.push_back(std::move(*whole));
    return parts;
  }
  const std::uint64_t key =
      file_["checkpoints/checksum"].read_bits({static_cast<std::int64_t>(origin), slot})[0];
  while (auto part = files.load(key, static_cast<int>(parts.size())))
    rename_old_series(parts.emplace_back(std::move(*part)), file_.series_ids());
  return parts;
}

void Migration::copy_checkpoints(const h5::Dataset& keys, const CheckpointFiles& files) const {
  if (file_.version() == kFormatVersion) return copy_checksums("checkpoints/checksum", keys);
  for (std::size_t run = 0; run < matching_.origin.size(); ++run) {
    const std::optional<std::size_t> origin = matching_.origin[run];
    if (!origin || has_ended(parse_status(status_.text(*origin)))) continue;
    std::vector<std::uint64_t> saved;
    for (const std::int64_t slot : {0, 1}) {
      const std::vector<Entries> parts = old_checkpoint(*origin, slot, files);
      if (parts.empty()) continue;
      // Never the old key, whose files must stay whole until the new results file is there.
      const std::uint64_t key = saved.emplace_back(~CheckpointFiles::checksum_of(parts[0]) + run);
      for (std::size_t part = 0; part < parts.size(); ++part)
        files.save(key, static_cast<int>(part), parts[part],
                   CheckpointFiles::checksum_of(parts[part]));
    }
    if (!saved.empty()) keys.write_bits({static_cast<std::int64_t>(run), 0}, saved);
  }
}

}  // namespace gkdv
