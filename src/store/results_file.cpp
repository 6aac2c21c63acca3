#include "store/results_file.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "store/checksums.hpp"
#include "store/chosen_schemes.hpp"
#include "store/old_names.hpp"
#include "tables/choices.hpp"
#include "tables/rates.hpp"

namespace gkdv {
namespace {

std::vector<std::string> words_of(std::string_view list) {
  const auto words = split(list, ' ');
  return {words.begin(), words.end()};
}

void drop_uncommitted(Table& runs, std::span<const std::uint64_t> stored) {
  const std::vector<std::uint64_t> checksums = checksums::rows(runs);
  const Column& status = runs["status"];
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    const Status claimed = parse_status(status.text(run));
    if (has_ended(claimed) && checksums[run] == stored[run]) continue;
    for (Column& column : runs.columns()) {
      if (column.id == "status") {
        column.set_text(run, name(claimed == Status::partial ? claimed : Status::pending));
      } else if (column.is_outcome() && !(claimed == Status::partial && column.id == "t_reached")) {
        column.clear(run);
      }
    }
  }
}

}  // namespace

const std::string& Listing::name_of(const std::string& id) const {
  const auto found = std::ranges::find(ids, id);
  return found != ids.end() ? names.at(static_cast<std::size_t>(found - ids.begin())) : id;
}

Lines StabilityRow::read() const {
  Lines lines(dataset->row_size() / width(), std::vector<double>(width()));
  std::size_t first = static_cast<std::size_t>(row) * dataset->row_size();
  for (std::vector<double>& line : lines) {
    dataset->read_flat(std::exchange(first, first + width()), line);
    std::erase_if(line, [](double value) { return std::isnan(value); });
  }
  return lines;
}

ResultsFile::ResultsFile(const std::filesystem::path& path, unsigned mode) : path_(path) {
  h5::initialise();
  if (access(path.c_str(), R_OK) != 0)
    throw NoResultsFile(
        fmt::format("cannot read '{}': {}; check the path", path.string(), std::strerror(errno)));
  if (!std::filesystem::is_regular_file(path) || !h5::has_signature(path))
    throw NoResultsFile(fmt::format(
        "'{}' is not an HDF5 file; name a results file that 'gkdv run' wrote", path.string()));
  try {
    file_ = h5::open_file(path, mode, "open '" + path.string() + "'");
    if (!h5::has_attribute(file_, "format_version") || !h5::has_attribute(file_, "program"))
      throw NoResultsFile(fmt::format(
          "'{}' is not a gkdv results file; name one that 'gkdv run' wrote", path.string()));
    version_ = h5::read_integer_attribute(file_, "format_version");
    if (version_ > kFormatVersion)
      refuse("'{}' has format version {}, and this gkdv reads up to {}; use a newer gkdv",
             path.string(), version_, kFormatVersion);
    if (static_cast<double>(run_count()) > limits::kRuns)
      throw std::runtime_error("it claims too many runs");
    has_view_ = has_group("blocks");
    has_eigenvalues_ = has_group("eigenvalues");
    list_datasets();
  } catch (const InputError&) {
    throw;
  } catch (const DiskFailure&) {
    throw;
  } catch (const std::exception& error) {
    refuse("'{}' is damaged ({}); copy it again from its source, or run the study again",
           path.string(), error.what());
  }
}

bool ResultsFile::has_group(const std::string& name) const {
  const htri_t exists = H5Lexists(file_.id(), name.c_str(), H5P_DEFAULT);
  h5::check(exists, "look for /" + name);
  return exists > 0;
}

