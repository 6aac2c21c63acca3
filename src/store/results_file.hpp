#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "gkdv/error.hpp"
#include "store/columns.hpp"
#include "store/field_layout.hpp"
#include "store/mpi_io_path.hpp"
#include "tables/tabulate.hpp"

namespace gkdv {

inline constexpr std::int64_t kFormatVersion = 4;

/// The datasets of a group, by the names that they have in the file.
struct Listing {
  std::vector<std::string> names, ids;

  const std::string& name_of(const std::string& id) const;
};

/// Where one array of a run's eigenvalues lies, or its eigenmode.
struct StabilityRow {
  std::string_view name;
  const h5::Dataset* dataset;
  std::int64_t row;

  std::size_t width() const { return dataset->shape().back(); }
  /// Without their padding.
  Lines read() const;
};

/// The path cannot be read, or gkdv did not write it. A damaged results file is another error.
class NoResultsFile : public InputError {
 public:
  using InputError::InputError;
};

class ResultsFile {
 public:
  /// For reading, also while a job writes. Throws InputError unless it is a results file that this
  /// version can read.
  explicit ResultsFile(const std::filesystem::path& path) : ResultsFile(path, H5F_ACC_RDONLY) {}
  /// For its only writer, who needs no MPI and can read back at once what it has written.
  static std::unique_ptr<ResultsFile> for_sole_writer(const std::filesystem::path& path);

  /// Three steps to independent writes through MPI-IO. All ranks must end each before any takes the
  /// next. The second, and closing, are collective. Reads go on as before, straight to the system,
  /// because Open MPI hides a failed read and HDF5 then takes zeros for what it asked.
  void prepare_for_writing(bool is_first_rank);
  void open_for_writing(const h5::Handle& parallel_access);
  /// If this throws, the file must never be closed: HDF5 would write back what it has misread.
  void find_datasets_for_writing();
  /// Unlike the destructor, it reports a failure. After one, HDF5 may leave all ranks stuck in it.
  void close_for_writing();

  const std::filesystem::path& path() const { return path_; }
  const h5::Handle& root() const { return file_; }
  std::int64_t version() const { return version_; }
  const h5::Dataset& operator[](std::string_view path) const;
  /// Empty if there is none.
  std::string attribute(const char* name) const {
    return h5::has_attribute(file_, name) ? h5::read_text_attribute(file_, name) : "";
  }
  std::size_t run_count() const { return (*this)["runs/run"].shape().at(0); }

  /// The words of a group's attribute.
  std::vector<std::string> listed(const std::string& group, const char* attribute) const;
  /// A column of /runs, and a series, by their ids.
  const h5::Dataset& cells(const std::string& id) const;
  const h5::Dataset& series(const std::string& id) const;
  const std::vector<std::string>& series_ids() const { return series_.ids; }

  /// Whether /fields is a view of several blocks.
  bool has_view() const { return has_view_; }
  const std::vector<FieldBlock>& blocks() const;
  FieldRow fields_of(std::int64_t run) const;
  /// Null if no run has eigenvalues.
  const h5::Dataset* eigenvalues(std::string_view name) const;
  /// Empty in that case.
  std::vector<StabilityRow> stability_rows(std::int64_t run) const;

  /// Whether it has a place for all that this version writes. Throws InputError if it has more.
  bool has_current_layout() const;

  /// The runs, with or without their settings. A row that fails its checksum reads as pending, and
  /// the results of one that has not ended as empty.
  Table runs(bool with_settings = true) const;

  /// Writes what follows from the results in `runs`: chosen settings, error bars and the tables.
  void write_tables(const Table& runs) const;
  void mark_tables(bool complete) const {
    (*this)["commit/tables"].write_number({0}, complete ? 1 : 0);
  }
  bool tables_complete() const { return (*this)["commit/tables"].read_bits({0})[0] == 1; }

 private:
  ResultsFile(const std::filesystem::path& path, unsigned mode);

  bool has_group(const std::string& name) const;
  void list_datasets();
  h5::Dataset open_dataset(const std::string& path) const;

  std::filesystem::path path_;
  std::int64_t version_ = 0;
  Listing columns_, series_;
  bool has_view_ = false;
  bool has_eigenvalues_ = false;
  std::optional<MpiIoPath> mpi_io_path_;
  h5::Handle file_, parallel_file_;
  mutable std::map<std::string, h5::Dataset, std::less<>> datasets_;
  mutable std::vector<FieldBlock> blocks_;
  mutable std::vector<FieldArrays> arrays_;  ///< of those
  mutable std::vector<std::pair<std::size_t, std::int64_t>> places_;
};

/// The first run that has not ended.
std::optional<std::size_t> first_open_run(const Table& runs);

/// A SnapshotOpener.
std::optional<Source> open_snapshot(const std::filesystem::path& path,
                                    std::optional<std::int64_t> run,
                                    std::optional<std::int64_t> snapshot);

}  // namespace gkdv
