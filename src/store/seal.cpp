#include "gkdv/store/seal.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <vector>

namespace gkdv::seal {

std::uint64_t stored_fields(const ResultsFile& file, std::int64_t run, std::int64_t snapshots,
                            std::int64_t first, std::int64_t end, bool with_exact) {
  constexpr std::int64_t block_size = 1 << 16;
  Checksum checksum;
  std::vector<double> block;
  for (std::int64_t point = first; point < end && snapshots > 0; point += block_size) {
    block.resize(static_cast<std::size_t>(std::min(block_size, end - point)));
    file["fields/x"].read({run, point}, block);
    checksum.add(field_place(kGrid, point), block);
    if (with_exact) {
      file["fields/exact"].read({run, point}, block);
      checksum.add(field_place(kExact, point), block);
    }
    for (std::int64_t snapshot = 0; snapshot < snapshots; ++snapshot) {
      file["fields/u"].read({run, snapshot, point}, block);
      checksum.add(field_place(snapshot, point), block);
    }
  }
  return checksum.value();
}

bool data_is_whole(const ResultsFile& file, std::int64_t run, std::int64_t points, bool errors) {
  const std::vector<double> times = file.snapshot_times(run);
  Checksum checksum(stored_fields(file, run, std::ssize(times), 0, points, true));
  checksum.add(time_place(0), times);
  for (std::size_t i = 0; i < kSeriesCount; ++i) {
    if (!covers_series(i, errors)) continue;
    const h5::Dataset& series = file["series/" + std::string(series_diagnostic(i).name)];
    std::vector<double> values(series.shape().at(1));
    series.read({run, 0}, values);
    checksum.add(series_place(i), values);
  }
  return checksum.value() == file["commit/data"].read_bits({run})[0];
}

}  // namespace gkdv::seal
