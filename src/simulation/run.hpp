#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <optional>
#include <vector>

#include "model/initial_data.hpp"
#include "schemes/catalogue.hpp"
#include "simulation/times.hpp"

namespace gkdv {

/// Everything that defines one run.
struct Run {
  Equation equation;
  Grid grid;
  InitialData initial;
  const Scheme* scheme = nullptr;
  double start_time = 0;
  double end_time = 0;
  std::int64_t steps = 0;
  double tolerance = 1e-12;
  int max_iterations = 200;
  std::optional<double> c0;
  bool project = false;
  bool dealias = false;
  std::int64_t samples = 2;
  std::int64_t snapshots = 0;
  /// The snapshots' rising times, met exactly. If empty, they fall on evenly spread steps.
  std::vector<double> times;

  bool probes = true;  ///< false where other solves measure the error
  double nudge = 0;    ///< noise added to the data, over its height, to try its sensitivity

  double dt() const { return (end_time - start_time) / static_cast<double>(steps); }
  double time_at(std::int64_t step) const {
    return step == steps ? end_time : start_time + dt() * static_cast<double>(step);
  }

  /// Times that differ by less are the same, rounding aside.
  double time_rounding() const { return gkdv::time_rounding(start_time, end_time); }

  /// The step of output `index` out of `count` evenly spread ones; a single one is the last step.
  std::int64_t output_step(std::int64_t index, std::int64_t count) const {
    count = std::min(count, steps + 1);
    if (index < 0 || index >= count) return steps + 1;
    if (count == 1) return steps;
    return (2 * index * steps + count - 1) / (2 * (count - 1));
  }

  /// Infinite if there is no such snapshot.
  double snapshot_time(std::int64_t index) const {
    if (index >= 0 && index < std::ssize(times)) return times[static_cast<std::size_t>(index)];
    const std::int64_t step = times.empty() ? output_step(index, snapshots) : steps + 1;
    return step > steps ? std::numeric_limits<double>::infinity() : time_at(step);
  }
};

}  // namespace gkdv
