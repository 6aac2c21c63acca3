#pragma once

// The errors of a solve's measures, and of the time of its event.
//
// With u, v and the checks as in estimate.hpp, a measure m errs at each check by
//
//     e_m(t) = 2 |m(u) - m(v)| + |m(u + w) - m(u)| + round-off.
//
// Here w is a sum of waves as high and as short as those that both solves may lack. So they count
// fully for a height, hardly for a conserved integral, and all the more for a derivative. The error
// bar is the largest e_m(t), since two values can agree by chance at any one time.
//
// The event's time errs by 2 |t_u - t_v|, or by the error of the condition's margin over the
// margin's rate. An event may come before any check, so there the difference u - v is also tried
// with each of its waves turned by a quarter.

#include <map>
#include <span>
#include <string>

#include "goal/estimate.hpp"

namespace gkdv {

struct ErrorBar {
  Errors errors;
  double size = 0;  ///< the largest that the quantity takes

  void transfer(const Archive& archive) {
    archive("errors", errors);
    archive("size", size);
  }
};

/// By the name of the measure, or t_reached.
using ErrorBars = std::map<std::string, ErrorBar>;

inline bool has_error_bars(const Run& run) {
  return run.problem.event || !run.output.measures.named.empty();
}

/// Both outcomes have all their checks as snapshots. It is collective.
ErrorBars find_error_bars(const Run& run, const Outcome& kept, const Outcome& other,
                          std::span<const MissedWave> missed, TransformCache& transforms);

/// At each check, the largest error of the named quantities, each as a part of its size.
Errors relative_errors(const ErrorBars& bars, std::span<const std::string> names);

}  // namespace gkdv
