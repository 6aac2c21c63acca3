#include "ensemble/worker.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "base/library_lock.hpp"
#include "ensemble/checkpoints.hpp"
#include "ensemble/queue.hpp"
#include "ensemble/runner.hpp"
#include "ensemble/threads.hpp"
#include "study/cost.hpp"

namespace gkdv {
namespace {

using Clock = std::chrono::steady_clock;

/// A stop waits so long for a step to end. A run that was to be brief gets checkpoints once it has
/// taken as long.
constexpr std::chrono::milliseconds kStopTimeout(400);
/// A step that takes longer is given up, unless that would lose more than twice the usual time
/// between checkpoints.
constexpr std::chrono::minutes kMostLostWork(2);

/// Supervises the runs of one thread, or of one group of ranks, in a job: it takes them from the
/// queue, saves them and stops them.
class Worker final : Supervisor {
 public:
  Worker(const Study& study, const JobOptions& options, Team& team, const ResultsFile& file,
         DiskSync& disk, std::span<const double> costs, Dispatcher* dispatcher)
      : study_(study),
        options_(options),
        team_(team),
        file_(file),
        costs_(costs),
        store_(study, file, disk, team.group, team.world.rank(), costs),
        checkpoints_(file, disk, team, study),
        transforms_(team.make_transforms()),
        dispatcher_(dispatcher) {}

  void work(const Queue& queue) {
    while (const auto batch = next_batch()) {
      const bool whole =
          std::ranges::all_of(queue.batch(*batch), [&](std::int32_t run) { return solve(run); });
      flush();
      if (!whole) return;
    }
  }

  void add_to(WorkerResult& result) const {
    if (dispatcher_ == nullptr) return;
    result.committed += static_cast<std::uint64_t>(done_.runs) - waiting_.size();
    result.waiting.insert(waiting_.begin(), waiting_.end());
    result.has_paused = result.has_paused || must_pause();
  }

 private:
  static constexpr unsigned kStop = 1;
  static constexpr unsigned kCheckpoint = 2;
  static constexpr unsigned kIsLong = 4;

  void flush() {
    const auto lock = lock_libraries();
    store_.writer().flush();
  }

  std::optional<std::size_t> next_batch() {
    std::vector<std::size_t> batch;
    const Progress more = done_ - std::exchange(reported_, done_);
    if (const auto next = dispatcher_ != nullptr ? dispatcher_->next_batch(more) : std::nullopt)
      batch.push_back(*next);
    team_.group.broadcast(batch);
    return batch.empty() ? std::nullopt : std::optional(batch[0]);
  }

  bool must_stop(Clock::time_point now) const {
    return options_.must_stop(now) || (dispatcher_ != nullptr && dispatcher_->stopping());
  }

  /// Ranks that share a run can only stop together.
  bool must_give_up_step() override {
    const auto now = Clock::now();
    if (options_.only_commits || !(team_.group.is_alone() || WorkApart::is_under_way)) return false;
    if (dispatcher_ != nullptr && now - last_poll_ > kStopTimeout) dispatcher_->poll({});
    if (!must_stop(now)) return false;
    if (!stop_seen_) stop_seen_ = now;
    return now - *stop_seen_ > kStopTimeout && now - last_checkpoint_ < kMostLostWork;
  }

  /// What the group must do now. Any of its ranks may have had a signal, and their clocks differ.
  unsigned group_flags(double cost_under_way) {
    const auto now = last_poll_ = Clock::now();
    if (store_.writer().is_due(now)) flush();
    const bool due =
        study_.checkpoint_seconds > 0 &&
        std::chrono::duration<double>(now - last_checkpoint_).count() >= study_.checkpoint_seconds;
    const unsigned flags = team_.group.any((must_stop(now) ? kStop : 0) | (due ? kCheckpoint : 0) |
                                           (now - last_checkpoint_ > kStopTimeout ? kIsLong : 0));
    if (dispatcher_ != nullptr) {
      if ((flags & kStop) != 0) dispatcher_->request_stop();
      const Progress so_far = done_ + Progress{0, cost_under_way};
      if (dispatcher_->poll(so_far - reported_)) reported_ = so_far;
    }
    return flags;
  }

  /// One run alone does not show whether the others will need wider rows.
  bool must_pause() const {
    return waiting_.size() > 1 && waiting_bytes_ > options_.most_waiting_bytes;
  }

  const Row& row() const { return study_.rows[static_cast<std::size_t>(run_)]; }
  double cost() const { return costs_[static_cast<std::size_t>(run_)]; }

  /// A step can take as little as reading the clock does.
  int steps_between_polls() const {
    constexpr double between_polls = 1e-5;
    constexpr double most = 32;
    if (row().has_goal() || row().has_eigenvalues()) return 1;
    return static_cast<int>(
        std::clamp(between_polls * row().steps() / estimated_seconds(study_, row()), 1.0, most));
  }

