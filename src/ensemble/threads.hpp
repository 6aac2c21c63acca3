#pragma once

#include <functional>

#include "study/resources.hpp"

namespace gkdv {

/// Calls `work` in each solving thread, of which the caller's is one. The others, and those that
/// have returned from it, help with the loops of the rest. The first failure, or the caller's
/// Interrupter, stops them all at their next `allow_interruption`, and is thrown once they have
/// ended.
void in_threads(const ThreadCounts& threads, const std::function<void()>& work);

}  // namespace gkdv
