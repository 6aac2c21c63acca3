#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "ensemble/communicator.hpp"
#include "simulation/simulation.hpp"
#include "store/checksums.hpp"
#include "store/run_writer.hpp"

namespace gkdv {

/// Keeps one run in the results file: its snapshots, its checkpoints and its commit.
/// Each rank of the group writes its own points. Every call is collective, and fails on all or
/// none.
class RunKeeper {
 public:
  RunKeeper(const ResultsFile& file, DiskSync& disk, RunWriter& writer, const Communicator& group,
            std::int64_t run, bool covers_errors, bool is_brief);

  /// From now on fields are stored at so many points.
  void store_at(std::int64_t points, TransformCache& transforms) {
    stored_ = transforms.get(points);
    transforms_ = &transforms;
  }

  bool can_checkpoint() const { return slots_.size > 0; }

  void save_snapshot(const Patch& solved, std::int64_t index, double t,
                     std::span<const double> values);
  /// Clears what an earlier search, which chose a larger N, has left.
  void erase_points_after(std::int64_t points) const;
  void save_checkpoint(Simulation& simulation);
  /// From the later of the slots that are whole. False if neither is.
  bool restore(Simulation& simulation);
  /// Data first, then checksums, and last the status, which is the mark.
  void commit(const Outcome& outcome, int world_rank);

 private:
  Patch stored_patch(const Patch& solved) const;
  /// Valid until the next call.
  std::span<const double> stored_values(const Patch& solved, std::span<const double> u);
  std::uint64_t write_series(std::span<const double> all) const;
  void erase_snapshots_after(const Outcome& outcome) const;
  bool restore_slot(Simulation& simulation, int slot, std::span<const double> scalars);
  std::int64_t slot_start(int slot) const { return slots_.start + slot * slots_.size; }

  const ResultsFile& file_;
  DiskSync& disk_;
  RunWriter& writer_;
  const Communicator& group_;
  std::int64_t run_;
  bool covers_errors_;
  ResultsFile::Slots slots_;
  std::shared_ptr<Transform> stored_;  ///< null if fields are stored on their own grid
  TransformCache* transforms_ = nullptr;
  Field resampled_;
  int next_slot_ = 0;
  Checksum fields_;  ///< of what this rank has written to /fields
};

}  // namespace gkdv
