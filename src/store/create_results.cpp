#include "store/create_results.hpp"

#include <fcntl.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <iterator>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

#include "input/text.hpp"
#include "simulation/observer.hpp"
#include "store/checksums.hpp"
#include "store/chosen_schemes.hpp"
#include "store/descriptor.hpp"
#include "store/provenance.hpp"
#include "store/streams.hpp"
#include "study/cost.hpp"
#include "study/equation_text.hpp"
#include "tables/choices.hpp"
#include "tables/rates.hpp"

namespace gkdv {
namespace {

namespace fs = std::filesystem;
using Dimensions = std::vector<const h5::Dataset*>;

/// The status of a run, or "none" where a table has no run to give it.
std::vector<std::string> status_words() {
  std::vector<std::string> words(kStatusNames.begin(), kStatusNames.end());
  words.emplace_back("none");
  return words;
}

/// Explains the codes of a status or warnings column, for people and for other programs.
void explain_codes(const h5::Dataset& dataset, bool warnings) {
  std::vector<std::string> words = warnings ? std::vector<std::string>() : status_words();
  std::string advice;
  const auto advise = [&](const Advice& one) {
    advice += fmt::format("{}: {}. Cure: {}.\n", one.name, one.meaning, one.cure);
  };
  if (warnings) {
    for (const Advice& warning : kWarnings) words.emplace_back(warning.name);
    std::ranges::for_each(kWarnings, advise);
  } else {
    std::ranges::for_each(kFailures, advise);
  }
  std::vector<std::uint32_t> codes;
  for (std::size_t i = 0; i < words.size(); ++i)
    codes.push_back(static_cast<std::uint32_t>(warnings ? 1U << i : i));
  h5::write_attribute(dataset.handle(), warnings ? "flag_masks" : "flag_values", codes,
                      warnings ? H5T_STD_U32LE : H5T_STD_U8LE);
  h5::write_attribute(dataset.handle(), "flag_meanings", join(words, " "));
  h5::write_attribute(dataset.handle(), "advice", advice);
}

class Draft {
 public:
  Draft(const fs::path& path, const Migration* migration)
      : action_("create '" + path.string() + "'"), migration_(migration) {
    // Default bounds give the earliest format. The latest marks a file as open, and a kill leaves
    // the mark.
    const h5::Handle access = h5::file_access();
    h5::check(H5Pset_alignment(access.id(), kReferenceBytes, kReferenceBytes), action_);
    file_ = h5::Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()), action_);
  }

  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  /// A draft that has failed stays open: HDF5 2 aborts if it cannot flush a file that it closes.
  ~Draft() {
    if (file_.id() >= 0) H5Iinc_ref(file_.id());
  }

  void describe(const Study& study, const std::string& command_line) const {
    h5::write_attribute(file_, "format_version", kFormatVersion);
    h5::write_attribute(file_, "study", write_cases(study.cases));
    h5::write_attribute(file_, "swept",
                        join(std::vector(study.swept.begin(), study.swept.end()), " "));
    h5::write_attribute(file_, "equation", join(write_equations(study), "\n"));
    h5::write_attribute(file_, "study_file", study.name);
    h5::write_attribute(file_, "command_line", command_line);
    if (migration_ != nullptr)
      h5::write_attribute(file_, "history", migration_->history(command_line));
    if (const char* job = std::getenv("SLURM_JOB_ID")) {
      const char* cluster = std::getenv("SLURM_CLUSTER_NAME");
      h5::write_attribute(file_, "slurm_job",
                          fmt::format("{}:{}", cluster != nullptr ? cluster : "", job));
    }
    for (const auto& [name, value] : provenance()) h5::write_attribute(file_, name.c_str(), value);
  }

  void add_tables(const Table& runs) const {
    add_table("runs", runs, "run");
    group("tables");
    add_table("tables/convergence", convergence_table(runs), "row");
    add_table("tables/stability", stability_table(runs), "row");
  }

  void add_arrays(const Extent& extent) const {
    const h5::Handle series = group("series");
    const h5::Dataset series_run = scale(series, "run", extent.runs);
    const h5::Dataset sample = scale(series, "sample", extent.samples);
    std::vector<std::string> names;
    for (const Quantity& one : standard_quantities().series)
      values("series/" + names.emplace_back(one.name), {&series_run, &sample},
             std::string(one.description));
    h5::write_attribute(series, "names", join(names, " "));
    const h5::Handle fields = group("fields");
    const h5::Dataset run = scale(fields, "run", extent.runs);
    const h5::Dataset snapshot = scale(fields, "snapshot", extent.snapshots);
    const h5::Dataset point = scale(fields, "point", extent.points);
    values("fields/t", {&run, &snapshot}, "time");
    values("fields/x", {&run, &point}, "position");
    values("fields/exact", {&run, &point}, "exact solution at T");
    h5::write_attribute(values("fields/u", {&run, &snapshot, &point}, "solution").handle(),
                        "coordinates", "t x");
  }

