#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "cli/study_arguments.hpp"
#include "ensemble/job.hpp"
#include "ensemble/launcher.hpp"
#include "ensemble/phases.hpp"
#include "ensemble/signals.hpp"
#include "study/cost.hpp"
#include "study/resources.hpp"
#include "tables/findings.hpp"
#include "tables/measures.hpp"
#include "tables/rates.hpp"
#include "tables/statistics.hpp"
#include "tables/views.hpp"

namespace gkdv::cli {
namespace {

using Clock = std::chrono::steady_clock;

JobOptions job_options(const CommandLine& line, const Arguments& arguments,
                       Clock::time_point start) {
  JobOptions options{.command_line = "gkdv run " + join(arguments, " ")};
  if (line.has("resume")) options.existing = JobOptions::Existing::resume;
  if (line.has("extend")) options.existing = JobOptions::Existing::extend;
  if (line.has("overwrite")) options.existing = JobOptions::Existing::overwrite;
  if (const auto seconds = max_time(line))
    options.deadline = start + std::chrono::duration_cast<Clock::duration>(
                                   std::chrono::duration<double>(std::min(*seconds, 1e9)));
  return options;
}

void print_tables(const Table& runs) {
  const Table convergence = convergence_table(runs);
  const Style style{.most_rows = 60};
  const bool any_error = std::ranges::any_of(convergence["error"].values,
                                             [](double error) { return !std::isnan(error); });
  const Table statistics = statistics_table(runs);
  const bool is_ensemble =
      std::ranges::any_of(statistics["members"].values, [](double count) { return count > 1; });
  if (any_error)
    std::cout << render(convergence_view(convergence), style) << (is_ensemble ? "\n" : "");
  if (is_ensemble) {
    std::cout << render(statistics_view(statistics), style);
  } else if (has_answers(runs)) {
    std::cout << (any_error ? "\n" : "") << render(measures_view(runs), style);
  } else if (!any_error) {
    std::cout << render(runs_view(runs), style);
  }
  const Table stability = stability_table(runs);
  if (stability.rows() > 0 && stability["failure"].labels.size() > 1)
    std::cout << '\n' << render(stability_view(stability), style);
  std::cout.flush();
}

std::string summarise(const JobResult& result, const Study& study, double seconds) {
  return fmt::format(
      "\ngkdv: {} after {}: {}\n{}gkdv: {} {}\n", result.complete ? "finished" : "stopped early",
      format_duration(seconds), count_statuses(result.runs), explain_verdicts(result.runs),
      result.complete ? "the results are in" : "the same command with --resume continues",
      study.output.string());
}

void share_checksums(Study& study, const Communicator& world) {
  std::vector<std::optional<std::uint64_t>> checksums(study.sources.size());
  std::ranges::transform(study.sources, checksums.begin(), &Source::checksum);
  world.broadcast(checksums);
  for (std::size_t i = 0; i < checksums.size(); ++i) study.sources[i].checksum = checksums[i];
}

void share_forecasts(Study& study, const Communicator& world) {
  std::vector<double> numbers;
  for (const auto& [points, transforms, matrix_size] : study.forecasts)
    numbers.insert(numbers.end(),
                   {static_cast<double>(points), transforms, static_cast<double>(matrix_size)});
  world.maximum(numbers);
  for (std::size_t i = 0; i < study.forecasts.size(); ++i)
    study.forecasts[i] = {static_cast<std::int64_t>(numbers[3 * i]), numbers[3 * i + 1],
                          static_cast<std::int64_t>(numbers[3 * i + 2])};
}

/// Every rank expands the study, and checks its share of the runs.
Study load_together(const CommandLine& line, const Communicator& world) {
  std::string bytes;
  world.on_first([&] { bytes = read_study_bytes(line); });
  world.broadcast(bytes);
  Study study;
  world.agree_unless_stopped(
      [&] { study = expand_study(line, std::move(bytes), !world.is_first()); });
  world.agree([&] {
    check_memory(study, working_memory(study),
                 "lower domain.N, ask for more memory, or raise parallel.ranks_per_run");
  });
  share_checksums(study, world);
  in_phase(world, "shared: checks",
           [&] { world.agree_unless_stopped([&] { check_study(study, share_of(world)); }); });
  share_forecasts(study, world);
  world.on_first([&] { check_size(study); });
  return study;
}

int run_on(const Communicator& world, const Arguments& arguments, Clock::time_point start,
           std::string& summary) {
  const CommandLine line = parse_command_line(
      arguments, {"[mpirun -n R | srun] gkdv run STUDY.ini [options] [--section.key=value ...]",
                  run_flags(), 1, true});
  if (!line.help.empty()) {
    if (world.is_first()) std::cout << line.help;
    return kSuccess;
  }
  JobOptions options = job_options(line, arguments, start);
  const std::size_t threads = thread_count(line);
  const Study study = load_together(line, world);
  options.threads = threads_for(study, threads);
  if (world.is_first()) print_notes(study);

  const JobResult result = run_job(study, options, world);
  const auto tell = [&] {
    summary = summarise(result, study, std::chrono::duration<double>(Clock::now() - start).count());
    if (result.complete) return print_tables(result.runs);
    // The first rank to exit with a code other than 0 ends the job, so this cannot wait.
    std::cerr << std::exchange(summary, "");
  };
  in_phase(world, "alone: summary", [&] { world.on_first(tell); });
  return result.complete ? kSuccess : kStoppedEarly;
}

}  // namespace

int run_command(const Arguments& arguments) {
  const auto start = Clock::now();
  catch_stop_signals();
  std::string summary;
  int code = kFailure;
  {
    std::optional<Communicator> launched;
    try {
      launched = Communicator::of_job();
    } catch (const InputError&) {
      // The first rank to exit with a code other than 0 ends the job, so only the speaker does.
      return is_first_launched() ? report_error() : kSuccess;
    }
    const Communicator& world = *launched;
    try {
      if (world.size() == 1 && is_launched_with_others())
        refuse(
            "the launched tasks cannot see each other, so each would run the whole study; use the "
            "mpirun of the MPI that 'gkdv --version' names, or srun --mpi=pmix. If each task is "
            "meant to run a study of its own, start it as 'mpirun -n 1 gkdv run'");
      in_phase(world, "in all", [&] { code = run_on(world, arguments, start, summary); });
    } catch (const Interrupted&) {
      // The first rank to exit with a code other than 0 ends the job, so the others wait for this.
      world.on_first([] {
        std::cerr
            << "gkdv: stopped before any run began; the same command with --resume continues\n";
      });
      return kStoppedEarly;
    } catch (const std::exception&) {
      return report_error(world.size() > 1 ? !world.is_first() : !is_first_launched());
    }
  }
  // mpirun forwards the two streams apart. Sooner, this would land in the middle of the tables.
  std::cerr << summary;
  return code;
}

}  // namespace gkdv::cli
