#pragma once

#include <chrono>
#include <limits>
#include <optional>
#include <string>

#include "ensemble/communicator.hpp"
#include "ensemble/signals.hpp"
#include "study/resources.hpp"
#include "tables/tabulate.hpp"

namespace gkdv {

struct JobOptions {
  enum class Existing { refuse, resume, extend, overwrite };

  Existing existing = Existing::refuse;
  std::optional<std::chrono::steady_clock::time_point> deadline;
  std::string command_line;
  ThreadCounts threads;       ///< of this rank
  bool only_commits = false;  ///< the runs have ended and wait for wider rows, so no stop applies
  /// Bytes of fields that may wait for wider rows on one worker, before all pause to widen them.
  double most_waiting_bytes = std::numeric_limits<double>::infinity();

  /// After a signal, or at the deadline.
  bool must_stop(
      std::chrono::steady_clock::time_point now = std::chrono::steady_clock::now()) const {
    return stop_signalled() || (deadline && now >= *deadline);
  }
};

struct JobResult {
  bool complete = false;
  Table runs;  ///< on the first rank
};

/// Runs what is missing of a study into `study.output`. Collective; errors are thrown on all ranks,
/// and so is Interrupted, after a signal that comes before any run has begun.
JobResult run_job(const Study& study, const JobOptions& options, const Communicator& world);

}  // namespace gkdv
