#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace gkdv {

/// Two times of a run from `start` to `end` are the same if they differ by no more than this. It
/// covers typed fractions of the run, and the last bits of a late start.
inline double time_rounding(double start, double end) {
  return 1e-13 * (end - start) + 1e-15 * std::abs(start);
}

/// Equal steps from one time to another.
struct Segment {
  double start = 0;
  double end = 0;
  std::int64_t steps = 0;

  double dt() const { return (end - start) / static_cast<double>(steps); }
  double time_at(std::int64_t step) const {
    return step == steps ? end : start + dt() * static_cast<double>(step);
  }

  /// The steps that are nearest to so many evenly spread times, or all; a single one is the last.
  std::vector<std::int64_t> spread_steps(std::int64_t count) const {
    count = std::min(count, steps + 1);
    if (count == 1) return {steps};
    std::vector<std::int64_t> nearest;
    for (std::int64_t index = 0; index < count; ++index)
      nearest.push_back((2 * index * steps + count - 1) / (2 * (count - 1)));
    return nearest;
  }

  std::vector<double> spread_times(std::int64_t count) const {
    std::vector<double> times;
    for (const std::int64_t step : spread_steps(count)) times.push_back(time_at(step));
    return times;
  }
};

/// Rising times at which something is due.
class Schedule {
 public:
  Schedule() = default;
  Schedule(std::vector<double> times, double rounding)
      : times_(std::move(times)), rounding_(rounding) {}

  /// Infinite after the last.
  double next() const {
    return passed_ < times_.size() ? times_[passed_] : std::numeric_limits<double>::infinity();
  }
  std::int64_t left() const { return static_cast<std::int64_t>(times_.size() - passed_); }
  bool is_due_by(double t) const { return next() <= t + rounding_; }
  bool is_due_before(double t) const { return next() < t - rounding_; }

  void pass_one() { ++passed_; }
  /// Passes all that are due by `t`. False if there is none.
  bool pass(double t) {
    const std::size_t before = passed_;
    while (is_due_by(t)) ++passed_;
    return passed_ > before;
  }

 private:
  std::vector<double> times_;
  double rounding_ = 0;
  std::size_t passed_ = 0;
};

}  // namespace gkdv
