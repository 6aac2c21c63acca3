#pragma once

#include <cstdlib>
#include <functional>
#include <iostream>
#include <string>

#include "ensemble/communicator.hpp"
#include "simulation/stopwatch.hpp"

namespace gkdv {

/// Does one phase of a job. With GKDV_TIMES set, the first rank says how long it took. A `name`
/// starts with "shared" if the ranks divide the work, and with "alone" if the first does it all.
inline void in_phase(const Communicator& world, const char* name,
                     const std::function<void()>& work) {
  const Stopwatch watch;
  work();
  if (world.is_first() && std::getenv("GKDV_TIMES") != nullptr)
    std::cerr << "gkdv: time: " + std::to_string(watch.seconds()) + " s, " + name + '\n';
}

}  // namespace gkdv
