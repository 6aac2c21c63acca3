#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

/// What each run has room for at each point.
struct FieldLines {
  std::int64_t snapshots = 1;
  bool has_eigenmode = false;
};

/// Runs whose fields are stored together, each with room for so many points.
struct FieldBlock {
  std::int64_t points = 1;
  std::vector<std::uint64_t> runs;  ///< rising

  double bytes(const FieldLines& lines) const;
};

/// Puts runs of like widths together, where padding all to the widest would waste much. `widths`
/// are by run; a negative one leaves its run out.
std::vector<FieldBlock> plan_blocks(std::span<const std::int64_t> widths, const FieldLines& lines);

/// The shape of the results file.
struct Extent {
  /// `chosen_points` has, for each run, the N that its search has found, if any.
  explicit Extent(const Study& study, std::span<const double> chosen_points = {});

  std::int64_t runs = 0;
  std::int64_t samples = 1;
  FieldLines lines;
  std::int64_t exponents = 0;    ///< 0 if no run has eigenvalues
  std::int64_t eigenvalues = 0;  ///< for each of those
  std::vector<FieldBlock> blocks;
  double bytes = 0;
};

/// The most elements that any run draws for a parameter.
std::size_t longest_draw(const Study& study, std::size_t slot);

}  // namespace gkdv
