#pragma once

#include <cstddef>
#include <string_view>

#include "study/study.hpp"

namespace gkdv {

/// The cores that this process may run on, or fewer if its cgroups allow less time.
std::size_t usable_cores();

/// The bytes that this process may take: the least of the machine's, its cgroups' and its ulimits'.
double usable_memory();

/// What the largest run of a study takes while it is solved, on each of its ranks.
double working_memory(const Study& study);

struct ThreadCounts {
  std::size_t solving = 1;  ///< that take runs of their own
  std::size_t in_all = 1;
};

/// As many of the `wanted` threads as have something to do, and fit beside the bytes that are held.
ThreadCounts threads_for(const Study& study, std::size_t wanted, double held_bytes = 0);

/// Throws InputError, with the cure, if so many bytes are more than may be taken.
void check_memory(const Study& study, double bytes, std::string_view cure);

}  // namespace gkdv
