#include "ensemble/run_keeper.hpp"

#include "spectral/resample.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gkdv {
namespace {

std::int64_t first_point(const Simulation& simulation) {
  return simulation.model().transform().layout().first_point;
}

std::string series_path(std::size_t index) {
  return "series/" + std::string(series_diagnostic(index).name);
}

void add_series(Checksum& checksum, std::size_t index, std::span<const double> values,
                bool errors) {
  const std::string_view name = series_diagnostic(index).name;
  if (checksums::covers_series(name, errors)) checksum.add(checksums::series_place(name), values);
}

void add_scalars(Checksum& checksum, std::span<const double> scalars) {
  for (std::size_t i = 0; i < scalars.size(); ++i)
    checksum.add(checksums::scalar_place(Simulation::scalar_names()[i]), scalars[i]);
}

/// Calls `visit(position among the fields, values)` for this rank's part of each field of a
/// checkpoint.
template <class Visit>
void visit_fields(Simulation& simulation, const Visit& visit) {
  std::int64_t position = first_point(simulation);
  for (Field* field : simulation.saved_fields()) {
    visit(position, field->values());
    position += simulation.run().grid.n;
  }
}

}  // namespace

RunKeeper::RunKeeper(const ResultsFile& file, DiskSync& disk, RunWriter& writer,
                     const Communicator& group, std::int64_t run, bool covers_errors, bool is_brief)
    : file_(file),
      disk_(disk),
      writer_(writer),
      group_(group),
      run_(run),
      covers_errors_(covers_errors) {
  group_.agree([&] {
    slots_ = file.slots(run);
    writer.begin(run, is_brief && group.size() == 1);
  });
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
  resampled_ = resample(field, *transforms_->get(solved.grid.n), *stored_);
  return resampled_.values();
}