  void add_draws(const Study& study) const {
    if (std::ranges::none_of(study.parameters, &Parameter::is_vector)) return;
    const h5::Handle draws = group("draws");
    for (std::size_t slot = 0; slot < study.parameters.size(); ++slot) {
      if (!study.parameters[slot].is_vector) continue;
      std::size_t most = 1;
      for (const Row& row : study.rows) most = std::max(most, study.drawn(row, slot).size());
      const h5::Dataset created = dataset(draws, study.parameters[slot].name, H5T_IEEE_F64LE,
                                          {study.rows.size(), most}, false);
      Appender appender(created);
      for (const Row& row : study.rows) {
        const std::vector<double> elements = study.drawn(row, slot);
        appender.add(elements);
        appender.add_empty(most - elements.size());
      }
      appender.flush();
    }
  }

  void add_bookkeeping(const Table& table, const CheckpointFiles& files) const {
    const auto runs = static_cast<std::int64_t>(table.rows());
    const h5::Handle commit = group("commit");
    // netCDF, and so xarray, shows an enumeration only if its type has a name.
    std::uint8_t code = 0;
    for (const std::string& word : status_words()) {
      H5Tenum_insert(status_type_.id(), word.c_str(), &code);
      ++code;
    }
    h5::check(H5Tcommit2(commit.id(), "status_type", status_type_.id(), H5P_DEFAULT, H5P_DEFAULT,
                         H5P_DEFAULT),
              action_);
    const h5::Dataset commit_run = scale(commit, "run", runs);
    const h5::Dataset one = scale(commit, "mark", 1);
    array(commit, "row", H5T_STD_U64LE, {&commit_run}, "checksum of the run's results in /runs")
        .write_bits({0}, checksums::rows(table));
    const h5::Dataset data = array(commit, "data", H5T_STD_U64LE, {&commit_run},
                                   "checksum of the run's series and fields");
    if (migration_ != nullptr) migration_->copy_checksums("commit/data", data);
    array(commit, "tables", H5T_STD_U64LE, {&one},
          "1 once all runs, comparisons and tables are written");
    Table codes(kSchemeCodes.size());
    Column& names = codes.add("schemes", Column::Kind::text, Role::bookkeeping,
                              "the schemes that a goal may choose");
    for (std::size_t i = 0; i < codes.rows(); ++i) names.set_text(i, kSchemeCodes.at(i));
    const h5::Dataset number = scale(commit, "code", std::ssize(kSchemeCodes));
    array(file_, kSchemeNamesPath, text_type_.id(), {&number}, names.description)
        .write_column(names);

    const h5::Handle checkpoints = group("checkpoints");
    const h5::Dataset run = scale(checkpoints, "run", runs);
    const h5::Dataset slot = scale(checkpoints, "slot", 2);
    const h5::Dataset keys = array(checkpoints, "checksum", H5T_STD_U64LE, {&run, &slot},
                                   "names the run's latest checkpoint, and the one before");
    if (migration_ != nullptr) migration_->copy_checkpoints(keys, files);
  }

  void close() {
    h5::check(H5Fflush(file_.id(), H5F_SCOPE_GLOBAL), action_);
    status_type_.close(action_);
    file_.close(action_);
  }

 private:
  h5::Handle group(const std::string& name) const {
    return {H5Gcreate2(file_.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), action_};
  }

  /// Contiguous, and filled at once: that takes the disk space now, and not hours into the job.
  h5::Dataset dataset(const h5::Handle& parent, const std::string& name, hid_t type,
                      const std::vector<hsize_t>& shape, bool fill = true) const {
    const h5::Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
                           action_);
    const h5::Handle properties(H5Pcreate(H5P_DATASET_CREATE), action_);
    H5Pset_alloc_time(properties.id(), H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(properties.id(), fill ? H5D_FILL_TIME_ALLOC : H5D_FILL_TIME_NEVER);
    if (H5Tget_class(type) == H5T_FLOAT)
      H5Pset_fill_value(properties.id(), H5T_NATIVE_DOUBLE, &kNoValue);
    return {h5::Handle(H5Dcreate2(parent.id(), name.c_str(), type, space.id(), H5P_DEFAULT,
                                  properties.id(), H5P_DEFAULT),
                       action_),
            name};
  }

  h5::Dataset scale(const h5::Handle& parent, const std::string& name, std::int64_t size) const {
    h5::Dataset numbers = dataset(parent, name, H5T_STD_I64LE, {static_cast<hsize_t>(size)});
    std::vector<std::uint64_t> block;
    for (std::int64_t first = 0; first < size; first += std::ssize(block)) {
      block.resize(static_cast<std::size_t>(std::min<std::int64_t>(size - first, 1 << 16)));
      std::iota(block.begin(), block.end(), first);
      numbers.write_bits({first}, block);
    }
    h5::check(H5DSset_scale(numbers.handle().id(), name.c_str()), action_);
    return numbers;
  }

