#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/checkpoint_files.hpp"
#include "store/results_file.hpp"
#include "tables/matching.hpp"

namespace gkdv {

/// What a new results file takes over from an old one of any format: the runs that both have,
/// finished or not. Values are copied with their checksums, so damage stays visible.
class Migration {
 public:
  /// Throws InputError, naming the runs, if the study would drop any.
  Migration(const ResultsFile& file, Table stored, const Table& wanted);

  const Matching& matching() const { return matching_; }
  /// For each run, whether its errors against other runs are there and still hold.
  const std::vector<std::uint8_t>& compared() const { return compared_; }
  /// One line for each job that has laid the file out before.
  std::string history(const std::string& command_line) const;

  void copy_results(Table& runs) const;
  /// These write the rows of the runs that have begun, and no others.
  void copy_series(const std::string& id, const h5::Dataset& to) const;
  void copy_fields(const FieldBlock& block, const FieldArrays& to) const;
  void copy_eigenvalues(std::string_view name, const h5::Dataset& to) const;
  void copy_checksums(const std::string& path, const h5::Dataset& to) const;
  /// Writes the keys. The checkpoints of an older format are written anew, into `files`.
  void copy_checkpoints(const h5::Dataset& keys, const CheckpointFiles& files) const;

 private:
  void copy_found(Table& runs) const;
  std::optional<std::size_t> begun_origin(std::size_t run) const;
  /// Each rank's part, in today's form. None if it is not there.
  std::vector<Entries> old_checkpoint(std::size_t origin, std::int64_t slot,
                                      const CheckpointFiles& files) const;
  [[noreturn]] void refuse_to_drop(const Table& wanted) const;

  const ResultsFile& file_;
  Table stored_;
  Matching matching_;
  const Column& status_ = stored_["status"];
  bool is_same_study_ = false;
  std::vector<std::uint8_t> compared_;
  std::vector<std::uint8_t> stale_errors_;
};

}  // namespace gkdv
