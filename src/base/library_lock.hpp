#pragma once

#include <mutex>

namespace gkdv {

/// HDF5, the readers of data files and MPI serve one thread at a time. HDF5 calls MPI, so all have
/// one lock.
inline std::recursive_mutex libraries_mutex;

/// It takes the options of `std::unique_lock`.
template <class... How>
[[nodiscard]] std::unique_lock<std::recursive_mutex> lock_libraries(How... how) {
  return std::unique_lock(libraries_mutex, how...);
}

}  // namespace gkdv
