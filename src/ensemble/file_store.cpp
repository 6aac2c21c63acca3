#include "ensemble/file_store.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/library_lock.hpp"
#include "base/text.hpp"
#include "store/stored_run.hpp"
#include "study/cost.hpp"

namespace gkdv {

FileStore::FileStore(const Study& study, const ResultsFile& file, DiskSync& disk,
                     const Communicator& group, int rank, std::span<const double> costs)
    : study_(study),
      file_(file),
      disk_(disk),
      group_(group),
      rank_(rank),
      costs_(costs),
      writer_(file, disk) {}

void FileStore::begin(std::size_t run) {
  const auto lock = lock_libraries();
  const Row& row = study_.rows[run];
  run_ = static_cast<std::int64_t>(run);
  covers_errors_ = !study_.is_compared(row);
  snapshots_ = 0;
  fields_ = Checksum();
  group_.agree([&] {
    place_ = file_.fields_of(run_);
    // A search writes nothing before its end. A threshold writes settings, and would empty those of
    // the runs that are gathered with it.
    writer_.begin(run_, group_.is_alone() && row.threshold == kNone &&
                            (costs_[run] < kShortSeconds || row.has_goal()));
  });
}

/// `snapshot` is as in `checksums::field_place`. The rank that has the last point adds the padding.
void FileStore::write_field(const h5::Dataset& dataset, std::int64_t snapshot, const Patch& patch,
                            std::span<const double> values) {
  const bool has_last = !values.empty() && patch.first + std::ssize(values) == patch.grid.n;
  const auto padding = static_cast<std::size_t>(has_last ? place_.points() - patch.grid.n : 0);
  const auto offset = std::max<std::int64_t>(snapshot, 0) * place_.points() + patch.first;
  if (!values.empty())
    writer_.write(dataset, place_.row, static_cast<std::size_t>(offset), values, padding);
  fields_.add(checksums::field_place(snapshot, patch.first), values);
}

void FileStore::add_snapshot(const Patch& patch, double t, std::span<const double> u) {
  const auto lock = lock_libraries();
  const std::int64_t index = snapshots_++;
  group_.agree([&] {
    if (index == 0) write_field(place_->x, checksums::kGrid, patch, patch.x());
    write_field(place_->u, index, patch, u);
    if (!group_.is_first()) return;
    writer_.write(place_->t, place_.row, static_cast<std::size_t>(index), {&t, 1});
    fields_.add(checksums::time_place(index), t);
  });
}

StoredSnapshots FileStore::stored_snapshots() {
  group_.agree([&] { writer_.stop_gathering(); });
  return {snapshots_, group_.sum(fields_.value())};
}

bool FileStore::go_on_after(const StoredSnapshots& stored) {
  std::uint64_t share = 0;
  group_.agree([&] {
    writer_.stop_gathering();
    share = checksums::stored_snapshots(place_, stored.count, share_of(group_));
  });
  if (group_.sum(share) != stored.checksum) return false;
  snapshots_ = stored.count;
  fields_ = Checksum(share);
  return true;
}

void FileStore::show_progress(const Outcome& so_far) {
  if (so_far.status != Status::partial) return;
  group_.on_first([&] {
    write_series(so_far);
    write_empty_times();
    file_.cells("t_reached").write_number({run_}, so_far["t_reached"]);
    file_["runs/status"].write_text(run_, name(Status::partial));
  });
}

std::uint64_t FileStore::write_series(const Outcome& outcome) {
  Checksum checksum;
  for (const std::string& id : file_.series_ids()) {
    // A measure may be of another case.
    const auto own = outcome.series.find(id);
    const auto values =
        own != outcome.series.end() ? std::span(own->second) : std::span<const double>();
    const h5::Dataset& series = file_.series(id);
    writer_.write(series, run_, 0, values, series.row_size() - values.size());
    if (checksums::covers_series(id, covers_errors_))
      checksum.add(checksums::series_place(id), values);
  }
  return checksum.value();
}

std::uint64_t FileStore::write_stability(const Outcome& outcome) {
  std::uint64_t checksum = 0;
  for (const StabilityRow& to : file_.stability_rows(run_)) {
    const bool has_place = to.name != kEigenmodeArray || snapshots_ > 0;
    const Lines lines = has_place ? outcome.stability_lines(to.name) : Lines();
    std::size_t offset = 0;
    for (const std::vector<double>& line : lines)
      writer_.write(*to.dataset, to.row, std::exchange(offset, offset + to.width()), line,
                    to.width() - line.size());
    writer_.write(*to.dataset, to.row, offset, {}, to.dataset->row_size() - offset);
    checksum += checksums::of_stability(to.name, lines);
  }
  return checksum;
}

/// This rank's share of the run's row, from so many lines on.
void FileStore::write_empty(const h5::Dataset& dataset, std::int64_t lines) {
  const auto start = static_cast<std::size_t>(lines * place_.points());
  const std::size_t size = dataset.row_size() - start;
  const Share share = share_of(group_);
  writer_.write(dataset, place_.row, start + share.begin(size), {},
                share.end(size) - share.begin(size));
}

/// These tell a reader which snapshots there are.
void FileStore::write_empty_times() {
  const auto taken = static_cast<std::size_t>(snapshots_);
  writer_.write(place_->t, place_.row, taken, {}, place_->t.row_size() - taken);
}

void FileStore::write_outcome(const Outcome& outcome) {
  const auto lock = lock_libraries();
  const bool has_exact = outcome.status == Status::ok && snapshots_ > 0 &&
                         group_.any(outcome.exact.empty() ? 0 : 1) != 0;
  std::uint64_t data = 0;
  group_.agree([&] {
    has_exact ? write_field(place_->exact, checksums::kExact, outcome.patch, outcome.exact)
              : write_empty(place_->exact, 0);
    write_empty(place_->x, std::min<std::int64_t>(snapshots_, 1));
    write_empty(place_->u, snapshots_);
    if (group_.is_first()) write_empty_times();
    data = fields_.value() +
           (group_.is_first() ? write_series(outcome) + write_stability(outcome) : 0);
  });
  data = group_.sum(data);
  group_.agree([&] {
    if (group_.is_first()) write_row(outcome, data);
    disk_.soon();
  });
}

void FileStore::write_row(const Outcome& outcome, std::uint64_t data_checksum) {
  Checksum row;
  const auto count = [&](std::string_view column, double value) {
    row.add(checksums::cell_place(static_cast<std::uint64_t>(run_), column), value);
  };
  const auto write = [&](const std::string& column, double value) {
    writer_.write(file_.cells(column), run_, 0, {&value, 1});
    // As `checksums::rows` has it.
    if (!column.starts_with(kErrorPrefix) || outcome.cells.contains("trials")) count(column, value);
  };
  for (const auto& [column, value] : outcome.cells) write(column, value);
  for (const auto& [column, value] : outcome.settings)
    writer_.write(file_.cells(column), run_, 0, {&value, 1});
  write("rank", rank_);
  write("ranks", group_.size());
  const std::string warnings = outcome.warnings.text();
  if (covers_errors_) count("warnings", Checksum::text_value(warnings));
  count("status", Checksum::text_value(name(outcome.status)));
  writer_.end({outcome.status, warnings, data_checksum, row.value()});
}

void FileStore::fail_to_read_back(std::size_t run) const {
  throw std::runtime_error(
      fmt::format("run {} does not read back from '{}' as it was written; check the disk, and go "
                  "on with --resume",
                  run, study_.output.string()));
}

const Table& FileStore::results() {
  group_.agree([&] {
    results_ = file_.runs(false);
    if (const auto run = first_open_run(results_)) fail_to_read_back(*run);
  });
  return results_;
}

RunFields FileStore::fields_of(std::size_t run) {
  const Row& row = study_.rows[run];
  const std::int64_t points = row.stored_points(
      static_cast<std::int64_t>(std::fmax(row["domain.N"_key], results_["chosen_N"][run])));
  std::shared_ptr<const StoredRun> stored;
  group_.agree([&] {
    stored = std::make_shared<const StoredRun>(file_, static_cast<std::int64_t>(run), points,
                                               !study_.is_compared(row));
    if (!stored->is_whole()) fail_to_read_back(run);
  });
  return {points, stored->snapshot_times(), stored->sample_times(),
          std::bind_front(&StoredRun::read, stored)};
}

void FileStore::add_differences(std::size_t run, const Differences& differences) {
  const auto row = static_cast<std::int64_t>(run);
  group_.on_first([&] {
    for (const auto& [sample, norms] : differences.samples) {
      file_.series("error_linf").write_number({row, sample}, norms.linf);
      file_.series("error_l2").write_number({row, sample}, norms.l2);
    }
    for (const auto& [id, value] : differences.cells) file_.cells(id).write_number({row}, value);
    if (differences.warnings) file_["runs/warnings"].write_text(row, differences.warnings->text());
  });
}

}  // namespace gkdv
