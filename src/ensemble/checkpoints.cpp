#include "ensemble/checkpoints.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iostream>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/library_lock.hpp"
#include "base/text.hpp"
#include "store/provenance.hpp"

namespace gkdv {

Checkpoints::Checkpoints(const ResultsFile& file, DiskSync& disk, Team& team, const Study& study)
    : file_(file), disk_(disk), team_(team), study_(study), files_(file.path()) {}

std::span<std::uint64_t, 2> Checkpoints::keys_of(std::int64_t run) {
  if (keys_.empty()) {
    team_.group.on_first([&] { keys_ = file_["checkpoints/checksum"].read_all_bits(); });
    team_.group.broadcast(keys_);
  }
  return std::span(keys_).subspan(2 * static_cast<std::size_t>(run)).first<2>();
}

/// What a search depends on beside its run's settings. With any other, it must start afresh.
std::string Checkpoints::search_context(std::int64_t run) const {
  const Row& row = study_.rows[static_cast<std::size_t>(run)];
  if (!row.has_goal()) return "";
  std::string text = fmt::format("{} {}", study_.ranks_per_run, row.dt_group != kNone);
  for (const auto& [key, value] : provenance())
    text += key == "version" || key == "commit" ? value : "";
  return text;
}

void Checkpoints::save(std::int64_t run, Solver& solver, FileStore& store) {
  const Communicator& group = team_.group;
  Entries entries;
  const Archive archive(entries, Archive::Direction::save);
  solver.transfer(archive);
  const auto lock = lock_libraries();
  StoredSnapshots stored = store.stored_snapshots();
  std::string by = search_context(run);
  int parts = group.size();
  archive("stored", stored);
  archive("searcher", by);
  archive("parts", parts);

  const std::uint64_t checksum = CheckpointFiles::checksum_of(entries);
  const std::uint64_t key = group.sum(checksum) + static_cast<std::uint64_t>(run);
  group.agree([&] { files_.save(key, group.rank(), entries, checksum); });
  const auto keys = keys_of(run);
  const std::uint64_t oldest = std::exchange(keys[1], std::exchange(keys[0], key));
  group.on_first([&] { file_["checkpoints/checksum"].write_bits({run, 0}, keys); });
  if (!solver.has_ended()) store.show_progress(solver.outcome());
  group.agree([&] { disk_.now(); });
  if (group.is_first()) files_.remove(oldest);
}

bool Checkpoints::restore(std::int64_t run, Solver& solver, FileStore& store) {
  const auto lock = lock_libraries();
  const auto keys = keys_of(run);
  if (keys[0] == 0) return false;
  std::string reason = "has no whole checkpoint in '" + files_.folder().string() + "'";
  // A bad one is forgotten, so that the next to be saved does not push out the good one.
  for (; keys[0] != 0; keys[0] = std::exchange(keys[1], 0)) {
    std::optional<Entries> entries = load(keys[0], run);
    if (!entries) continue;
    const Archive archive(*entries, Archive::Direction::load);
    StoredSnapshots stored;
    std::string by;
    archive("stored", stored);
    archive("searcher", by);
    if (by != search_context(run)) {
      reason = "was searching with another gkdv, ranks_per_run or list of dt";
    } else if (store.go_on_after(stored)) {
      solver.transfer(archive);
      return true;
    }
  }
  if (team_.group.is_first())
    std::cerr << fmt::format("gkdv: warning: run {} {}, and starts again\n", run, reason);
  return false;
}

/// This rank's part, if all ranks have theirs.
std::optional<Entries> Checkpoints::load(std::uint64_t key, std::int64_t run) const {
  const Communicator& group = team_.group;
  std::optional<Entries> entries;
  group.agree([&] { entries = files_.load(key, group.rank()); });
  std::vector<std::int64_t> parts_and_points;
  if (entries && group.is_first()) {
    parts_and_points = {1, study_.rows[static_cast<std::size_t>(run)].grid().n};
    const Archive archive(*entries, Archive::Direction::load);
    archive("parts", parts_and_points[0]);
    archive("points", parts_and_points[1]);
  }
  group.broadcast(parts_and_points);
  if (parts_and_points.empty()) return std::nullopt;

  if (const auto parts = static_cast<int>(parts_and_points[0]); parts != group.size()) {
    const auto transform = team_.make_transforms().get(parts_and_points[1]);
    group.agree([&] { entries = redistribute(key, parts, transform->layout()); });
  }
  if (group.any(entries ? 0 : 1) != 0) entries.reset();
  return entries;
}

/// Cuts the functions on the grid anew, for a checkpoint that another number of ranks has saved.
std::optional<Entries> Checkpoints::redistribute(std::uint64_t key, int parts,
                                                 const Layout& layout) const {
  Entries entries;
  std::map<std::string, std::int64_t> next_point;
  for (int part = 0; part < parts; ++part) {
    const std::optional<Entries> saved = files_.load(key, part);
    if (!saved) return std::nullopt;
    for (const auto& [name, values] : *saved) {
      if (!name.ends_with(kOnGrid)) {
        if (part == 0) entries[name] = values;
        continue;
      }
      std::vector<double>& own = entries[name];
      std::int64_t& point = next_point[name];
      for (const double value : values) {
        if (point++ >= layout.first_point && own.size() < layout.points) own.push_back(value);
      }
    }
  }
  return entries;
}

void Checkpoints::remove(std::int64_t run) {
  const auto lock = lock_libraries();
  const auto keys = keys_of(run);
  if (keys[0] == 0) return;
  team_.group.agree([&] { disk_.now(); });
  team_.group.on_first([&] {
    file_["checkpoints/checksum"].write_bits({run, 0}, std::array<std::uint64_t, 2>{});
    for (const std::uint64_t key : keys) files_.remove(key);
  });
}

void remove_stale_checkpoints(const std::filesystem::path& results) {
  const CheckpointFiles files(results);
  if (!files.exists()) return;
  const ResultsFile file(results);
  const std::vector<std::uint64_t> keys = file["checkpoints/checksum"].read_all_bits();
  const Table runs = file.runs(false);
  const Column& status = runs["status"];
  std::set<std::uint64_t> needed;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (!has_ended(parse_status(status.text(i / 2)))) needed.insert(keys[i]);
  }
  files.remove_all_but(needed);
}

}  // namespace gkdv
