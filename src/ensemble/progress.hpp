#pragma once

#include <chrono>
#include <cstddef>

namespace gkdv {

/// Work done in this job.
struct Progress {
  double runs = 0;
  double cost = 0;  ///< in estimated seconds, with the finished part of runs under way

  Progress operator+(const Progress& more) const { return {runs + more.runs, cost + more.cost}; }
  Progress operator-(const Progress& less) const { return {runs - less.runs, cost - less.cost}; }
};

/// A bar with the time left on a terminal, or ever rarer plain lines in a log, on standard error.
class ProgressDisplay {
 public:
  ProgressDisplay(std::size_t all_runs, const Progress& to_do);
  ~ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  void show(const Progress& done);

 private:
  double all_runs_;
  Progress to_do_;
  bool terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_second_;
};

}  // namespace gkdv
