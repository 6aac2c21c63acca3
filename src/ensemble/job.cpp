#include "ensemble/job.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <iostream>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "ensemble/checkpoints.hpp"
#include "ensemble/file_store.hpp"
#include "ensemble/phases.hpp"
#include "ensemble/prepare.hpp"
#include "ensemble/runner.hpp"
#include "ensemble/widen_rows.hpp"
#include "ensemble/worker.hpp"
#include "ensemble/writing.hpp"
#include "store/checksums.hpp"
#include "store/job_lock.hpp"
#include "study/cost.hpp"

namespace gkdv {
namespace {

namespace fs = std::filesystem;
using Existing = JobOptions::Existing;

constexpr double kDone = -1;

/// Fields that wait for a wider row are written twice. Once they come to this part of the file, and
/// are worth it, the job pauses to widen the rows. That holds up all ranks, so it is done only a
/// few times.
constexpr double kWaitingShare = 0.05;
constexpr double kLeastWaitingBytes = 2e6;
constexpr int kMostPauses = 3;

class Job {
 public:
  Job(const Study& study, const JobOptions& options, const Communicator& world)
      : study_(study), options_(options), world_(world), team_(study, world) {}

  JobResult run() {
    in_phase(world_, "alone: layout", [&] {
      world_.agree_unless_stopped([&] {
        if (world_.is_first()) prepare_file();
      });
    });
    world_.agree([&] {
      // Not sooner, since NFS remembers for a minute that a file was not there.
      if (!world_.is_first()) find_path();
      if (access(path_.c_str(), R_OK | W_OK) != 0)
        throw std::runtime_error(
            fmt::format("rank {} cannot reach '{}'; write to a file system that all nodes share",
                        world_.rank(), path_.string()));
      if (!world_.is_first()) lock_->share();
    });
    world_.broadcast(costs_);
    world_.broadcast(compared_);
    continues_ = world_.any(continues_ ? 1 : 0) != 0;

    // Several ranks open the file anew for each phase: MPI-IO shows one's writes to another only
    // after that.
    bool complete = false;
    with_file([&](const ResultsFile& file, DiskSync& disk) { complete = compute(file, disk); });
    while (!waiting_points_.empty()) {
      const bool goes_on =
          has_paused_ && !complete && world_.any(options_.must_stop() ? 1 : 0) == 0;
      complete = commit_waiting(goes_on) && complete;
      if (!goes_on) break;
      ++pauses_;
      world_.on_first([&] { find_costs(true); });
      world_.broadcast(costs_);
      with_file(
          [&](const ResultsFile& file, DiskSync& disk) { complete = work_on_all(file, disk); });
    }
    if (complete && !was_complete_ &&
        std::ranges::any_of(study_.rows, [&](const Row& row) { return study_.is_compared(row); })) {
      with_file([&](const ResultsFile& file, DiskSync& disk) { complete = compare(file, disk); });
    }
    JobResult result{complete};
    in_phase(world_, "alone: tables",
             [&] { world_.on_first([&] { result.runs = conclude(complete); }); });
    return result;
  }

 private:
  void find_path() {
    path_ = real_path(study_.output);
    lock_.emplace(study_.output);
  }

  void prepare_file() {
    find_path();
    // A running job's file exists too, and then the lock is the better thing to hear of.
    if (!lock_->is_held_by_a_job()) check_output(study_, path_, options_.existing);
    lock_->claim([shown = study_.output.string()] {
      std::cerr << fmt::format(
          "gkdv: error: another job has taken over '{}', and goes on with it\n", shown);
      std::_Exit(EXIT_FAILURE);
    });
    check_output(study_, path_, options_.existing);
    continues_ = options_.existing != Existing::overwrite && fs::exists(path_);
    compared_ = prepare_results(study_, path_, options_);
    remove_stale_checkpoints(path_);
    find_costs(continues_);
  }

