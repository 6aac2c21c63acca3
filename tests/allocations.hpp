#pragma once

#include <cstddef>

namespace gkdv::test {

/// The calls of `operator new` in this thread so far, which schemes/conservation_test.cpp replaces.
inline thread_local std::size_t allocations = 0;

}  // namespace gkdv::test
