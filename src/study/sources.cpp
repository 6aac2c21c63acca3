#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "input/data_table.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "study/checksum.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

std::uint64_t checksum_of(const Samples& samples) {
  Checksum checksum;
  std::vector<double> block(std::size_t{1} << 16);
  for (std::int64_t first = 0; first < samples.size; first += std::ssize(block)) {
    const auto part = std::span(block).first(
        static_cast<std::size_t>(std::min(std::ssize(block), samples.size - first)));
    samples.read(first, part);
    checksum.add(static_cast<std::uint64_t>(first), part);
  }
  return checksum.value();
}

class Loader {
 public:
  Loader(Study& study, const StudyInput& input) : study_(study), input_(input) {
    for (const Row& row : study.rows) {
      if (row.has("domain.N"_key)) sizes_.insert(row["domain.N"_key]);
    }
  }

  void attach(Row& row) {
    const auto given = [&](Key key) {
      return row.has(key) ? std::optional(row[key]) : std::nullopt;
    };
    const auto [found, is_new] = known_.try_emplace(
        {given("initial.path"_key), given("initial.run"_key), given("initial.snapshot"_key),
         given("initial.endpoint"_key), given("domain.L"_key)},
        study_.sources.size());
    if (is_new) {
      Source& source = study_.sources.emplace_back(open(row));
      source.checksum = checksum_of(source.samples);
    }
    row.source = static_cast<std::int32_t>(found->second);
    fit_domain(row, study_.sources[found->second]);
    const bool is_table = !study_.sources[found->second].ancestor;
    for (const Key key : {"initial.run"_key, "initial.snapshot"_key, "initial.endpoint"_key}) {
      if (is_new && row.has(key) && is_table != (key == "initial.endpoint"_key))
        study_.note(fmt::format("{} has no effect on {}", study_.place(row, key),
                                is_table ? "a table" : "a results file"));
    }
  }

 private:
  Source open(const Row& row) {
    const std::filesystem::path path =
        input_.path.parent_path() / study_.text(row, "initial.path"_key);
    const auto given = [&](Key key) {
      return row.has(key) ? std::optional(row.whole(key)) : std::nullopt;
    };
    if (input_.open_snapshot) {
      if (auto snapshot =
              input_.open_snapshot(path, given("initial.run"_key), given("initial.snapshot"_key)))
        return *snapshot;
    }
    auto& table = tables_[path];
    if (!table)
      table = std::make_shared<const DataTable>(
          parse_data_table(read_bytes(path, limits::kTableBytes), path.string()));
    const auto length =
        row.has("domain.L"_key) ? std::optional(2 * row["domain.L"_key]) : std::nullopt;
    const bool repeats = row.has("initial.endpoint"_key) ? row["initial.endpoint"_key] != 0
                                                         : repeats_endpoint(*table, length, sizes_);
    if (repeats && !row.has("initial.endpoint"_key))
      study_.notes.push_back(
          path.string() +
          ": the last row is taken as the periodic copy of the first, and left out");

    const auto period = std::span(table->u).first(table->u.size() - (repeats ? 1 : 0));
    const auto read = [owner = table](std::int64_t first, std::span<double> values) {
      std::copy_n(owner->u.begin() + first, values.size(), values.begin());
    };
    return {
        path, {std::ssize(period), read}, table->first_x, table->spacing, seam_mismatch(period)};
  }

  static void fit_domain(Row& row, const Source& source) {
    if (!source.first_x) {
      if (!row.has("domain.L"_key))
        refuse(
            "the table has no x, so the study must give the domain; add domain.L, or domain.xmin "
            "and domain.xmax");
      return;
    }
    const double first = *source.first_x;
    const double length = source.spacing * static_cast<double>(source.samples.size);
    if (!row.has("domain.L"_key)) {
      row["domain.xmin"_key] = first;
      row["domain.xmax"_key] = first + length;
      row["domain.L"_key] = length / 2;
    }
    if (std::abs(2 * row["domain.L"_key] - length) > 0.1 * source.spacing ||
        std::abs(first - row["domain.xmin"_key]) > 1.1 * source.spacing) {
      refuse(
          "the data covers [{:.9g}, {:.9g}) but the domain is [{:.9g}, {:.9g}); make them agree, "
          "or leave the domain out",
          first, first + length, row["domain.xmin"_key], row["domain.xmax"_key]);
    }
  }

  Study& study_;
  const StudyInput& input_;
  std::set<double> sizes_;
  std::map<std::filesystem::path, std::shared_ptr<const DataTable>> tables_;
  std::map<std::array<std::optional<double>, 5>, std::size_t> known_;
};

}  // namespace

void load_sources(Study& study, const StudyInput& input) {
  Loader loader(study, input);
  for (Row& row : study.rows) {
    if (row.has("initial.path"_key))
      at_place(study.place(row, "initial.path"_key), [&] { loader.attach(row); });
  }
}

}  // namespace gkdv
