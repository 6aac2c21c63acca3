#include "store/stored_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <string>
#include <vector>

#include "store/checksums.hpp"

namespace gkdv {
namespace {

constexpr std::int64_t kBlock = 1 << 16;

std::vector<double> read_row(const h5::Dataset& dataset, std::int64_t run) {
  std::vector<double> values(dataset.row_size());
  dataset.read({run, 0}, values);
  while (!values.empty() && std::isnan(values.back())) values.pop_back();
  return values;
}

}  // namespace

StoredRun::StoredRun(const ResultsFile& file, std::int64_t run, std::int64_t points,
                     bool covers_errors)
    : file_(file),
      run_(run),
      points_(points),
      snapshot_times_(read_row(file.fields_of(run)->t, file.fields_of(run).row)) {
  std::uint64_t fields = 0;
  std::vector<double> block;
  const std::int64_t count = std::ssize(snapshot_times_);
  for (std::int64_t snapshot = checksums::kExact; count > 0 && snapshot < count; ++snapshot) {
    for (std::int64_t first = 0; first < points; first += kBlock)
      fields += block_sums_[snapshot].emplace_back(read_block(snapshot, first, block));
  }
  Checksum checksum(fields + checksums::stored_stability(file, run));
  checksum.add(checksums::time_place(0), snapshot_times_);
  for (const std::string& id : file.series_ids()) {
    if (!checksums::covers_series(id, covers_errors)) continue;
    const std::vector<double> values = read_row(file.series(id), run);
    checksum.add(checksums::series_place(id), values);
    if (id == "t") sample_times_ = values;
  }
  is_whole_ = checksum.value() == file["commit/data"].read_bits({run})[0];
}

std::uint64_t StoredRun::read_block(std::int64_t snapshot, std::int64_t first,
                                    std::vector<double>& block) const {
  block.resize(static_cast<std::size_t>(std::min(kBlock, points_ - first)));
  return checksums::read_field(file_.fields_of(run_), snapshot, first, block);
}

void StoredRun::read(std::int64_t snapshot, std::int64_t first, std::span<double> values) const {
  std::vector<double> block;
  while (!values.empty()) {
    const std::int64_t number = first / kBlock;
    if (read_block(snapshot, number * kBlock, block) !=
        block_sums_.at(snapshot).at(static_cast<std::size_t>(number)))
      throw DiskFailure(fmt::format("read snapshot {} of run {} twice alike", snapshot, run_), EIO);
    const auto rest = std::span(block).subspan(static_cast<std::size_t>(first % kBlock));
    const std::size_t count = std::min(rest.size(), values.size());
    std::ranges::copy(rest.first(count), values.begin());
    values = values.subspan(count);
    first += static_cast<std::int64_t>(count);
  }
}

}  // namespace gkdv