  bool restore(Solver& solver) override {
    const bool is_restored = checkpoints_.restore(run_, solver, store_);
    last_checkpoint_ = last_poll_ = Clock::now();
    done_before_ = is_restored ? solver.progress() : 0;
    stride_ = steps_between_polls();
    steps_ = 0;
    return is_restored;
  }

  void between_steps(Solver& solver) override {
    if (steps_++ % stride_ != 0) return;
    const double share = std::fmax(0, (solver.progress() - done_before_) / (1 - done_before_));
    const unsigned flags = group_flags(cost() * share);
    if ((flags & (kStop | kCheckpoint)) == 0) return;
    if ((flags & kIsLong) == 0 && !has_checkpoints(study_, row())) return;
    checkpoints_.save(run_, solver, store_);
    if ((flags & kStop) != 0) throw Interrupted();
    last_checkpoint_ = Clock::now();
  }

  bool postpone(Solver& solver, const Outcome& outcome) override {
    const auto lock = lock_libraries();
    const std::int64_t points = row().stored_points(outcome.patch.grid.n);
    if (outcome.snapshots.empty() || points <= file_.fields_of(run_).points()) return false;
    checkpoints_.save(run_, solver, store_);
    waiting_[run_] = points;
    waiting_bytes_ += sizeof(double) * static_cast<double>(points) *
                      static_cast<double>(outcome.snapshots.size());
    if (must_pause() && dispatcher_ != nullptr) dispatcher_->request_stop();
    return true;
  }

  /// False if the job is stopping, and the run has not ended.
  bool solve(std::int32_t run) {
    // The first run always begins, so that even a short --max-time gets somewhere.
    const bool is_first = std::exchange(run_, run) == kNone;
    if (!is_first && !options_.only_commits && (group_flags(0) & kStop) != 0) return false;
    try {
      solve_run(study_, static_cast<std::size_t>(run), team_.group, transforms_, store_, *this);
    } catch (const Interrupted&) {
      if (dispatcher_ != nullptr) dispatcher_->request_stop();
      return false;
    }
    done_ = {done_.runs + 1, done_.cost + cost()};
    if (!waiting_.contains(run)) checkpoints_.remove(run);
    return true;
  }

  const Study& study_;
  const JobOptions& options_;
  Team& team_;
  const ResultsFile& file_;
  std::span<const double> costs_;
  FileStore store_;
  Checkpoints checkpoints_;
  TransformCache transforms_;
  Dispatcher* dispatcher_;  ///< on a group's first rank
  Progress done_, reported_;
  std::map<std::int32_t, std::int64_t> waiting_;
  double waiting_bytes_ = 0;
  Clock::time_point last_checkpoint_, last_poll_;
  std::optional<Clock::time_point> stop_seen_;  ///< within a step

  std::int32_t run_ = kNone;  ///< under way; the rest is of that run
  double done_before_ = 0;    ///< its progress when it was restored
  int stride_ = 1;
  std::int64_t steps_ = 0;
};

}  // namespace

WorkerResult work_through(const Study& study, const JobOptions& options, Team& team,
                          const ResultsFile& file, DiskSync& disk, std::span<const double> costs) {
  // All ranks must make the same queue.
  std::array most_threads{static_cast<double>(options.threads.solving)};
  team.world.maximum(most_threads);
  const Queue queue(costs, team.groups() * static_cast<int>(most_threads[0]));
  const Progress to_do{static_cast<double>(queue.runs.size()), queue.seconds};

  std::optional<ProgressDisplay> display;
  if (team.world.is_first() && !options.only_commits) display.emplace(costs.size(), to_do);
  std::optional<Dispatcher> dispatcher;
  if (team.group.is_first())
    dispatcher.emplace(team.leaders, queue.batches(), display ? &*display : nullptr);

  WorkerResult result;
  std::exception_ptr first_failure;
  const auto work = [&] {
    auto lock = lock_libraries();
    h5::initialise();
    Worker worker(study, options, team, file, disk, costs, dispatcher ? &*dispatcher : nullptr);
    lock.unlock();
    const std::exception_ptr failure = failure_of([&] { worker.work(queue); });
    // Its datasets are closed under the lock too.
    lock.lock();
    if (failure) std::rethrow_exception(failure);
    worker.add_to(result);
  };
  in_threads(options.threads, [&] {
    const std::exception_ptr failure = failure_of([&] { team.together(work); });
    const auto lock = lock_libraries();
    if (!first_failure) first_failure = failure;
    // The other threads and groups save their work before the failure is reported.
    if (failure && dispatcher) dispatcher->request_stop();
  });
  if (dispatcher) dispatcher->finish();
  if (first_failure) std::rethrow_exception(first_failure);
  return result;
}

}  // namespace gkdv
