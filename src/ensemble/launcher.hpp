#pragma once

// What mpirun or srun has told this process through its environment. It needs no MPI.

#include <cstddef>
#include <optional>

namespace gkdv {

/// This process's rank in its MPI job. 0 for a plain task of srun, which has work of its own.
int launcher_rank();

/// Whether a launcher says that it has started others beside this process.
bool is_launched_with_others();

/// Also of tasks that cannot see each other.
bool is_first_launched();

/// Whether nothing says that this process has fellows. In doubt it is false.
bool is_started_alone();

/// The threads that a launcher leaves room for. Nothing without one.
std::optional<std::size_t> launched_threads();

/// False where that is not known, as under srun.
bool is_on_one_node();

/// Whether standard error leads to a terminal, also by way of mpirun.
bool reaches_terminal();

}  // namespace gkdv
