#pragma once

#include <atomic>
#include <cstddef>

#include "library/memory_store.hpp"
#include "study/study.hpp"
#include "tables/table.hpp"

namespace gkdv {

/// A study that is solved in this process, with all that its results file would hold.
class SolvedStudy {
 public:
  /// Checks the study, and solves nothing yet. Throws InputError.
  explicit SolvedStudy(Study study);

  /// Call it once. If it is interrupted or fails, the runs that have ended are kept, and the others
  /// stay pending. No `threads` means one for each core.
  void solve(std::size_t threads);
  /// May be asked while that goes on.
  std::size_t runs_ended() const { return ended_; }
  bool is_complete() const { return is_complete_; }

  const Study& study() const { return study_; }
  const Table& runs() const { return table_; }
  /// Null for one that is pending.
  const SolvedRun* run(std::size_t number) const { return solved_.at(number).get(); }

 private:
  void solve_all(std::size_t threads);

  Study study_;
  Table table_;
  SolvedRuns solved_;
  std::atomic<std::size_t> ended_ = 0;
  double held_bytes_ = 0;  ///< once all runs have ended
  bool is_complete_ = false;
};

}  // namespace gkdv
