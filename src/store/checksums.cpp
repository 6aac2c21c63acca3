#include "store/checksums.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "store/streams.hpp"

namespace gkdv::checksums {
namespace {

/// Its position in format 1, or else the 27 low bits of its FNV-1a hash, with the next bit set.
std::uint64_t number_of(std::string_view name, const std::vector<std::string_view>& in_format_1) {
  const auto found = std::ranges::find(in_format_1, name);
  if (found != in_format_1.end()) return static_cast<std::uint64_t>(found - in_format_1.begin());
  std::uint32_t hash = 2166136261;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 16777619;
  return hash % (1U << 27) + (1U << 27);
}

}  // namespace

std::uint64_t series_place(std::string_view id) {
  static const auto old = split(format_1::kSeries, ' ');
  return (std::uint64_t{1} << 60) + (number_of(plain_name(id), old) << 32);
}

std::uint64_t of_stability(std::string_view name, const Lines& lines) {
  const auto number = static_cast<std::uint64_t>(Checksum::text_value(name));
  Checksum checksum;
  for (std::uint64_t line = 0; line < lines.size(); ++line)
    checksum.add((std::uint64_t{6} << 60) + (number << 46) + (line << 32), lines[line]);
  return checksum.value();
}

std::uint64_t stored_stability(const ResultsFile& file, std::int64_t run) {
  std::uint64_t sum = 0;
  for (const StabilityRow& row : file.stability_rows(run))
    sum += of_stability(row.name, row.read());
  return sum;
}

std::uint64_t scalar_place(std::string_view name) {
  static const auto old = split(format_1::kScalars, ' ');
  const std::uint64_t number = number_of(name, old);
  return (std::uint64_t{number < old.size() ? 4U : 5U} << 60) + number;
}

std::vector<std::uint64_t> rows(const Table& runs) {
  const Column& source = runs["error_source"];
  const Column* trials = runs.find("trials");
  std::vector<std::uint64_t> sums(runs.rows());
  for (const Column& column : runs.columns()) {
    if (!column.is_outcome()) continue;
    const std::uint64_t place = cell_place(0, column.id);
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      if (column.role == Role::comparison && !covers_errors(source.text(run))) continue;
      // Format 3 gave error bars to the runs of refinements too, after they had been committed.
      if (column.role == Role::error_bar && (trials == nullptr || trials->is_empty(run))) continue;
      Checksum checksum(sums[run]);
      checksum.add(cell_place(run, "") + place, column.kind == Column::Kind::text
                                                    ? Checksum::text_value(column.text(run))
                                                    : column[run]);
      sums[run] = checksum.value();
    }
  }
  return sums;
}

std::vector<std::size_t> broken_runs(const ResultsFile& file, const Table& runs, std::size_t first,
                                     std::size_t end) {
  const Column& status = runs["status"];
  const Column& source = runs["error_source"];
  std::vector<std::size_t> ended;
  for (std::size_t run = first; run < end; ++run) {
    if (has_ended(parse_status(status.text(run)))) ended.push_back(run);
  }
  std::vector<Checksum> sums(end - first);
  for (const std::size_t run : ended)
    sums[run - first] = Checksum(stored_stability(file, static_cast<std::int64_t>(run)));
  // A dataset at a time, so that it is read in long stretches.
  std::map<const h5::Dataset*, Scanner> scanners;
  const auto add = [&](std::size_t run, const h5::Dataset& dataset, std::size_t row,
                       std::uint64_t place) {
    const std::size_t width = dataset.shape().back();
    Scanner& scanner = scanners.try_emplace(&dataset, dataset).first->second;
    for (std::size_t line = 0; line < dataset.row_size() / width; ++line) {
      scanner.visit(row * dataset.row_size() + line * width, width,
                    [&](std::size_t at, auto values) {
                      sums[run - first].add(place + (line << 32) + at, values);
                    });
    }
  };
  for (const std::string& id : file.series_ids()) {
    const h5::Dataset& series = file.series(id);
    const std::uint64_t place = series_place(id);
    for (const std::size_t run : ended) {
      if (covers_series(id, covers_errors(source.text(run)))) add(run, series, run, place);
    }
    scanners.clear();
  }
  for (const auto& [dataset, place] : {std::pair(&FieldArrays::t, time_place(0)),
                                       {&FieldArrays::x, field_place(kGrid, 0)},
                                       {&FieldArrays::exact, field_place(kExact, 0)},
                                       {&FieldArrays::u, field_place(0, 0)}}) {
    for (const std::size_t run : ended) {
      const FieldRow fields = file.fields_of(static_cast<std::int64_t>(run));
      add(run, fields.block->*dataset, static_cast<std::size_t>(fields.row), place);
    }
  }
  const auto stored =
      file["commit/data"].read_bits({static_cast<std::int64_t>(first)}, end - first);
  std::erase_if(ended,
                [&](std::size_t run) { return sums[run - first].value() == stored[run - first]; });
  return ended;
}

std::uint64_t read_field(const FieldRow& fields, std::int64_t snapshot, std::int64_t first,
                         std::span<double> values) {
  if (snapshot >= 0) {
    fields->u.read({fields.row, snapshot, first}, values);
  } else {
    (snapshot == kGrid ? fields->x : fields->exact).read({fields.row, first}, values);
  }
  Checksum checksum;
  checksum.add(field_place(snapshot, first), values);
  return checksum.value();
}

std::uint64_t stored_snapshots(const FieldRow& fields, std::int64_t snapshots, const Share& share) {
  if (snapshots == 0) return 0;
  std::vector<double> values(static_cast<std::size_t>(share.number == 0 ? snapshots : 0));
  fields->t.read({fields.row, 0}, values);
  Checksum of_times;
  of_times.add(time_place(0), values);
  std::uint64_t sum = of_times.value();
  const std::size_t points = fields->x.row_size();
  for (std::int64_t snapshot = kGrid; snapshot < snapshots; ++snapshot) {
    for (std::size_t first = share.begin(points); first < share.end(points); first += kStretch) {
      values.resize(std::min(kStretch, share.end(points) - first));
      sum += read_field(fields, snapshot, static_cast<std::int64_t>(first), values);
    }
  }
  return sum;
}

}  // namespace gkdv::checksums
