#pragma once

// What a study shares with the runs in a results file.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// How `wanted` differs from the `stored` study, for a message. Empty if it is the same.
std::string find_difference(const Table& stored, const Table& wanted);

struct Matching {
  std::vector<std::optional<std::size_t>>
      origin;                        ///< for each wanted run, the stored one that it is
  std::vector<std::size_t> dropped;  ///< stored runs that the study no longer has
  /// Stored runs that are done again in another form: a reference that a finer one replaces, or a
  /// run without the snapshot that a comparison now needs.
  std::vector<std::size_t> replaced;
  /// For each wanted run, whether it is measured against the same runs as before.
  std::vector<std::uint8_t> same_partners;
};

/// Runs are the same if their settings are, whatever their numbers and cases.
Matching match_runs(const Table& stored, const Table& wanted);

/// What sets a stored run apart from the nearest wanted one: "time.T is '1'".
std::string describe_dropped(const Table& stored, const Table& wanted, std::size_t run);

/// Numbers the cells of some columns, one after the other: alike if they are equal, rounding aside,
/// and 0 if they are empty.
std::vector<std::uint32_t> number_cells(std::span<const Column* const> columns);

}  // namespace gkdv
