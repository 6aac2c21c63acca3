#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "store/disk_sync.hpp"
#include "store/results_file.hpp"

namespace gkdv {

/// Writes one rank's results. It can gather the rows of consecutive runs into one write for each
/// dataset, because some ninety small writes take longer than a very short run does.
class RunWriter {
 public:
  /// What says that a run has ended, and that its values are whole.
  struct Mark {
    Status status;
    std::string warnings;
    std::uint64_t data_checksum;
    std::uint64_t row_checksum;
  };

  RunWriter(const ResultsFile& file, DiskSync& disk);

  /// With `may_gather`, the run's rows are this rank's alone, and reach the file by `flush` at the
  /// latest. Otherwise they are written at once.
  void begin(std::int64_t run, bool may_gather);

  /// Into the run's `row`, from `offset` on: the values, and then `padding` times NaN.
  void write(const h5::Dataset& dataset, std::int64_t row, std::size_t offset,
             std::span<const double> values, std::size_t padding = 0);
  /// It reaches the file after all else of the run, and its status last.
  void end(Mark mark);

  /// Writes the runs that have ended.
  void flush();
  /// Whether they have waited for most of a second.
  bool is_due(std::chrono::steady_clock::time_point now) const;
  /// Writes what there is of the run under way too, and the rest of it at once.
  void stop_gathering();

 private:
  /// The rows of one dataset, from that of run `first_` on.
  struct Gathered {
    std::int64_t shift = 0;  ///< of a row from its run
    std::vector<double> values;
  };

  std::span<double> gathered(const h5::Dataset& dataset, std::int64_t row);
  void write_gathered(const h5::Dataset& dataset, Gathered& rows, std::size_t count) const;

  const ResultsFile& file_;
  DiskSync& disk_;
  FieldRow fields_;  ///< of the latest run
  bool gathering_ = false;
  std::chrono::steady_clock::time_point oldest_;  ///< when the first of the gathered runs ended
  std::int64_t first_ = 0;  ///< of the gathered runs, or else the one run under way
  std::map<const h5::Dataset*, Gathered> numbers_;
  std::vector<Mark> marks_;
};

}  // namespace gkdv
