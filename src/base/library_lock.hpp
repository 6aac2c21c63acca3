#pragma once

#include <mutex>

namespace gkdv {

/// HDF5, the readers of data files and MPI serve one thread at a time. HDF5 calls MPI, so all have
/// one lock.
[[nodiscard]] inline std::unique_lock<std::recursive_mutex> lock_libraries() {
  static std::recursive_mutex libraries;
  return std::unique_lock(libraries);
}

}  // namespace gkdv
