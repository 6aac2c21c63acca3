#include "ensemble/signals.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace gkdv {
namespace {

std::atomic<bool> signalled = false;

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) sigaction(signal, &action, nullptr);
  // A file size limit or a closed log should fail the write, and not kill the job.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

bool stop_signalled() { return signalled.load(std::memory_order_relaxed); }

}  // namespace gkdv
