#include "ensemble/compare.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "ensemble/signals.hpp"
#include "input/text.hpp"
#include "store/stored_run.hpp"

namespace gkdv {
namespace {

/// For each run, the next finer one of its group that is ok.
std::vector<std::int32_t> finer_runs(const Study& study, const Column& status,
                                     std::int32_t Row::*group) {
  std::vector<std::size_t> order;
  for (std::size_t run = 0; run < study.rows.size(); ++run) {
    if (study.rows[run].*group != kNone && status.text(run) == name(Status::ok))
      order.push_back(run);
  }
  std::ranges::sort(order, {}, [&](std::size_t run) {
    const Row& row = study.rows[run];
    return std::tuple(row.*group, row.steps(), row.grid().n);
  });
  std::vector<std::int32_t> finer(study.rows.size(), kNone);
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (study.rows[order[i - 1]].*group == study.rows[order[i]].*group)
      finer[order[i - 1]] = static_cast<std::int32_t>(order[i]);
  }
  return finer;
}

/// Where `t` stands among rising `times`, rounding aside.
std::optional<std::int64_t> position_of(double t, std::span<const double> times, double rounding) {
  const auto found = std::ranges::lower_bound(times, t - rounding);
  return found != times.end() && *found <= t + rounding ? std::optional(found - times.begin())
                                                        : std::nullopt;
}

[[noreturn]] void fail_to_read_back(const Study& study, std::int64_t run) {
  throw std::runtime_error(
      fmt::format("run {} does not read back from '{}' as it was written; check the disk, and go "
                  "on with --resume",
                  run, study.output.string()));
}

class Comparer {
 public:
  Comparer(const Study& study, Team& team, const ResultsFile& file, const Table& runs)
      : study_(study), team_(team), file_(file), runs_(runs) {}

  /// The difference of two runs at T. With `is_error` it becomes the first one's error, at T and at
  /// every sample for which both have a snapshot.
  ErrorNorms compare(std::int64_t run, std::int64_t other, bool is_error) {
    open(own_, run);
    open(other_, other);
    const std::vector<double>& times = own_->snapshot_times();
    const std::vector<double>& other_times = other_->snapshot_times();
    const std::vector<double>& sample_times = own_->sample_times();
    const double rounding = time_rounding(row(run)["time.start"_key], row(run)["time.T"_key]);

    ErrorNorms norms;
    double largest = 0;
    for (std::size_t index = 0; index < times.size(); ++index) {
      // Runs that end at an event are compared there, each at its own time.
      const bool is_last = index + 1 == times.size();
      const auto other_index = is_last ? std::optional(std::ssize(other_times) - 1)
                                       : position_of(times[index], other_times, rounding);
      const auto sample =
          is_error ? position_of(times[index], sample_times, rounding) : std::nullopt;
      if (!other_index || (!sample && !is_last)) continue;
      norms = measure(static_cast<std::int64_t>(index), *other_index, is_last);
      largest = std::max(largest, norms.linf);
      if (sample && team_.group.is_first()) write("series/", {run, *sample}, norms);
    }
    if (is_error && team_.group.is_first()) {
      write("runs/", {run}, norms);
      file_[file_.cell_path("error_h1")].write_number({run}, norms.h1);
      const auto cell = static_cast<std::size_t>(run);
      const Column& suspicion = runs_["suspicion"];
      file_["runs/warnings"].write_text(
          run, with_comparison(Warnings(runs_["warnings"].text(cell)),
                               largest > 0 ? largest / runs_["wave_height"][cell] : 0,
                               suspicion[cell], suspicion[static_cast<std::size_t>(other)])
                   .text());
    }
    return norms;
  }

 private:
  const Row& row(std::int64_t run) const { return study_.rows[static_cast<std::size_t>(run)]; }

  std::int64_t points(std::int64_t run) const {
    return row(run).stored_points(static_cast<std::int64_t>(
        std::fmax(row(run)["domain.N"_key], runs_["chosen_N"][static_cast<std::size_t>(run)])));
  }

  /// Keeps a run that is open already, as a reference is for many comparisons.
  void open(std::optional<StoredRun>& stored, std::int64_t run) const {
    if (stored && stored->number() == run) return;
    team_.group.agree([&] {
      stored.emplace(file_, run, points(run), !study_.is_compared(row(run)));
      if (!stored->is_whole()) fail_to_read_back(study_, run);
    });
  }

  ErrorNorms measure(std::int64_t index, std::int64_t other_index, bool with_h1) const {
    Grid grid = row(own_->number()).grid();
    grid.n = points(own_->number());
    const auto transform = team_.transforms.get(grid.n);
    const auto on_grid = [&](const StoredRun& stored, std::int64_t snapshot) {
      const auto read = [&](std::int64_t first, std::span<double> values) {
        stored.read(snapshot, first, values);
      };
      return sample({stored.points(), read}, 0, *transform, team_.transforms);
    };
    const Field own = on_grid(*own_, index);
    const Field other = on_grid(*other_, other_index);
    return with_h1 ? difference_with_slope(own, other, grid, *transform)
                   : difference(own, other, grid, *transform);
  }

  void write(const std::string& group, h5::Dataset::Place place, const ErrorNorms& norms) const {
    file_[group + "error_linf"].write_number(place, norms.linf);
    file_[group + "error_l2"].write_number(place, norms.l2);
  }

  const Study& study_;
  Team& team_;
  const ResultsFile& file_;
  const Table& runs_;
  std::optional<StoredRun> own_, other_;
};

}  // namespace

bool compare_runs(const Study& study, Team& team, const ResultsFile& file,
                  std::span<const std::uint8_t> done) {
  Table runs;
  team.group.agree([&] {
    runs = file.runs(false);
    if (const auto run = first_open_run(runs)) fail_to_read_back(study, std::int64_t(*run));
  });
  const Column& status = runs["status"];
  const auto is_ok = [&](std::size_t run) { return status.text(run) == name(Status::ok); };
  const std::array finer{finer_runs(study, status, &Row::dt_group),
                         finer_runs(study, status, &Row::n_group)};
  constexpr std::array columns{"runs/dt_difference", "runs/N_difference"};
  Comparer comparer(study, team, file, runs);

  for (auto run = static_cast<std::size_t>(team.group_number()); run < study.rows.size();
       run += static_cast<std::size_t>(team.groups())) {
    if (team.group.any(stop_signalled() ? 1 : 0) != 0) return false;
    const Row& row = study.rows[run];
    const auto number = static_cast<std::int64_t>(run);
    if (done[run] != 0 || !is_ok(run) || !study.is_compared(row)) continue;
    if (row.reference != kNone) {
      if (is_ok(static_cast<std::size_t>(row.reference)))
        comparer.compare(number, row.reference, true);
      continue;
    }
    for (std::size_t axis = 0; axis < finer.size(); ++axis) {
      if (finer.at(axis)[run] == kNone) continue;
      const ErrorNorms gap =
          comparer.compare(number, finer.at(axis)[run], axis == 0 || row.dt_group == kNone);
      team.group.on_first([&] {
        file[columns.at(axis)].write_number({number}, gap.linf);
        if (axis == 0) return;
        file[file.cell_path("N_difference_l2")].write_number({number}, gap.l2);
        file[file.cell_path("N_difference_h1")].write_number({number}, gap.h1);
      });
    }
  }
  return true;
}

}  // namespace gkdv
