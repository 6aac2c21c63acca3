#include "tables/comparer.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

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

}  // namespace

Comparer::Comparer(const Study& study, const Table& runs, TransformCache& transforms, Opener open)
    : study_(study),
      runs_(runs),
      transforms_(transforms),
      open_(std::move(open)),
      finer_in_dt_(finer_runs(study, runs["status"], &Row::dt_group)),
      finer_in_n_(finer_runs(study, runs["status"], &Row::n_group)) {}

Differences Comparer::differences_of(std::size_t run) {
  const Row& row = study_.rows[run];
  Differences found;
  if (!study_.is_compared(row) || !is_ok(run)) return found;
  if (row.reference != kNone) {
    const auto reference = static_cast<std::size_t>(row.reference);
    if (is_ok(reference)) compare(run, reference, &found);
    return found;
  }
  if (finer_in_dt_[run] != kNone)
    found.cells["dt_difference"] =
        compare(run, static_cast<std::size_t>(finer_in_dt_[run]), &found).linf;
  if (finer_in_n_[run] != kNone) {
    const ErrorNorms gap = compare(run, static_cast<std::size_t>(finer_in_n_[run]),
                                   row.dt_group == kNone ? &found : nullptr);
    found.cells.insert(
        {{"N_difference", gap.linf}, {"N_difference_l2", gap.l2}, {"N_difference_h1", gap.h1}});
  }
  return found;
}

/// Keeps a run that is open already, as a reference is for many comparisons.
void Comparer::open(Opened& opened, std::size_t run) const {
  if (opened.run != run) opened = {run, open_(run)};
}

/// The difference of two runs at T, unless an event has ended them at different times. With
/// `errors` it becomes the first one's error, there and at every sample for which both have a
/// snapshot.
ErrorNorms Comparer::compare(std::size_t run, std::size_t other, Differences* errors) {
  open(own_, run);
  open(other_, other);
  const Row& row = study_.rows[run];
  const std::vector<double>& times = own_.fields.snapshot_times;
  const std::vector<double>& other_times = other_.fields.snapshot_times;
  const double rounding = time_rounding(row["time.start"_key], row["time.T"_key]);

  ErrorNorms at_end;
  double largest = 0;
  for (std::size_t index = 0; index < times.size(); ++index) {
    const bool is_last = index + 1 == times.size();
    const auto other_index = position_of(times[index], other_times, rounding);
    const auto sample = errors != nullptr
                            ? position_of(times[index], own_.fields.sample_times, rounding)
                            : std::nullopt;
    if (!other_index || (!sample && !is_last)) continue;
    const ErrorNorms norms =
        measure(row.grid(), static_cast<std::int64_t>(index), *other_index, is_last);
    if (is_last) at_end = norms;
    largest = std::max(largest, norms.linf);
    if (sample) errors->samples[*sample] = norms;
  }
  if (errors == nullptr) return at_end;
  errors->cells.insert(
      {{"error_linf", at_end.linf}, {"error_l2", at_end.l2}, {"error_h1", at_end.h1}});
  const double error = largest > 0 ? largest / runs_["wave_height"][run] : 0;
  // Agreement early on does not clear a run of suspicion.
  if (std::isnan(at_end.linf) && error <= kInaccurate) return at_end;
  const Column& suspicion = runs_["suspicion"];
  errors->warnings = with_comparison(Warnings(runs_["warnings"].text(run)), error, suspicion[run],
                                     suspicion[other]);
  return at_end;
}

ErrorNorms Comparer::measure(Grid grid, std::int64_t index, std::int64_t other_index,
                             bool with_h1) const {
  grid.n = own_.fields.points;
  const auto transform = transforms_.get(grid.n);
  const auto on_grid = [&](const RunFields& fields, std::int64_t snapshot) {
    const auto read = [&](std::int64_t first, std::span<double> values) {
      fields.read(snapshot, first, values);
    };
    return sample({fields.points, read}, 0, *transform, transforms_);
  };
  const Field own = on_grid(own_.fields, index);
  const Field other = on_grid(other_.fields, other_index);
  return with_h1 ? difference_with_slope(own, other, grid, *transform)
                 : difference(own, other, grid, *transform);
}

}  // namespace gkdv
