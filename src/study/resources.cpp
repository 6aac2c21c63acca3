#include "study/resources.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "base/text.hpp"
#include "base/thread_pool.hpp"
#include "study/cost.hpp"

namespace gkdv {
namespace {

namespace fs = std::filesystem;

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

std::optional<double> first_number_in(const fs::path& path) {
  double number = 0;
  return std::ifstream(path) >> number ? std::optional(number) : std::nullopt;
}

/// The least that `limit_in` finds in the folder of this process's group, or of one around it.
/// SLURM sets its limits on the job's. `controller` is for version 1 of cgroups.
double limit_of_cgroups(const char* controller, double (*limit_in)(const fs::path&)) {
  double least = kNoLimit;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_2 = line.starts_with("0::");
    if (!is_version_2 && !has_word(line.substr(0, line.find('/')), controller)) continue;
    fs::path folder = fs::path("/sys/fs/cgroup") / (is_version_2 ? "" : controller);
    for (const std::string_view name : split(std::string_view(line).substr(line.find('/')), '/'))
      least = std::min(least, limit_in(folder /= name));
  }
  return least;
}

double memory_in(const fs::path& group) {
  return std::min(first_number_in(group / "memory.max").value_or(kNoLimit),
                  first_number_in(group / "memory.limit_in_bytes").value_or(kNoLimit));
}

double cores_in(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (std::ifstream(group / "cpu.max") >> quota >> period) return quota / period;
  quota = first_number_in(group / "cpu.cfs_quota_us").value_or(0);
  return quota > 0 ? quota / first_number_in(group / "cpu.cfs_period_us").value_or(1) : kNoLimit;
}

}  // namespace

std::size_t usable_cores() {
  static const double of_cgroups = limit_of_cgroups("cpu", cores_in);
  double cores = std::thread::hardware_concurrency();
#ifdef __linux__
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
    cores = CPU_COUNT(&allowed);
#endif
  return static_cast<std::size_t>(std::max(std::min(cores, of_cgroups), 1.0));
}

double usable_memory() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  static const double of_cgroups = limit_of_cgroups("memory", memory_in);
  double least = std::min(page * static_cast<double>(sysconf(_SC_PHYS_PAGES)), of_cgroups);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    // The libraries alone may have taken much of the address space.
    const double taken =
        resource == RLIMIT_AS ? page * first_number_in("/proc/self/statm").value_or(0) : 0;
    least = std::min(least, static_cast<double>(limit.rlim_cur) - taken);
  }
  return least;
}

double working_memory(const Study& study) {
  double most = 0;
  for (const Row& row : study.rows) most = std::max(most, estimated_memory(study, row));
  return most;
}

ThreadCounts threads_for(const Study& study, std::size_t wanted, double held_bytes) {
  // A further thread's stack and heap, as `ulimit -v` counts them. glibc reserves a heap's 64 MB
  // twice while it aligns it.
  constexpr double of_thread = 1.5e8;
  const double working = working_memory(study);
  double room = std::fmax(usable_memory() - held_bytes - working, 0);
  const auto further = [&](std::size_t most, double bytes) {
    const double count = std::min(static_cast<double>(most), std::floor(room / bytes));
    room -= count * bytes;
    return static_cast<std::size_t>(count);
  };
  const std::size_t runs = study.ranks_per_run > 1 ? 1 : study.rows.size();
  const std::size_t solving = 1 + further(std::min(wanted, runs) - 1, working + of_thread);
  const bool may_share = std::ranges::any_of(study.rows, [](const Row& row) {
    return !row.has("domain.N"_key) || row["domain.N"_key] >= kLeastSharedPoints;
  });
  const std::size_t useful = std::min(wanted, solving * (may_share ? kLoopParts : 1));
  return {solving, solving + further(useful - solving, of_thread)};
}

void check_memory(const Study& study, double bytes, std::string_view cure) {
  if (const double usable = usable_memory(); bytes > usable)
    refuse("{}: in memory it would take {}, and this process may use {}; {}", study.name,
           format_bytes(bytes), format_bytes(usable), cure);
}

}  // namespace gkdv