void ResultsFile::list_datasets() {
  columns_.names = listed("runs", "columns");
  series_.names = version_ == 1 ? words_of(format_1::kSeries) : listed("series", "names");
  Table headings;
  for (const std::string& name : columns_.names) {
    const h5::Dataset& column = (*this)["runs/" + name];
    if (column.shape() != std::vector<hsize_t>{run_count()})
      throw std::runtime_error("its columns differ in length");
    if (version_ < 4) headings.add(read_heading(column, name));
  }
  columns_.ids = version_ < 4 ? old_column_ids(headings) : listed("runs", "ids");
  series_.ids =
      version_ < 4 ? old_series_ids(series_.names, columns_.ids) : listed("series", "ids");
  if (columns_.ids.size() != columns_.names.size() || series_.ids.size() != series_.names.size())
    throw std::runtime_error("its names and ids differ in number");
}

std::unique_ptr<ResultsFile> ResultsFile::for_sole_writer(const std::filesystem::path& path) {
  return std::unique_ptr<ResultsFile>(new ResultsFile(path, H5F_ACC_RDWR));
}

void ResultsFile::prepare_for_writing(bool is_first_rank) {
  mpi_io_path_.emplace(path_, is_first_rank);
}

void ResultsFile::open_for_writing(const h5::Handle& parallel_access) {
  parallel_file_ = h5::Handle(H5Fopen(mpi_io_path_->c_str(), H5F_ACC_RDWR, parallel_access.id()),
                              "open '" + path_.string() + "' through MPI-IO");
}

void ResultsFile::find_datasets_for_writing() {
  const std::string action = "read the layout of '" + path_.string() + "'";
  const auto is_needed = [&](const std::string& path) {
    return !path.starts_with("tables/") && !(has_view_ && path.starts_with("fields/"));
  };
  std::map<std::string, h5::Dataset*> of_blocks;
  for (std::size_t i = 0; i < blocks().size(); ++i) {
    const std::string group = has_view_ ? block_path(i) : "fields";
    auto& [t, x, exact, u, eigenmode] = arrays_[i];
    of_blocks.insert(
        {{group + "/t", &t}, {group + "/x", &x}, {group + "/exact", &exact}, {group + "/u", &u}});
    if (eigenmode) of_blocks[group + "/" + kEigenmodeArray] = &*eigenmode;
  }
  for (const std::string& path : h5::object_paths(file_)) {
    if (!is_needed(path)) continue;
    const h5::Handle object(H5Oopen(file_.id(), path.c_str(), H5P_DEFAULT), action);
    h5::Handle parallel(H5Oopen(parallel_file_.id(), path.c_str(), H5P_DEFAULT), action);
    if (h5::header_bytes(parallel) != h5::header_bytes(object)) throw DiskFailure(action, EIO);
    if (H5Iget_type(object.id()) != H5I_DATASET) continue;
    const auto field = of_blocks.find(path);
    if (field == of_blocks.end()) (*this)[path];
    (field != of_blocks.end() ? *field->second : datasets_.at(path))
        .write_through(std::move(parallel));
  }
}

void ResultsFile::close_for_writing() {
  datasets_.clear();
  blocks_.clear();
  arrays_.clear();
  (mpi_io_path_ ? parallel_file_ : file_).close("close '" + path_.string() + "'");
}

const h5::Dataset& ResultsFile::operator[](std::string_view path) const {
  if (const auto found = datasets_.find(path); found != datasets_.end()) return found->second;
  return datasets_.try_emplace(std::string(path), open_dataset(std::string(path))).first->second;
}

h5::Dataset ResultsFile::open_dataset(const std::string& path) const {
  return {h5::Handle(H5Dopen2(file_.id(), path.c_str(), H5P_DEFAULT), "find /" + path),
          "/" + path + " in the results file"};
}