  void find_costs(bool has_begun) {
    costs_.clear();
    for (const Row& row : study_.rows) costs_.push_back(estimated_seconds(study_, row));
    if (!has_begun) return;

    const Table runs = ResultsFile(path_).runs(false);
    const Column& statuses = runs["status"];
    for (std::size_t run = 0; run < costs_.size(); ++run) {
      const Status status = parse_status(statuses.text(run));
      if (has_ended(status)) costs_[run] = kDone;
      if (status == Status::partial)
        costs_[run] *=
            std::fmin(1, std::fmax(1e-6, (study_.rows[run]["time.T"_key] - runs["t_reached"][run]) /
                                             study_.rows[run].duration()));
    }
  }

  template <class Action>
  void with_file(const Action& action) {
    std::optional<DiskSync> disk;
    world_.agree([&] { disk.emplace(path_); });
    auto file = kept_open_ ? std::move(kept_open_) : open_for_writing(path_, world_);
    try {
      action(*file, *disk);
      in_phase(world_, "shared: last writes", [&] { world_.agree([&] { disk->now(); }); });
    } catch (const std::exception&) {
      const std::exception_ptr first = std::current_exception();
      try {
        close_for_writing(*file, world_);
      } catch (const SharedFailure&) {
        std::rethrow_exception(first);  // that says more
      }
      throw;
    }
    if (world_.is_alone()) {
      kept_open_ = std::move(file);
    } else {
      close_for_writing(*file, world_);
    }
  }

  /// A lost node can leave a mark on the disk without the data before it. Such runs are done again.
  void verify_committed(const ResultsFile& file) {
    std::vector<std::uint8_t> broken(costs_.size());
    world_.agree_unless_stopped([&] {
      const std::size_t first = share_of(world_).begin(costs_.size());
      const std::size_t end = share_of(world_).end(costs_.size());
      const Column marks = read_column(file["runs/status"], "status");
      for (std::size_t run = first; run < end; ++run)
        broken[run] = costs_[run] != kDone && has_ended(parse_status(marks.text(run))) ? 1 : 0;
      Table runs(costs_.size());
      runs.add(marks);
      runs.add(read_column(file.cells("error_source"), "error_source"));
      for (const std::size_t run : checksums::broken_runs(file, runs, first, end)) broken[run] = 1;
      for (std::size_t run = first; run < end; ++run) {
        if (broken[run] != 0)
          file["runs/status"].write_text(static_cast<std::int64_t>(run), name(Status::pending));
      }
    });
    world_.maximum(broken);
    if (std::ranges::max(broken) != 0) std::ranges::fill(compared_, 0);
    for (std::size_t run = 0; run < costs_.size() && world_.is_first(); ++run) {
      if (broken[run] == 0) continue;
      costs_[run] = estimated_seconds(study_, study_.rows[run]);
      std::cerr << fmt::format("gkdv: warning: run {} fails its checksum, and is done again\n",
                               run);
    }
    world_.broadcast(costs_);
  }

  bool compute(const ResultsFile& file, DiskSync& disk) {
    if (continues_) in_phase(world_, "shared: checksums", [&] { verify_committed(file); });
    const std::size_t left = runs_left();
    world_.on_first([&] {
      announce(left);
      if (left > 0) file.mark_tables(false);
      was_complete_ = left == 0 && file.tables_complete();
    });
    was_complete_ = world_.any(was_complete_ ? 1 : 0) != 0;
    if (left == 0) return true;

    team_.plan_transforms(costs_);
    return work_on_all(file, disk);
  }

  std::size_t runs_left() const {
    return costs_.size() - static_cast<std::size_t>(std::ranges::count(costs_, kDone));
  }

  /// False if some run has not ended.
  bool work_on_all(const ResultsFile& file, DiskSync& disk) {
    JobOptions options = options_;
    std::error_code unknown;
    const auto size = static_cast<double>(fs::file_size(path_, unknown));
    if (pauses_ < kMostPauses)
      options.most_waiting_bytes =
          std::max(kLeastWaitingBytes, kWaitingShare * size / team_.groups() /
                                           static_cast<double>(options.threads.solving));
    return work(options, file, disk) == runs_left();
  }

