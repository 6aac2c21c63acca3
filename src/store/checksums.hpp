#pragma once

// The checksums that commit a run. Where each value counts is part of the results format.
// It follows from plain names, so a run keeps its checksums wherever its values lie in a file.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/checksum.hpp"
#include "store/format_1.hpp"
#include "store/results_file.hpp"

namespace gkdv::checksums {

/// The errors of a run that is compared with others arrive after its commit, so they are left out.
constexpr bool covers_errors(std::string_view error_source) {
  return error_source == "exact" || error_source.empty();
}

constexpr bool covers_series(std::string_view id, bool errors) {
  return errors || (id != "error_linf" && id != "error_l2");
}

inline std::uint64_t cell_place(std::uint64_t run, std::string_view id) {
  return (run << 32) + static_cast<std::uint64_t>(Checksum::text_value(plain_name(id)));
}

std::uint64_t series_place(std::string_view id);
constexpr std::uint64_t time_place(std::int64_t snapshot) {
  return (std::uint64_t{2} << 60) + static_cast<std::uint64_t>(snapshot);
}
/// The grid and the exact solution count as snapshots with these numbers.
inline constexpr std::int64_t kGrid = -1;
inline constexpr std::int64_t kExact = -2;
constexpr std::uint64_t field_place(std::int64_t snapshot, std::int64_t point) {
  return (std::uint64_t{3} << 60) + static_cast<std::uint64_t>(((snapshot + 2) << 32) + point);
}

/// Of an array that `ResultsFile::stability_rows` names.
std::uint64_t of_stability(std::string_view name, const Lines& lines);
/// Of all those, as they are stored.
std::uint64_t stored_stability(const ResultsFile& file, std::int64_t run);

/// In the checkpoints of formats 1 and 2.
std::uint64_t scalar_place(std::string_view name);
inline constexpr std::uint64_t kCheckpointFieldsPlace =
    (std::uint64_t{4} << 60) + format_1::kScalarSlots;

/// Of each run's results in the table.
std::vector<std::uint64_t> rows(const Table& runs);

/// The ended runs from `first` up to `end` whose series or fields fail their checksum.
std::vector<std::size_t> broken_runs(const ResultsFile& file, const Table& runs, std::size_t first,
                                     std::size_t end);

/// Reads a snapshot from the point `first` on, and gives the checksum of those values.
std::uint64_t read_field(const FieldRow& fields, std::int64_t snapshot, std::int64_t first,
                         std::span<double> values);

/// Of one share of a run's stored grid and first `snapshots` fields, with their times.
std::uint64_t stored_snapshots(const FieldRow& fields, std::int64_t snapshots, const Share& share);

}  // namespace gkdv::checksums
