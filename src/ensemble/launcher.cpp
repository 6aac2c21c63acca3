#include "ensemble/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace gkdv {
namespace {

std::optional<int> first_set(std::initializer_list<const char*> variables) {
  for (const char* variable : variables) {
    if (const char* value = std::getenv(variable)) return std::atoi(value);
  }
  return std::nullopt;
}

/// Of Open MPI, PMIx, PMI, Cray's two launchers and SLURM. The Python package clears them all.
constexpr std::array kRanks{"OMPI_COMM_WORLD_RANK", "PMIX_RANK",   "PMI_RANK",    "PMI_ID",
                            "PALS_RANKID",          "ALPS_APP_PE", "SLURM_PROCID"};
constexpr std::array kSizes{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};

template <int Least>
bool is_above(const char* variable) {
  return first_set({variable}).value_or(0) > Least;
}

bool shows_others() {
  return std::ranges::any_of(kSizes, is_above<1>) || std::ranges::any_of(kRanks, is_above<0>);
}

pid_t parent_of(pid_t process) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  pid_t parent = 0;
  for (std::string word; parent == 0 && status >> word;) {
    if (word == "PPid:") status >> parent;
  }
  return parent;
}

}  // namespace

int launcher_rank() {
  return first_set({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}).value_or(0);
}

bool is_launched_with_others() {
  // The tasks of a step around mpirun are its own daemons, or other jobs.
  if (const auto size = first_set({"OMPI_COMM_WORLD_SIZE"})) return *size > 1;
  if (first_set({"MPI_LOCALRANKID"})) return is_above<1>("PMI_SIZE");  // of MPICH
  return shows_others();
}

bool is_first_launched() {
  const auto* own =
      std::ranges::find_if(kRanks, [](const char* name) { return std::getenv(name) != nullptr; });
  return own == kRanks.end() || !is_above<0>(*own);
}

bool is_started_alone() {
  if (shows_others()) return false;
  // A first rank is alone only if its own launcher gives the size. Another's may be inherited.
  const char* job = std::getenv("PMIX_NAMESPACE");
  const bool is_of_srun = job == nullptr || std::string_view(job).starts_with("slurm.");
  const bool has_size =
      first_set({"OMPI_COMM_WORLD_SIZE"}) || (is_of_srun && first_set({"SLURM_STEP_NUM_TASKS"}));
  if (first_set({"PMIX_RANK"}) && !has_size) return false;
  if (first_set({"PMI_RANK"}) && !first_set({"PMI_SIZE"})) return false;
  return !first_set({"PMI_ID", "PALS_RANKID", "ALPS_APP_PE"});
}

std::optional<std::size_t> launched_threads() {
  // The script of a SLURM job has a rank too, but is no step.
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (is_started_alone() && std::ranges::none_of(kSizes, is_set)) return std::nullopt;
  return std::max(first_set({"SLURM_CPUS_PER_TASK"}).value_or(1), 1);
}

bool is_on_one_node() {
  const auto here = first_set({"OMPI_COMM_WORLD_LOCAL_SIZE"});
  return here && here == first_set({"OMPI_COMM_WORLD_SIZE"});
}

// Under mpirun a rank's standard error is a pipe, so what counts is where mpirun's own leads.
bool reaches_terminal() {
  if (isatty(STDERR_FILENO) != 0) return true;
  // MPICH puts a proxy between its launcher and the ranks.
  const bool behind_proxy = std::getenv("MPI_LOCALRANKID") != nullptr;
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr && !behind_proxy) return false;
  const pid_t launcher = behind_proxy ? parent_of(getppid()) : getppid();
  std::error_code ignored;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", launcher), ignored).string();
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

}  // namespace gkdv