  /// Returns the number of runs that have ended, whether committed or waiting for a wider row.
  std::size_t work(const JobOptions& options, const ResultsFile& file, DiskSync& disk) {
    WorkerResult own;
    in_phase(world_, "shared: runs", [&] {
      world_.agree([&] { own = work_through(study_, options, team_, file, disk, costs_); });
    });
    has_paused_ = world_.any(own.has_paused ? 1 : 0) != 0;
    const std::uint64_t waiting = world_.sum(own.waiting.size());
    waiting_points_.assign(waiting > 0 ? costs_.size() : 0, 0);
    for (const auto& [run, points] : own.waiting)
      waiting_points_[static_cast<std::size_t>(run)] = static_cast<double>(points);
    world_.maximum(waiting_points_);
    return world_.sum(own.committed) + waiting;
  }

  /// Widens the rows of the searches that wait and commits them, also in a job that is stopping.
  bool commit_waiting(bool goes_on) {
    if (const auto file = std::move(kept_open_)) file->close_for_writing();
    in_phase(world_, "alone: room for wider fields", [&] {
      world_.on_first([&] { widen_rows(study_, path_, options_, waiting_points_, goes_on); });
    });
    for (std::size_t run = 0; run < costs_.size(); ++run)
      costs_[run] = waiting_points_[run] > 0 ? kBriefSeconds : kDone;
    const auto waiting = static_cast<std::size_t>(std::ranges::count(costs_, kBriefSeconds));
    JobOptions to_commit = options_;
    to_commit.only_commits = true;
    bool all = false;
    with_file([&](const ResultsFile& file, DiskSync& disk) {
      all = work(to_commit, file, disk) == waiting;
    });
    return all && waiting_points_.empty();
  }

  /// The groups take the runs in turn. False if a signal cut it short.
  bool compare(const ResultsFile& file, DiskSync& disk) {
    FileStore store(study_, file, disk, team_.group, world_.rank(), costs_);
    const auto takes = [&](std::size_t run) {
      return static_cast<int>(run) % team_.groups() == team_.group_number() && compared_[run] == 0;
    };
    TransformCache transforms = team_.make_transforms();
    bool complete = false;
    in_phase(world_, "shared: comparisons", [&] {
      world_.agree([&] {
        team_.together(
            [&] { complete = compare_runs(study_, team_.group, transforms, store, takes); });
      });
    });
    return world_.sum(complete ? 0 : 1) == 0;
  }

  void announce(std::size_t left) const {
    const std::string shown = study_.output.string();
    if (left == 0) {
      std::cerr << fmt::format(
          "gkdv: every run in {} has already ended; --overwrite computes them again\n", shown);
      return;
    }
    const std::size_t threads = options_.threads.in_all;
    std::cerr << fmt::format("gkdv: {}{} on {}{}, into {}\n",
                             left < costs_.size() ? fmt::format("{} left of ", left) : "",
                             counted(costs_.size(), "run"),
                             counted(static_cast<std::size_t>(world_.size()), "rank"),
                             threads > 1 ? fmt::format(" with {} threads", threads) : "", shown);
  }

  Table conclude(bool complete) {
    const auto file = kept_open_ ? std::move(kept_open_) : ResultsFile::for_sole_writer(path_);
    Table runs = file->runs();
    if (const auto run = first_open_run(runs); run && complete) {
      throw std::runtime_error(
          fmt::format("run {} did not reach '{}' whole; repeat it with --resume, and check that "
                      "the file system keeps writes from several nodes apart",
                      *run, path_.string()));
    }
    if (!was_complete_) write_tables(*file, runs, complete);
    file->close_for_writing();
    if (!was_complete_) remove_stale_checkpoints(path_);
    return runs;
  }

  const Study& study_;
  const JobOptions& options_;
  const Communicator& world_;
  Team team_;
  fs::path path_;
  std::optional<JobLock> lock_;
  std::unique_ptr<ResultsFile> kept_open_;  ///< between phases, by a rank that is alone
  std::vector<double> costs_;               ///< estimated seconds left in each run
  std::vector<std::uint8_t> compared_;      ///< whether a run has its errors against others
  std::vector<double> waiting_points_;  ///< for each run, the N that does not fit; empty if all do
  bool has_paused_ = false;
  int pauses_ = 0;
  bool continues_ = false;
  bool was_complete_ = false;
};

}  // namespace

JobResult run_job(const Study& study, const JobOptions& options, const Communicator& world) {
  return Job(study, options, world).run();
}

}  // namespace gkdv
