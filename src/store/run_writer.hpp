#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/disk_sync.hpp"
#include "store/results_file.hpp"

namespace gkdv {

/// Writes one rank's results. It can gather the rows of consecutive runs into one write for each
/// dataset, because some ninety small writes take longer than a very short run does.
class RunWriter {
 public:
  RunWriter(const ResultsFile& file, DiskSync& disk);

  /// With `may_gather`, the run's rows are this rank's alone, and reach the file by `flush` at the
  /// latest. Otherwise they are written at once.
  void begin(std::int64_t run, bool may_gather);

  /// `place` starts with the run.
  void write(std::string_view path, h5::Dataset::Place place, std::span<const double> values);
  void write_number(std::string_view path, h5::Dataset::Place place, double value) {
    write(path, place, {&value, 1});
  }
  void write_checksum(std::string_view path, std::uint64_t value);
  void write_warnings(std::string_view warnings);
  /// The status is the run's mark, and reaches the file after all else.
  void end(Status status);

  /// Writes the runs that have ended.
  void flush();
  /// The same, if they have waited for most of a second.
  void flush_if_old(std::chrono::steady_clock::time_point now);
  /// Writes what there is of the run under way too, and the rest of it at once.
  void stop_gathering();

 private:
  const ResultsFile& file_;
  DiskSync& disk_;
  double row_bytes_;
  bool gathering_ = false;
  std::chrono::steady_clock::time_point oldest_;  ///< when the first of the gathered runs ended
  std::int64_t first_ = 0;  ///< of the gathered runs, or else the one run under way
  std::map<const h5::Dataset*, std::vector<double>> numbers_;
  std::map<const h5::Dataset*, std::vector<std::uint64_t>> checksums_;
  std::vector<std::string> warnings_, statuses_;
};

}  // namespace gkdv
