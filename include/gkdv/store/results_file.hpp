#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gkdv/store/hdf5.hpp"
#include "gkdv/study/study.hpp"

namespace gkdv {

inline constexpr std::int64_t kFormatVersion = 1;

/// Lays out the whole file under a temporary name, and then renames it. From then on only cells are
/// overwritten and no metadata changes, so a kill cannot make it unreadable.
void create_results(const std::filesystem::path& path, const Study& study,
                    const std::string& command_line);

class ResultsFile {
 public:
  /// For reading, also while a job writes. Throws InputError unless it is a results file that this
  /// version can read.
  explicit ResultsFile(const std::filesystem::path& path);
  /// For independent writes through MPI-IO. Opening and closing are collective.
  ResultsFile(const std::filesystem::path& path, MPI_Comm ranks);

  const h5::Dataset& operator[](std::string_view path) const;
  std::string attribute(const char* name) const { return h5::read_text_attribute(file_, name); }
  std::size_t run_count() const { return (*this)["runs/run"].shape().at(0); }

  /// The names of a group's columns, in their order.
  std::vector<std::string> column_names(const std::string& group) const;
  Column column(const std::string& name) const { return (*this)["runs/" + name].read_column(name); }

  /// The runs, with or without their settings. A row that fails its checksum reads as pending, and
  /// the results of one that has not ended as empty.
  Table runs(bool with_settings = true) const;

  /// Writes the tables that follow from `runs`.
  void write_tables(const Table& runs, bool complete) const;
  bool tables_complete() const { return (*this)["commit/tables"].read_bits({0})[0] == 1; }

  /// The first `points` of a snapshot. It reads from this file, which must outlive it.
  Samples snapshot(std::int64_t run, std::int64_t index, std::int64_t points) const;
  /// The times of a run's stored snapshots.
  std::vector<double> snapshot_times(std::int64_t run) const;

 private:
  h5::Handle file_;
  mutable std::map<std::string, h5::Dataset, std::less<>> datasets_;
};

/// A SnapshotOpener.
std::optional<Source> open_snapshot(const std::filesystem::path& path,
                                    std::optional<std::int64_t> run,
                                    std::optional<std::int64_t> snapshot);

/// Throws InputError, naming the difference, unless `file` was made for this study.
void require_same_study(const ResultsFile& file, const Study& study,
                        const std::filesystem::path& path);

}  // namespace gkdv
