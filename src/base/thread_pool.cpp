#include "base/thread_pool.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <mutex>
#include <thread>
#include <utility>

namespace gkdv {
namespace {

using Clock = std::chrono::steady_clock;

/// Some ten microseconds. A longer wait may be for a thread that needs this core.
constexpr int kPollsBeforeYielding = 30000;

/// A helper stays awake so long after a loop, which bridges what a step does alone. Asleep, it
/// looks for a loop as often.
constexpr std::chrono::milliseconds kAwake(2);

/// False if the deadline has passed.
template <class Test>
bool poll_until(const Test& is_done, Clock::time_point deadline) {
  for (int poll = 0; poll < kPollsBeforeYielding; ++poll) {
    if (is_done()) return true;
  }
  for (; !is_done(); std::this_thread::yield()) {
    if (Clock::now() > deadline) return false;
  }
  return true;
}

}  // namespace

ThreadPool::ThreadPool(std::size_t threads) : members_(threads), working_(threads) {
  for (Member& member : members_) member.helpers.resize(threads);
}

void ThreadPool::retire(std::size_t thread) {
  Member& member = members_[thread];
  if (own == &member) own = nullptr;
  const std::scoped_lock lock(mutex_);
  member.has_retired = true;
  if (--working_ == 0) return all_retired_.notify_all();
  const auto hand_on = [&](Member* helper) {
    Member& other = *std::ranges::min_element(members_, {}, [](const Member& one) {
      return std::pair(one.has_retired, one.helper_count.load());
    });
    other.helpers[other.helper_count] = helper;
    ++other.helper_count;
  };
  hand_on(&member);
  for (std::size_t i = 0; i < member.helper_count; ++i) hand_on(member.helpers[i]);
}

bool ThreadPool::help(std::size_t thread) {
  Member& member = members_[thread];
  const auto is_called = [&] { return member.state == State::offered || working_ == 0; };
  const Clock::time_point end = Clock::now() + kAwake;
  while (working_ > 0 && poll_until(is_called, member.awake_until)) {
    if (State offered = State::offered;
        member.state.compare_exchange_strong(offered, State::taken)) {
      member.share.run();
      member.state.store(State::idle, std::memory_order_release);
    }
    const Clock::time_point now = Clock::now();
    member.awake_until = now + kAwake;
    if (now > end) return true;
  }
  std::unique_lock lock(mutex_);
  return !all_retired_.wait_for(lock, kAwake, [&] { return working_ == 0; });
}

void ThreadPool::share(LoopShare::Call call, const void* loop) {
  const LoopSharing within_a_part(false);
  const std::size_t threads = std::min(own->helper_count + 1, kLoopParts);
  const auto share_of = [&](std::size_t thread) {
    return LoopShare{call, loop, thread * kLoopParts / threads,
                     (thread + 1) * kLoopParts / threads};
  };
  for (std::size_t thread = 1; thread < threads; ++thread) {
    Member& helper = *own->helpers[thread - 1];
    helper.share = share_of(thread);
    helper.state.store(State::offered, std::memory_order_release);
  }
  share_of(0).run();
  for (std::size_t thread = 1; thread < threads; ++thread) {
    std::atomic<State>& state = own->helpers[thread - 1]->state;
    if (State offered = State::offered;
        state == offered && state.compare_exchange_strong(offered, State::idle))
      share_of(thread).run();
    poll_until([&] { return state == State::idle; }, Clock::time_point::max());
  }
}

}  // namespace gkdv
