#include "ensemble/widen_rows.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "store/add_blocks.hpp"
#include "store/create_results.hpp"
#include "tables/choices.hpp"

namespace gkdv {
namespace {

/// If this part of the runs that have ended in a block did not fit, the guess behind it was wrong.
constexpr double kLeastMissedShare = 0.25;
/// A new file has no unused rows, and mostly no view. That is worth copying so many bytes, or this
/// part of what is to be added.
constexpr double kLittleToCopy = 2e6;
constexpr double kLittleShareToCopy = 0.1;

/// Gives the searches still to come the width that most of their block's waiting runs have needed.
void widen_likely_runs(const Study& study, const ResultsFile& file, const Column& status,
                       std::vector<double>& points) {
  struct Seen {
    double fitted = 0;
    std::vector<double> needed;
  };
  std::map<const FieldArrays*, Seen> blocks;
  const auto seen_beside = [&](std::size_t run) -> Seen& {
    return blocks[file.fields_of(static_cast<std::int64_t>(run)).block];
  };
  for (std::size_t run = 0; run < points.size(); ++run) {
    if (points[run] > 0) seen_beside(run).needed.push_back(points[run]);
    if (has_ended(parse_status(status.text(run)))) seen_beside(run).fitted += 1;
  }
  for (auto& [block, seen] : blocks) std::ranges::sort(seen.needed, std::greater());
  for (std::size_t run = 0; run < points.size(); ++run) {
    const Row& row = study.rows[run];
    const auto& [fitted, needed] = seen_beside(run);
    const auto misses = static_cast<double>(needed.size());
    const bool is_open = points[run] == 0 && status.text(run) == name(Status::pending) &&
                         !row.has("domain.N"_key) && !row.has("output.points"_key) &&
                         row["output.snapshots"_key] > 0;
    // One miss may be an outlier, and so may the widest tenth.
    if (is_open && misses > 1 && misses >= kLeastMissedShare * (misses + fitted))
      points[run] = needed[needed.size() / 10];
  }
}

}  // namespace

void widen_rows(const Study& study, const std::filesystem::path& path, const JobOptions& options,
                std::vector<double> waiting_points, bool goes_on) {
  std::vector<FieldBlock> added;
  {
    const ResultsFile file(path);
    const Column status = read_column(file["runs/status"], "status");
    if (goes_on) widen_likely_runs(study, file, status, waiting_points);
    std::vector<std::int64_t> widths(waiting_points.size());
    double begun = 0;
    for (std::size_t run = 0; run < widths.size(); ++run) {
      widths[run] = waiting_points[run] > 0 ? static_cast<std::int64_t>(waiting_points[run]) : -1;
      begun += status.text(run) != name(Status::pending) ? 1 : 0;
    }
    const FieldLines lines = file.fields_of(0).lines();
    added = plan_blocks(widths, lines);
    double to_add = 0;
    for (const FieldBlock& block : added) to_add += block.bytes(lines);
    const double to_copy = begun / static_cast<double>(widths.size()) *
                           static_cast<double>(std::filesystem::file_size(path));
    if (to_copy < std::max(kLittleToCopy, kLittleShareToCopy * to_add)) {
      Table wanted = tabulate(study);
      const Migration migration(file, without_choices(file.runs()), wanted);
      return create_results(path, study, std::move(wanted), options.command_line, &migration,
                            waiting_points);
    }
  }
  add_blocks(path, added);
}

}  // namespace gkdv