  h5::Dataset array(const h5::Handle& parent, const std::string& name, hid_t type,
                    const Dimensions& dimensions, const std::string& description,
                    bool fill = true) const {
    std::vector<hsize_t> shape;
    for (const h5::Dataset* dimension : dimensions) shape.push_back(dimension->shape()[0]);
    h5::Dataset created = dataset(parent, name, type, shape, fill);
    for (unsigned i = 0; i < dimensions.size(); ++i)
      h5::check(H5DSattach_scale(created.handle().id(), dimensions[i]->handle().id(), i), action_);
    h5::write_attribute(created.handle(), "long_name", description);
    return created;
  }

  /// Series or fields: empty, or inherited.
  h5::Dataset values(const std::string& path, const Dimensions& dimensions,
                     const std::string& description) const {
    h5::Dataset created =
        array(file_, path, H5T_IEEE_F64LE, dimensions, description, migration_ == nullptr);
    if (migration_ != nullptr) migration_->copy_array(path, created);
    return created;
  }

  /// Fixed-length strings would be simpler, but netCDF 4.9.0, and so xarray, crashes on them.
  hid_t type_of(const Column& column) const {
    if (column.kind != Column::Kind::text)
      return column.kind == Column::Kind::integer ? H5T_STD_I64LE : H5T_IEEE_F64LE;
    if (column.name == "warnings") return H5T_STD_U32LE;
    return column.role == Role::result ? status_type_.id() : text_type_.id();
  }

  void add_table(const std::string& path, const Table& table, const std::string& dimension) const {
    if (table.rows() == 0) return;
    const h5::Handle parent = group(path);
    const h5::Dataset rows = scale(parent, dimension, static_cast<std::int64_t>(table.rows()));
    std::vector<std::string> names;
    for (const Column& column : table.columns()) {
      names.push_back(column.name);
      if (column.name == dimension) {
        h5::write_attribute(rows.handle(), "long_name", column.description);
        h5::write_attribute(rows.handle(), "role", std::string(name(column.role)));
        continue;
      }
      const hid_t type = type_of(column);
      const h5::Dataset created = array(parent, column.name, type, {&rows}, column.description);
      if (column.kind == Column::Kind::text && type != text_type_.id())
        explain_codes(created, type != status_type_.id());
      h5::write_attribute(created.handle(), "role", std::string(name(column.role)));
      if (column.is_parameter)
        h5::write_attribute(created.handle(), "is_parameter", std::int64_t{1});
      if (column.id() == "chosen_stages")
        h5::write_attribute(
            created.handle(), "schemes",
            join(std::vector<std::string>(kSchemeCodes.begin(), kSchemeCodes.end()), " "));
      created.write_column(column);
    }
    h5::write_attribute(parent, "columns", join(names, " "));
  }

  std::string action_;
  const Migration* migration_;
  h5::Handle file_;
  h5::Handle text_type_ = h5::text_type();
  h5::Handle status_type_{H5Tenum_create(H5T_STD_U8LE), action_};
};

}  // namespace

void create_results(const fs::path& path, const Study& study, Table runs,
                    const std::string& command_line, const Migration* migration,
                    std::span<const double> waiting_points) {
  if (migration != nullptr) migration->copy_results(runs);
  apply_choices(runs);
  std::vector<double> points = runs["chosen_N"].values;
  for (std::size_t run = 0; run < waiting_points.size(); ++run)
    points[run] = std::fmax(points[run], waiting_points[run]);
  h5::initialise();
  const fs::path draft = fs::path(path).concat(".tmp");
  std::error_code ignored;
  fs::remove(draft, ignored);
  const Extent extent(study, points);
  const fs::space_info space = fs::space(path.parent_path(), ignored);
  if (space.capacity > 0 && extent.bytes > 1.2 * static_cast<double>(space.available)) {
    throw std::runtime_error(
        fmt::format("no space for '{}': it needs {}, and the disk has {} free; free some, write "
                    "elsewhere with -o, or lower output.snapshots",
                    path.string(), format_bytes(extent.bytes),
                    format_bytes(static_cast<double>(space.available))));
  }
  try {
    {
      Draft file(draft, migration);
      file.describe(study, command_line);
      file.add_bookkeeping(runs, CheckpointFiles(path));
      file.add_tables(runs);
      file.add_arrays(extent);
      file.add_draws(study);
      file.close();
    }
    Descriptor(draft, O_RDWR).sync();
    if (migration != nullptr) fs::permissions(draft, fs::status(path).permissions(), ignored);
    fs::rename(draft, path);
  } catch (const std::exception&) {
    fs::remove(draft, ignored);
    throw;
  }
  // Makes the new name last through a power cut, on file systems that can sync a folder.
  if (const Descriptor folder(path.parent_path(), O_RDONLY); folder.is_open()) folder.sync();
}

}  // namespace gkdv
