#include "store/seal.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace gkdv::seal {
namespace {

/// `read(point, block)` gives the values that count as `snapshot`.
template <class Read>
std::uint64_t sum_blocks(std::int64_t snapshot, std::int64_t first, std::int64_t end,
                         const Read& read) {
  constexpr std::int64_t block_size = 1 << 16;
  Checksum checksum;
  std::vector<double> block;
  for (std::int64_t point = first; point < end; point += block_size) {
    block.resize(static_cast<std::size_t>(std::min(block_size, end - point)));
    read(point, std::span(block));
    checksum.add(field_place(snapshot, point), block);
  }
  return checksum.value();
}

}  // namespace

std::uint64_t stored_grid(const ResultsFile& file, std::int64_t run, std::int64_t first,
                          std::int64_t end, bool with_exact) {
  const auto sum = [&](std::int64_t snapshot, const char* path) {
    return sum_blocks(snapshot, first, end, [&](std::int64_t point, auto block) {
      file[path].read({run, point}, block);
    });
  };
  return sum(kGrid, "fields/x") + (with_exact ? sum(kExact, "fields/exact") : 0);
}

std::uint64_t stored_fields(const ResultsFile& file, std::int64_t run, std::int64_t snapshots,
                            std::int64_t first, std::int64_t end) {
  std::uint64_t sum = snapshots > 0 ? stored_grid(file, run, first, end, false) : 0;
  for (std::int64_t snapshot = 0; snapshot < snapshots; ++snapshot) {
    sum += sum_blocks(snapshot, first, end, [&](std::int64_t point, auto block) {
      file["fields/u"].read({run, snapshot, point}, block);
    });
  }
  return sum;
}

}  // namespace gkdv::seal
