#include "store/create_results.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <span>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "store/checksums.hpp"
#include "store/chosen_schemes.hpp"
#include "store/disk_space.hpp"
#include "store/draft_file.hpp"
#include "store/provenance.hpp"
#include "store/streams.hpp"
#include "tables/choices.hpp"
#include "tables/rates.hpp"

namespace gkdv {
namespace {

namespace fs = std::filesystem;
using h5::Fill;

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

/// Default bounds give the earliest format. The latest marks a file as open, and a kill leaves the
/// mark.
h5::Handle create_file(const fs::path& path, const std::string& action) {
  const h5::Handle access = h5::file_access();
  H5Pset_alignment(access.id(), kReferenceBytes, kReferenceBytes);
  return {H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()), action};
}

/// A dimension is a dataset of its group, and gives way as a column does.
std::string dimension_name(std::vector<std::string> ids, const std::string& dimension) {
  ids.push_back(dimension);
  return names_of(ids).back();
}

class Draft : h5::Builder {
 public:
  Draft(const fs::path& path, const Migration* migration)
      : Builder("create '" + path.string() + "'"),
        migration_(migration),
        opened_(create_file(path, action()), action()) {}

  void describe(const Study& study, const std::string& command_line) const {
    h5::write_attribute(file_, "format_version", kFormatVersion);
    for (const auto& [name, value] : study_attributes(study))
      h5::write_attribute(file_, name.c_str(), value);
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
    group(file_, "tables");
    add_table("tables/convergence", convergence_table(runs), dimension_name(runs.ids(), "row"));
    add_table("tables/stability", stability_table(runs), dimension_name(runs.ids(), "row"));
  }

  void add_series(const Study& study, const Extent& extent) const {
    const h5::Handle series = group(file_, "series");
    const h5::Dataset run = scale(series, "run", extent.runs);
    const std::vector<std::string> ids = study.series_ids();
    const h5::Dataset sample = scale(series, dimension_name(ids, "sample"), extent.samples);
    const std::vector<std::string> names = names_of(ids);
    const auto all = study.all_series();
    for (std::size_t i = 0; i < ids.size(); ++i) {
      const h5::Dataset created =
          array(series, names[i], H5T_IEEE_F64LE, {&run, &sample}, all[i][1], Fill::never);
      if (migration_ != nullptr) migration_->copy_series(ids[i], created);
    }
    h5::write_attribute(series, "names", join(names, " "));
    h5::write_attribute(series, "ids", join(ids, " "));
  }

  void add_fields(const Extent& extent) const {
    const bool has_view = extent.blocks.size() > 1;
    if (has_view) group(file_, "blocks");
    for (std::size_t i = 0; i < extent.blocks.size(); ++i) {
      const FieldArrays arrays = add_block(*this, file_, has_view ? block_path(i) : "fields",
                                           extent.blocks[i], extent.lines);
      if (migration_ != nullptr) migration_->copy_fields(extent.blocks[i], arrays);
    }
    if (has_view) add_view(*this, file_, extent.blocks, extent.runs, extent.lines);
  }

  void add_eigenvalues(const Extent& extent) const {
    if (extent.exponents == 0) return;
    const h5::Handle parent = group(file_, "eigenvalues");
    const h5::Dataset run = scale(parent, "run", extent.runs);
    const h5::Dataset exponent = scale(parent, "exponent", extent.exponents);
    const h5::Dataset eigenvalue = scale(parent, "eigenvalue", extent.eigenvalues);
    for (const auto& [name, description] : kEigenvalueArrays) {
      Dimensions dimensions{&run, &exponent};
      if (name != kEigenvalueArrays[0][0]) dimensions.push_back(&eigenvalue);
      const h5::Dataset created = array(parent, std::string(name), H5T_IEEE_F64LE, dimensions,
                                        std::string(description), Fill::never);
      if (migration_ != nullptr) migration_->copy_eigenvalues(name, created);
    }
  }

