#include "ensemble/at_work.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "spectral/fftw_plan.hpp"

namespace gkdv {
namespace {

/// Short beside a fork. Threads poll, since a child would inherit a condition variable's lock.
constexpr std::chrono::microseconds kBetweenPolls(200);

std::atomic<int> stops_in_force = 0;
std::atomic<int> threads_at_work = 0;
thread_local bool is_at_work = false;
thread_local std::unique_lock<std::mutex> planner_during_fork;

void go_to_work() {
  // It counts itself before it looks, so that a stop either sees it or is seen.
  for (++threads_at_work; stops_in_force > 0; ++threads_at_work) {
    --threads_at_work;
    while (stops_in_force > 0) std::this_thread::sleep_for(kBetweenPolls);
  }
}

/// Gives the state before.
bool set_at_work(bool wanted) {
  if (wanted && !is_at_work) go_to_work();
  if (!wanted && is_at_work) --threads_at_work;
  return std::exchange(is_at_work, wanted);
}

void before_fork() {
  stop_all_work();
  // Destructors take this lock outside any work, as when a thread ends.
  planner_during_fork = lock_fftw();
}

void after_fork_in_parent() {
  planner_during_fork = {};
  --stops_in_force;
}

void after_fork_in_child() {
  planner_during_fork = {};
  stops_in_force = 0;
  threads_at_work = is_at_work ? 1 : 0;
}

}  // namespace

AtWork::AtWork()
    : was_at_work_(set_at_work(true)), interrupter_([] {
        if (stops_in_force > 0) const AtRest rest;
        return false;
      }) {}

AtWork::~AtWork() { set_at_work(was_at_work_); }

AtRest::AtRest() : was_at_work_(set_at_work(false)) {}

AtRest::~AtRest() { set_at_work(was_at_work_); }

void stop_all_work() {
  ++stops_in_force;
  while (threads_at_work > (is_at_work ? 1 : 0)) std::this_thread::sleep_for(kBetweenPolls);
}

void stop_work_at_forks() {
  pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

}  // namespace gkdv
