// When OpenBLAS is loaded, it starts a thread with a large buffer for each core that it may use.
// gkdv wants none of them, and with many ranks on a node they would exceed a user's limits. So the
// program has one core while its libraries are loaded.

#ifdef __linux__

#include <sched.h>

namespace gkdv::cli {
namespace {

cpu_set_t allowed_cores;

void take_one_core() {
  if (sched_getaffinity(0, sizeof allowed_cores, &allowed_cores) != 0) return;
  cpu_set_t one{};
  CPU_SET(static_cast<unsigned>(sched_getcpu()), &one);
  sched_setaffinity(0, sizeof one, &one);
}

[[gnu::section(".preinit_array"), gnu::used]] void (*const kBeforeLibraries)() = take_one_core;

[[gnu::constructor]] void take_all_cores() {
  sched_setaffinity(0, sizeof allowed_cores, &allowed_cores);
}

}  // namespace
}  // namespace gkdv::cli

#endif
