#include "study/extent.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <map>
#include <span>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "simulation/observer.hpp"
#include "stability/floquet_scan.hpp"
#include "study/cost.hpp"
#include "study/floquet_list.hpp"
#include "study/names.hpp"

namespace gkdv {
namespace {

/// Fields in one block are a plain dataset, which is worth this much padding, or this part of them.
constexpr double kLeastWaste = 16e6;
constexpr double kLeastShareOfWaste = 0.1;

/// Measured on the shipped studies: HDF5's records, for the file and for each table, and a run's
/// cells.
constexpr double kRecordBytes = 1.65e5;
constexpr double kRecordBytesOfTable = 5e4;
constexpr double kBytesOfRow = 1200;
constexpr double kBytesInTables = 900;

/// With the grid and the exact solution. An eigenmode is complex.
double bytes_per_point(const FieldLines& lines) {
  return sizeof(double) * static_cast<double>(lines.snapshots + 2 + (lines.has_eigenmode ? 2 : 0));
}

}  // namespace

double FieldBlock::bytes(const FieldLines& lines) const {
  return static_cast<double>(runs.size()) * static_cast<double>(points + 1) *
         bytes_per_point(lines);
}

std::vector<FieldBlock> plan_blocks(std::span<const std::int64_t> widths, const FieldLines& lines) {
  std::map<std::int64_t, double, std::greater<>> counts;
  double left = 0;
  double needed = 0;
  for (const std::int64_t width : widths) {
    if (width < 0) continue;
    counts[width] += 1;
    left += 1;
    needed += static_cast<double>(width);
  }
  const double allowed =
      std::max(kLeastWaste / bytes_per_point(lines), kLeastShareOfWaste * needed);
  std::vector<FieldBlock> blocks;
  std::map<std::int64_t, std::size_t> block_of;
  for (const auto& [width, count] : counts) {
    // A width may be a guess, so one that is near the block's keeps that as its margin.
    if (blocks.empty() || (2 * width <= blocks.back().points &&
                           static_cast<double>(blocks.back().points - width) * left > allowed))
      blocks.push_back({std::max<std::int64_t>(width, 1)});
    block_of[width] = blocks.size() - 1;
    left -= count;
  }
  for (std::size_t run = 0; run < widths.size(); ++run) {
    if (widths[run] >= 0) blocks[block_of[widths[run]]].runs.push_back(run);
  }
  return blocks;
}

std::size_t longest_draw(const Study& study, std::size_t slot) {
  std::size_t most = 1;
  for (const Row& row : study.rows) {
    const auto draw = study.draws.find({row.case_index, slot});
    if (draw != study.draws.end()) most = std::max(most, draw->second.size(lookup_in(study, row)));
  }
  return most;
}

Extent::Extent(const Study& study, std::span<const double> chosen_points)
    : runs(std::ssize(study.rows)) {
  std::vector<std::int64_t> widths;
  widths.reserve(study.rows.size());
  const auto has_any = [&](std::int32_t Row::*group) {
    return std::ranges::any_of(study.rows, [&](const Row& row) { return row.*group != kNone; });
  };
  bytes = kRecordBytes + kRecordBytesOfTable * (has_any(&Row::dt_group)  ? 2
                                                : has_any(&Row::n_group) ? 1
                                                                         : 0);
  for (const Row& row : study.rows) {
    samples = std::max(samples, row.whole("output.samples"_key));
    lines.snapshots = std::max(lines.snapshots, row.whole("output.snapshots"_key));
    if (row.has_eigenvalues()) {
      const std::size_t listed = exponents_of(study, row).size();
      exponents = std::max(exponents,
                           static_cast<std::int64_t>(listed > 0 ? listed : kMostStoredExponents));
      eigenvalues = std::max(eigenvalues, row.whole("stability.eigenvalues"_key));
      lines.has_eigenmode = true;
    }
    const double chosen = widths.size() < chosen_points.size() ? chosen_points[widths.size()] : 0;
    const std::int64_t points =
        chosen > 0 ? static_cast<std::int64_t>(chosen) : likely_points(study, row);
    widths.push_back(row["output.snapshots"_key] > 0 ? row.stored_points(points) : 0);
    bytes += kBytesOfRow +
             kBytesInTables * ((row.dt_group != kNone ? 1 : 0) + (row.n_group != kNone ? 1 : 0));
  }
  blocks = plan_blocks(widths, lines);
  for (const FieldBlock& block : blocks) bytes += block.bytes(lines);

  const std::size_t measures = study.all_measures().size();
  std::size_t numbers =
      (standard_quantities().series.size() + 2 * measures) * static_cast<std::size_t>(samples) +
      2 * measures + static_cast<std::size_t>(exponents * (1 + 3 * eigenvalues));
  for (std::size_t slot = 0; slot < study.parameters.size(); ++slot)
    numbers += 1 + (study.parameters[slot].is_vector ? longest_draw(study, slot) : 0);
  bytes += static_cast<double>(sizeof(double) * numbers * study.rows.size());
}

void check_size(const Study& study) {
  const double bytes = Extent(study).bytes;
  if (bytes > limits::kResultBytes) {
    refuse(
        "{}: the results would take {}, and the limit is {}; store fewer snapshots, or split the "
        "study",
        study.place(study.rows[0], "output.snapshots"_key), format_bytes(bytes),
        format_bytes(limits::kResultBytes));
  }
}

}  // namespace gkdv
