#pragma once

// The errors of a solve's measures and of the time of its event: (16) and (17) of
// docs/error-estimate.md.

#include <map>
#include <span>
#include <string>
#include <vector>

#include "goal/assumptions.hpp"
#include "goal/estimate/distance.hpp"
#include "goal/estimate/shared_error.hpp"

namespace gkdv {

struct ErrorBar {
  Errors errors;           ///< the last is at the end of the run, also if that is an event
  double size = 0;         ///< the largest that the quantity takes
  bool is_of_end = false;  ///< a goal applies to its last value alone

  void transfer(const Archive& archive) {
    archive("errors", errors);
    archive("size", size);
    archive("may_jump", is_of_end);
  }
};

/// By the name of the measure, or t_reached.
using ErrorBars = std::map<std::string, ErrorBar>;

inline bool has_error_bars(const Run& run) {
  return run.problem.event || !run.output.measures.named.empty();
}

/// What the difference of two solves does not show.
struct ErrorBarTerms {
  std::vector<MissedWave> missed;    ///< w
  std::vector<MissedWave> of_field;  ///< as high as the field's whole error
  double order_correction = 1;       ///< (2)
};

/// Both outcomes have all their checks as snapshots. It is collective.
ErrorBars find_error_bars(const Run& run, const Outcome& kept, const Outcome& other,
                          const ErrorBarTerms& shared, TransformCache& transforms);

/// Moves the doubts of scattering data out of the outcome, and into the bars.
void add_doubts(const Run& run, Outcome& outcome, ErrorBars& bars);

/// False if the solves cannot tell whether, or when, the event comes.
bool is_decided(const ErrorBars& bars);

/// Gives each quantity its column and each measure its series of error bars, which are NaN where
/// they are not known.
void add_error_bars(const ErrorBars& bars, const Problem& problem, Outcome& outcome);

/// At each time, the largest error of the named quantities, each as a part of its size.
Errors relative_errors(const ErrorBars& bars, std::span<const std::string> names);

}  // namespace gkdv
