#include "ensemble/threads.hpp"

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <future>
#include <system_error>
#include <vector>

#include "base/interruption.hpp"
#include "base/thread_pool.hpp"
#include "ensemble/at_work.hpp"

namespace gkdv {

void in_threads(const ThreadCounts& threads, const std::function<void()>& work) {
  std::atomic<bool> has_failed = false;
  std::exception_ptr first_failure;
  const auto attempt = [&](const std::function<void()>& action) {
    try {
      const Interrupter interrupter([&] { return has_failed.load(std::memory_order_relaxed); });
      action();
    } catch (const std::exception&) {
      if (!has_failed.exchange(true)) first_failure = std::current_exception();
    }
  };
  ThreadPool pool(threads.in_all);
  const auto take_part = [&](std::size_t thread) {
    pool.join(thread);
    if (thread < threads.solving && !has_failed) attempt(work);
    pool.retire(thread);
    attempt([&] {
      while (pool.help(thread)) allow_interruption();
    });
  };
  std::vector<std::future<void>> helpers;
  for (std::size_t thread = 1; thread < threads.in_all; ++thread) {
    try {
      helpers.push_back(std::async(std::launch::async, [&, thread] {
        const AtWork at_work;
        take_part(thread);
      }));
    } catch (const std::system_error&) {
      // The system allows no more, and fewer give the same results.
      pool.retire(thread);
    }
  }
  take_part(0);
  const AtRest rest;
  for (auto& helper : helpers) helper.get();
  if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace gkdv
