#include "ensemble/run_keeper.hpp"

#include "spectral/resample.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

RunKeeper::RunKeeper(const ResultsFile& file, DiskSync& disk, RunWriter& writer, Team& team,
                     const Study& study, std::int64_t run, bool is_brief)
    : file_(file), disk_(disk), writer_(writer), team_(team), group_(team.group), run_(run) {
  const Row& row = study.rows[static_cast<std::size_t>(run)];
  covers_errors_ = !study.is_compared(row);
  if (row.has("output.points"_key)) stored_ = team.transforms.get(row.whole("output.points"_key));
  group_.agree([&] { writer.begin(run, is_brief && group_.size() == 1); });
}

Patch RunKeeper::stored_patch(const Patch& solved) const {
  if (!stored_) return solved;
  const Layout& layout = stored_->layout();
  return {{solved.grid.xmin, solved.grid.xmax, layout.n}, layout.first_point, layout.points};
}

std::span<const double> RunKeeper::stored_values(const Patch& solved, std::span<const double> u) {
  if (!stored_ || stored_->layout().n == solved.grid.n) return u;
  Field field(u.size());
  std::ranges::copy(u, field.data());
  resampled_ = resample(field, *team_.transforms.get(solved.grid.n), *stored_);
  return resampled_.values();
}

void RunKeeper::save_snapshot(const Patch& solved, double t, std::span<const double> values) {
  const std::int64_t index = snapshots_++;
  const Patch patch = stored_patch(solved);
  const std::span<const double> u = stored_values(solved, values);
  group_.agree([&] {
    if (index == 0) {
      const std::vector<double> x = patch.x();
      writer_.write("fields/x", {run_, patch.first}, x);
      fields_.add(checksums::field_place(checksums::kGrid, patch.first), x);
    }
    writer_.write("fields/u", {run_, index, patch.first}, u);
    fields_.add(checksums::field_place(index, patch.first), u);
    if (!group_.is_first()) return;
    writer_.write_number("fields/t", {run_, index}, t);
    fields_.add(checksums::time_place(index), t);
  });
}

StoredSnapshots RunKeeper::stored_snapshots() {
  group_.agree([&] { writer_.stop_gathering(); });
  return {snapshots_, group_.sum(fields_.value())};
}

bool RunKeeper::go_on_after(const StoredSnapshots& stored) {
  std::uint64_t share = 0;
  group_.agree([&] {
    writer_.stop_gathering();
    share = checksums::stored_snapshots(file_, run_, stored.count, group_.rank(), group_.size());
  });
  if (group_.sum(share) != stored.checksum) return false;
  snapshots_ = stored.count;
  fields_ = Checksum(share);
  return true;
}

void RunKeeper::show_progress(const Outcome& so_far) const {
  if (so_far.status != Status::partial) return;
  group_.on_first([&] {
    write_series(so_far);
    file_["runs/t_reached"].write_number({run_}, so_far["t_reached"]);
    file_["runs/status"].write_text(run_, name(Status::partial));
  });
}

std::uint64_t RunKeeper::write_series(const Outcome& outcome) const {
  Checksum checksum;
  for (const auto& [name, values] : outcome.series) {
    writer_.write("series/" + name, {run_, 0}, values);
    if (checksums::covers_series(name, covers_errors_))
      checksum.add(checksums::series_place(name), values);
  }
  return checksum.value();
}

/// An earlier attempt may have got further before it failed or was killed.
void RunKeeper::erase_later_snapshots(const Patch& patch) const {
  const auto places = static_cast<std::int64_t>(snapshots_ > 0 ? file_["fields/t"].row_size() : 0);
  const std::vector<double> nothing(patch.points, kNoValue);
  for (std::int64_t index = snapshots_; index < places; ++index) {
    writer_.write("fields/u", {run_, index, patch.first}, nothing);
    if (group_.is_first()) writer_.write_number("fields/t", {run_, index}, kNoValue);
  }
  if (places > 0) writer_.write("fields/exact", {run_, patch.first}, nothing);
}

/// An earlier search may have chosen a larger N.
void RunKeeper::erase_points_after(std::int64_t points) const {
  group_.on_first([&] {
    const h5::Dataset& x = file_["fields/x"];
    std::vector<double> rest(x.row_size() -
                             std::min(x.row_size(), static_cast<std::size_t>(points)));
    if (!rest.empty()) x.read({run_, points}, rest);
    if (std::ranges::all_of(rest, [](double value) { return std::isnan(value); })) return;
    std::ranges::fill(rest, kNoValue);
    for (std::int64_t index = 0; index < static_cast<std::int64_t>(file_["fields/t"].row_size());
         ++index)
      file_["fields/u"].write({run_, index, points}, rest);
    file_["fields/exact"].write({run_, points}, rest);
    x.write({run_, points}, rest);
  });
}

void RunKeeper::commit(const Outcome& outcome) {
  const Patch patch = stored_patch(outcome.patch);
  if (!outcome.snapshots.empty()) erase_points_after(patch.grid.n);
  for (const Snapshot& snapshot : outcome.snapshots)
    save_snapshot(outcome.patch, snapshot.t, snapshot.u);

  const bool has_exact = stored_ && group_.any(outcome.exact.empty() ? 0 : 1) != 0;
  const std::span<const double> exact =
      has_exact ? stored_values(outcome.patch, outcome.exact) : outcome.exact;
  std::uint64_t data = 0;
  group_.agree([&] {
    if (outcome.status != Status::ok) {
      erase_later_snapshots(patch);
    } else if (snapshots_ > 0) {
      writer_.write("fields/exact", {run_, patch.first}, exact);
      fields_.add(checksums::field_place(checksums::kExact, patch.first), exact);
    }
    data = fields_.value() + (group_.is_first() ? write_series(outcome) : 0);
  });
  data = group_.sum(data);
  group_.agree([&] {
    if (group_.is_first()) write_row(outcome, data);
    disk_.soon();
  });
}

void RunKeeper::write_row(const Outcome& outcome, std::uint64_t data_checksum) const {
  Checksum row;
  const auto count = [&](std::string_view column, double value) {
    row.add(checksums::cell_place(static_cast<std::uint64_t>(run_), column), value);
  };
  const auto write = [&](const std::string& column, double value) {
    writer_.write_number(file_.cell_path(column), {run_}, value);
    count(column, value);
  };
  for (const auto& [column, value] : outcome.cells) write(column, value);
  write("rank", team_.world.rank());
  write("ranks", group_.size());
  const std::string warnings = outcome.warnings.text();
  writer_.write_warnings(warnings);
  if (covers_errors_) count("warnings", Checksum::text_value(warnings));
  count("status", Checksum::text_value(name(outcome.status)));
  writer_.write_checksum("commit/data", data_checksum);
  writer_.write_checksum("commit/row", row.value());
  writer_.end(outcome.status);
}

}  // namespace gkdv