  void add_draws(const Study& study) const {
    if (std::ranges::none_of(study.parameters, &Parameter::is_vector)) return;
    const h5::Handle draws = group(file_, "draws");
    for (std::size_t slot = 0; slot < study.parameters.size(); ++slot) {
      if (!study.parameters[slot].is_vector) continue;
      const std::size_t most = longest_draw(study, slot);
      const h5::Dataset created =
          dataset(draws, study.parameters[slot].name, H5T_IEEE_F64LE, {study.rows.size(), most},
                  properties(H5T_IEEE_F64LE, Fill::never));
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
    const h5::Handle commit = group(file_, "commit");
    // netCDF, and so xarray, shows an enumeration only if its type has a name.
    std::uint8_t code = 0;
    for (const std::string& word : status_words()) {
      H5Tenum_insert(status_type_.id(), word.c_str(), &code);
      ++code;
    }
    h5::check(H5Tcommit2(commit.id(), "status_type", status_type_.id(), H5P_DEFAULT, H5P_DEFAULT,
                         H5P_DEFAULT),
              action());
    const h5::Dataset commit_run = scale(commit, "run", runs);
    const h5::Dataset one = scale(commit, "mark", 1);
    array(commit, "row", H5T_STD_U64LE, {&commit_run}, "checksum of the run's results in /runs")
        .write_bits({0}, checksums::rows(table));
    const h5::Dataset data = array(commit, "data", H5T_STD_U64LE, {&commit_run},
                                   "checksum of the run's series and fields");
    if (migration_ != nullptr) migration_->copy_checksums("commit/data", data);
    array(commit, "tables", H5T_STD_U64LE, {&one},
          "1 once all runs, comparisons and tables are written");
    const std::vector<std::string> choosable = choosable_schemes();
    Table codes(choosable.size());
    Column& names = codes.add("schemes", Column::Kind::text, Role::bookkeeping,
                              "the schemes that a goal may choose");
    for (std::size_t i = 0; i < codes.rows(); ++i) names.set_text(i, choosable[i]);
    const h5::Dataset number = scale(commit, "code", std::ssize(choosable));
    write_column(array(file_, kSchemeNamesPath, text_type_.id(), {&number}, names.description),
                 names);

    const h5::Handle checkpoints = group(file_, "checkpoints");
    const h5::Dataset run = scale(checkpoints, "run", runs);
    const h5::Dataset slot = scale(checkpoints, "slot", 2);
    const h5::Dataset keys = array(checkpoints, "checksum", H5T_STD_U64LE, {&run, &slot},
                                   "names the run's latest checkpoint, and the one before");
    if (migration_ != nullptr) migration_->copy_checkpoints(keys, files);
  }

  void close() {
    list_users_of_dimensions();
    status_type_.close(action());
    opened_.close();
  }

 private:
  /// Fixed-length strings would be simpler, but netCDF 4.9.0, and so xarray, crashes on them.
  hid_t type_of(const Column& column) const {
    if (column.kind != Column::Kind::text)
      return column.kind == Column::Kind::integer ? H5T_STD_I64LE : H5T_IEEE_F64LE;
    if (column.id == "warnings") return H5T_STD_U32LE;
    return column.role == Role::result ? status_type_.id() : text_type_.id();
  }

  void add_table(const std::string& path, const Table& table, const std::string& dimension) const {
    if (table.rows() == 0) return;
    const h5::Handle parent = group(file_, path);
    const h5::Dataset rows = scale(parent, dimension, static_cast<std::int64_t>(table.rows()));
    const std::vector<std::string> names = table.names();
    auto its_name = names.begin();
    for (const Column& column : table.columns()) {
      const std::string& label = *its_name++;
      if (column.id == dimension) {
        h5::write_attribute(rows.handle(), "long_name", column.description);
        h5::write_attribute(rows.handle(), "role", std::string(name(column.role)));
        continue;
      }
      const hid_t type = type_of(column);
      const h5::Dataset created = array(parent, label, type, {&rows}, column.description,
                                        type == text_type_.id() ? Fill::now : Fill::never);
      if (column.kind == Column::Kind::text && type != text_type_.id())
        explain_codes(created, type != status_type_.id());
      h5::write_attribute(created.handle(), "role", std::string(name(column.role)));
      if (column.is_parameter())
        h5::write_attribute(created.handle(), "is_parameter", std::int64_t{1});
      if (column.id == "chosen_stages")
        h5::write_attribute(
            created.handle(), "schemes",
            join(std::vector<std::string>(kSchemeCodes.begin(), kSchemeCodes.end()), " "));
      write_column(created, column);
    }
    h5::write_attribute(parent, "columns", join(names, " "));
    h5::write_attribute(parent, "ids", join(table.ids(), " "));
  }

  const Migration* migration_;
  h5::FileToWrite opened_;
  const h5::Handle& file_ = opened_.handle();
  h5::Handle text_type_ = h5::text_type();
  h5::Handle status_type_{H5Tenum_create(H5T_STD_U8LE), action()};
};

}  // namespace

void draft_results(const DraftFile& draft, const Study& study, Table runs,
                   const std::string& command_line, const Migration* migration,
                   std::span<const double> waiting_points) {
  if (migration != nullptr) migration->copy_results(runs);
  apply_choices(runs);
  std::vector<double> points = runs["chosen_N"].values;
  for (std::size_t run = 0; run < waiting_points.size(); ++run)
    points[run] = std::fmax(points[run], waiting_points[run]);
  h5::initialise();
  const fs::path& path = draft.results();
  const Extent extent(study, points);
  check_free_space(path, extent.bytes, migration != nullptr);
  {
    Draft file(draft.path(), migration);
    file.describe(study, command_line);
    file.add_bookkeeping(runs, CheckpointFiles(path));
    file.add_tables(runs);
    file.add_series(study, extent);
    file.add_fields(extent);
    file.add_eigenvalues(extent);
    file.add_draws(study);
    file.close();
  }
  reserve_space(draft.path());
  std::error_code ignored;
  if (fs::exists(path)) fs::permissions(draft.path(), fs::status(path).permissions(), ignored);
}

void create_results(const fs::path& path, const Study& study, Table runs,
                    const std::string& command_line, const Migration* migration,
                    std::span<const double> waiting_points) {
  const DraftFile draft(path);
  draft_results(draft, study, std::move(runs), command_line, migration, waiting_points);
  draft.publish();
}

}  // namespace gkdv