const std::vector<FieldBlock>& ResultsFile::blocks() const {
  if (!blocks_.empty()) return blocks_;
  H5G_info_t group{.nlinks = 1};
  if (has_view_)
    h5::check(H5Gget_info_by_name(file_.id(), "blocks", &group, H5P_DEFAULT), "list /blocks");
  std::vector<FieldBlock> found;
  arrays_.clear();
  for (std::size_t i = 0; i < group.nlinks; ++i) {
    const std::string path = (has_view_ ? block_path(i) : "fields") + "/";
    arrays_.push_back({open_dataset(path + "t"), open_dataset(path + "x"),
                       open_dataset(path + "exact"), open_dataset(path + "u")});
    if (has_eigenvalues_) arrays_.back().eigenmode = open_dataset(path + kEigenmodeArray);
    found.push_back({static_cast<std::int64_t>(arrays_.back().x.row_size()),
                     open_dataset(path + "run").read_all_bits()});
  }
  places_ = places_of_runs(found, run_count());
  return blocks_ = std::move(found);
}

FieldRow ResultsFile::fields_of(std::int64_t run) const {
  blocks();
  const auto [block, row] = places_.at(static_cast<std::size_t>(run));
  return {&arrays_.at(block), row};
}

const h5::Dataset* ResultsFile::eigenvalues(std::string_view name) const {
  return has_eigenvalues_ ? &(*this)["eigenvalues/" + std::string(name)] : nullptr;
}

std::vector<StabilityRow> ResultsFile::stability_rows(std::int64_t run) const {
  const FieldRow fields = fields_of(run);
  const std::optional<h5::Dataset>& eigenmode = fields->eigenmode;
  if (!eigenmode) return {};
  std::vector<StabilityRow> rows{{kEigenmodeArray, &*eigenmode, fields.row}};
  for (const auto& [name, description] : kEigenvalueArrays)
    rows.push_back({name, eigenvalues(name), run});
  return rows;
}

std::vector<std::string> ResultsFile::listed(const std::string& group,
                                             const char* attribute) const {
  return words_of(h5::read_text_attribute(
      h5::Handle(H5Gopen2(file_.id(), group.c_str(), H5P_DEFAULT), "find /" + group), attribute));
}

const h5::Dataset& ResultsFile::cells(const std::string& id) const {
  return (*this)["runs/" + columns_.name_of(id)];
}

const h5::Dataset& ResultsFile::series(const std::string& id) const {
  return (*this)["series/" + series_.name_of(id)];
}

Table ResultsFile::runs(bool with_settings) const {
  // The mark is read first: what a running job wrote before it is then there to be read.
  Column status = read_column((*this)["runs/status"], "status");
  Table table(run_count());
  for (const std::string& id : columns_.ids) {
    const h5::Dataset& dataset = cells(id);
    const Role role = parse_role(h5::read_text_attribute(dataset.handle(), "role"));
    if (id == "status") {
      table.add(status);
    } else if (with_settings || role >= Role::result || id == "error_source") {
      table.add(read_column(dataset, id));
    }
  }
  drop_uncommitted(table, (*this)["commit/row"].read_bits({0}, table.rows()));
  add_missing_columns(table, with_settings);
  if (!with_settings) return table;
  if (version_ < 4) respell_old_formulas(table, version_);
  apply_choices(table);
  return table;
}

std::optional<std::size_t> first_open_run(const Table& runs) {
  const Column& status = runs["status"];
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (!has_ended(parse_status(status.text(run)))) return run;
  }
  return std::nullopt;
}

void ResultsFile::write_tables(const Table& runs) const {
  const bool has_choices = std::ranges::any_of(
      runs["chosen"].labels, [](const std::string& names) { return !names.empty(); });
  const auto write = [&](const std::string& group, const Table& table) {
    for (const Column& column : table.columns()) {
      const bool is_chosen = has_choices && std::ranges::count(kChoices, column.id) > 0;
      const bool follows = &table != &runs && column.is_outcome();
      if (table.rows() == 0 || !(is_chosen || follows)) continue;
      const std::string path = group + table.name_of(column.id);
      if (column.id == "scheme") {
        write_chosen_schemes(*this, path, column);
      } else {
        write_column((*this)[path], column);
      }
    }
  };
  write("runs/", runs);
  write("tables/convergence/", convergence_table(runs));
  write("tables/stability/", stability_table(runs));
}

}  // namespace gkdv
