#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "ensemble/communicator.hpp"
#include "ensemble/run_store.hpp"
#include "store/checkpoint_files.hpp"
#include "store/checksums.hpp"
#include "store/run_writer.hpp"

namespace gkdv {

/// Keeps runs in the results file. Each rank of the group writes its own points. The file only has
/// a place for them, so what a run leaves empty is written too. Every call fails on all ranks or
/// none. The calls that the runner makes take `lock_libraries`, and the others need it.
class FileStore final : public RunStore {
 public:
  /// `rank` is this one's in the job. `costs` are the estimated seconds left in each run.
  FileStore(const Study& study, const ResultsFile& file, DiskSync& disk, const Communicator& group,
            int rank, std::span<const double> costs);

  void begin(std::size_t run) override;
  void add_snapshot(const Patch& patch, double t, std::span<const double> u) override;
  void commit(SolvedRun run) override { write_outcome(run.outcome); }
  /// Data first, then checksums, and last the status, which is the mark.
  void write_outcome(const Outcome& outcome);
  /// Short runs wait in it, to be written together.
  RunWriter& writer() { return writer_; }

  const Table& results() override;
  RunFields fields_of(std::size_t run) override;
  void add_differences(std::size_t run, const Differences& differences) override;

  /// What a checkpoint builds on. From now on, all is written at once.
  StoredSnapshots stored_snapshots();
  /// Goes on after those. False unless the file holds them whole.
  bool go_on_after(const StoredSnapshots& stored);
  /// Lets readers see a run that has not ended.
  void show_progress(const Outcome& so_far);

 private:
  std::uint64_t write_series(const Outcome& outcome);
  std::uint64_t write_stability(const Outcome& outcome);
  void write_row(const Outcome& outcome, std::uint64_t data_checksum);
  void write_field(const h5::Dataset& dataset, std::int64_t snapshot, const Patch& patch,
                   std::span<const double> values);
  void write_empty(const h5::Dataset& dataset, std::int64_t lines);
  void write_empty_times();
  [[noreturn]] void fail_to_read_back(std::size_t run) const;

  const Study& study_;
  const ResultsFile& file_;
  DiskSync& disk_;
  const Communicator& group_;
  int rank_;
  std::span<const double> costs_;
  RunWriter writer_;
  Table results_;

  std::int64_t run_ = 0;  ///< under way; the rest is of that run
  FieldRow place_;
  bool covers_errors_ = false;
  std::int64_t snapshots_ = 0;
  Checksum fields_;  ///< of this rank's share of /fields
};

}  // namespace gkdv
