#include "library/solved_study.hpp"

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <limits>
#include <utility>
#include <vector>

#include "ensemble/queue.hpp"
#include "ensemble/runner.hpp"
#include "ensemble/threads.hpp"
#include "study/cost.hpp"
#include "study/extent.hpp"
#include "study/resources.hpp"
#include "tables/choices.hpp"
#include "tables/tabulate.hpp"

namespace gkdv {

SolvedStudy::SolvedStudy(Study study) : study_(std::move(study)), solved_(study_.rows.size()) {
  held_bytes_ = Extent(study_).bytes;
  for (const Row& row : study_.rows)
    held_bytes_ += sizeof(double) * static_cast<double>(row.grid().n);
  check_memory(study_, held_bytes_ + working_memory(study_),
               "lower output.snapshots, output.samples or domain.N, or run it into a file");
  check_problems(study_, {});
  table_ = tabulate(study_);
}

void SolvedStudy::solve(std::size_t threads) {
  const std::exception_ptr failure = failure_of([&] { solve_all(threads); });
  MemoryStore store(solved_, table_);
  if (failure) {
    store.results();
  } else {
    TransformCache transforms;
    compare_runs(study_, Communicator(), transforms, store);
  }
  apply_choices(table_);
  if (failure) std::rethrow_exception(failure);
  is_complete_ = true;
}

void SolvedStudy::solve_all(std::size_t threads) {
  // Nothing is known of a search's length, so searches go first.
  std::vector<double> costs;
  for (const Row& row : study_.rows)
    costs.push_back(row.has_goal() ? std::numeric_limits<double>::infinity()
                                   : estimated_seconds(study_, row));
  const std::vector<std::int32_t> order = longest_first(costs);
  std::atomic<std::size_t> next = 0;
  const ThreadCounts counts =
      threads_for(study_, threads > 0 ? threads : usable_cores(), held_bytes_);
  in_threads(counts, [&] {
    const Communicator alone;
    TransformCache transforms;
    MemoryStore store(solved_, table_);
    Supervisor without_checkpoints;
    for (std::size_t turn = next++; turn < order.size(); turn = next++) {
      solve_run(study_, static_cast<std::size_t>(order[turn]), alone, transforms, store,
                without_checkpoints);
      ++ended_;
    }
  });
}

}  // namespace gkdv