void RunKeeper::save_snapshot(const Patch& solved, std::int64_t index, double t,
                              std::span<const double> values) {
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

std::uint64_t RunKeeper::write_series(std::span<const double> all) const {
  Checksum checksum;
  for (std::size_t i = 0; i < kSeriesCount && group_.is_first(); ++i) {
    writer_.write(series_path(i), {run_, 0}, series_of(all, i));
    add_series(checksum, i, series_of(all, i), covers_errors_);
  }
  return checksum.value();
}

void RunKeeper::save_checkpoint(Simulation& simulation) {
  const int slot = std::exchange(next_slot_, 1 - next_slot_);
  Checksum checksum;
  group_.agree([&] {
    writer_.stop_gathering();
    checksum = Checksum(fields_.value() + write_series(simulation.all_series()));
    const auto write = [&](std::int64_t position, std::span<const double> values) {
      file_["checkpoints/data"].write({slot_start(slot) + file_.scalar_room() + position}, values);
      checksum.add(checksums::checkpoint_place(position), values);
    };
    visit_fields(simulation, write);
    if (!group_.is_first()) return;
    const std::vector<double> scalars = simulation.saved_scalars();
    file_["checkpoints/data"].write({slot_start(slot)}, scalars);
    add_scalars(checksum, scalars);
  });
  const std::uint64_t total = group_.sum(checksum.value());
  group_.agree([&] {
    if (group_.is_first()) {
      file_["checkpoints/checksum"].write_bits({run_, slot}, {&total, 1});
      file_["runs/t_reached"].write_number(
          {run_}, simulation.run().time_at(simulation.state().carried.steps));
      file_["runs/status"].write_text(run_, name(Status::partial));
    }
    // This slot must be safe before the next checkpoint overwrites the other.
    disk_.now();
  });
}

bool RunKeeper::restore(Simulation& simulation) {
  if (!can_checkpoint()) return false;
  std::array<std::vector<double>, 2> scalars;
  group_.on_first([&] {
    for (const int slot : {0, 1})
      file_["checkpoints/data"].read({slot_start(slot)},
                                     scalars.at(static_cast<std::size_t>(slot)) =
                                         std::vector<double>(Simulation::scalar_names().size()));
  });
  for (auto& values : scalars) group_.broadcast(values);
  const auto steps = [&](std::size_t slot) {
    return Simulation::saved_position(scalars.at(slot)).steps;
  };
  const std::size_t later = steps(1) > steps(0) ? 1 : 0;
  for (const std::size_t slot : {later, 1 - later}) {
    if (steps(slot) < 0 || !restore_slot(simulation, static_cast<int>(slot), scalars.at(slot)))
      continue;
    group_.agree([&] { writer_.stop_gathering(); });
    next_slot_ = 1 - static_cast<int>(slot);
    return true;
  }
  fields_ = Checksum();
  return false;
}

bool RunKeeper::restore_slot(Simulation& simulation, int slot, std::span<const double> scalars) {
  const Simulation::Position position = Simulation::saved_position(scalars);
  if (position.samples > simulation.run().samples ||
      position.snapshots > simulation.run().snapshots)
    return false;
  Checksum checksum;
  group_.agree([&] {
    const Patch patch = stored_patch(Patch::of(simulation.model()));
    fields_ =
        Checksum(checksums::stored_fields(file_, run_, position.snapshots, patch.first,
                                          patch.first + static_cast<std::int64_t>(patch.points)));
    visit_fields(simulation, [&](std::int64_t start, std::span<double> values) {
      file_["checkpoints/data"].read({slot_start(slot) + file_.scalar_room() + start}, values);
      checksum.add(checksums::checkpoint_place(start), values);
    });
    if (!group_.is_first()) return;
    std::vector<double> times(static_cast<std::size_t>(position.snapshots));
    file_["fields/t"].read({run_, 0}, times);
    fields_.add(checksums::time_place(0), times);
    add_scalars(checksum, scalars);
    for (std::size_t i = 0; i < kSeriesCount; ++i) {
      std::ranges::fill(simulation.series(i), kNoValue);
      const auto taken = simulation.series(i).first(static_cast<std::size_t>(position.samples));
      file_[series_path(i)].read({run_, 0}, taken);
      add_series(checksum, i, taken, covers_errors_);
    }
    checksum =
        Checksum(checksum.value() - file_["checkpoints/checksum"].read_bits({run_, slot})[0]);
  });
  if (group_.sum(checksum.value() + fields_.value()) != 0) return false;
  simulation.restore(scalars);
  return true;
}

void RunKeeper::erase_snapshots_after(const Outcome& outcome) const {
  // An earlier attempt may have got further before it failed or was killed.
  const auto snapshots =
      static_cast<std::int64_t>(outcome.snapshots > 0 ? file_["fields/t"].row_size() : 0);
  const Patch patch = stored_patch(outcome.patch);
  const std::vector<double> nothing(patch.points, kNoValue);
  for (std::int64_t index = outcome.snapshots; index < snapshots; ++index) {
    writer_.write("fields/u", {run_, index, patch.first}, nothing);
    if (group_.is_first()) writer_.write_number("fields/t", {run_, index}, kNoValue);
  }
  if (snapshots > 0) writer_.write("fields/exact", {run_, patch.first}, nothing);
}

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

void RunKeeper::commit(const Outcome& outcome, int world_rank) {
  std::uint64_t data = 0;
  const std::int64_t first = stored_patch(outcome.patch).first;
  const bool has_exact = stored_ && group_.any(outcome.exact.empty() ? 0 : 1) != 0;
  const std::span<const double> exact =
      has_exact ? stored_values(outcome.patch, outcome.exact) : outcome.exact;
  group_.agree([&] {
    if (outcome.status != Status::ok) {
      erase_snapshots_after(outcome);
    } else if (outcome.snapshots > 0) {
      writer_.write("fields/exact", {run_, first}, exact);
      fields_.add(checksums::field_place(checksums::kExact, first), exact);
    }
    data = fields_.value() + write_series(outcome.series);
  });
  data = group_.sum(data);
  group_.agree([&] {
    if (group_.is_first()) {
      std::vector<Cell> cells = outcome.cells;
      if (std::isnan(outcome["trials"])) cells.resize(cells.size() - kSearchCells.size());
      cells.push_back({.name = "rank", .value = static_cast<double>(world_rank)});
      cells.push_back({.name = "ranks", .value = static_cast<double>(group_.size())});
      const auto place = [&](std::string_view column) {
        return checksums::cell_place(static_cast<std::uint64_t>(run_), column);
      };
      Checksum row;
      for (const Cell& cell : cells) {
        writer_.write_number(file_.cell_path(cell.name), {run_}, cell.value);
        row.add(place(cell.name), cell.value);
      }
      const std::string& warnings = outcome.warnings;
      writer_.write_warnings(warnings);
      if (covers_errors_) row.add(place("warnings"), Checksum::text_value(warnings));
      row.add(place("status"), Checksum::text_value(name(outcome.status)));
      writer_.write_checksum("commit/data", data);
      writer_.write_checksum("commit/row", row.value());
      writer_.end(outcome.status);
    }
    disk_.soon();
  });
}

}  // namespace gkdv
