#pragma once

// Threads that have run out of work of their own take parts of the others' loops.
//
// A loop of a step may last two microseconds, and OpenMP takes one to start it. It also waits for a
// thread that has lost its core, where a thread of this pool does its absent helper's part itself.

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <vector>

#include "base/interruption.hpp"

namespace gkdv {

/// A long loop is cut into so many parts, whatever the number of threads. So its sums are the same
/// to the bit, and no more threads can share it.
inline constexpr std::size_t kLoopParts = 8;

/// The loops over a smaller grid are too brief to gain by a second thread.
inline constexpr std::size_t kLeastSharedPoints = 8192;

/// The parts from `first` to before `end`.
struct LoopShare {
  using Call = void (*)(const void* loop, std::size_t first, std::size_t end) noexcept;

  Call call = nullptr;
  const void* loop = nullptr;
  std::size_t first = 0;
  std::size_t end = 0;

  void run() const {
    const Uninterrupted to_its_end;
    call(loop, first, end);
  }
};

class ThreadPool {
 public:
  explicit ThreadPool(std::size_t threads);

  /// The calling thread begins its own work, as this one of the pool.
  void join(std::size_t thread) { own = &members_[thread]; }

  /// That thread has ended its work, or never begins it. From now on it and its helpers help those
  /// that have the fewest.
  void retire(std::size_t thread);

  /// For a thread that has retired: helps for some milliseconds. False once all have retired.
  bool help(std::size_t thread);

  /// Whether the calling thread has helpers, and a `LoopSharing` that lets them help.
  static bool shares_loops() {
    return is_sharing && own != nullptr && own->helper_count.load(std::memory_order_relaxed) > 0;
  }

  /// Then this runs all parts of a loop.
  static void share(LoopShare::Call call, const void* loop);

 private:
  friend class LoopSharing;

  enum class State { idle, offered, taken };

  /// Each group of fields has cache lines of its own, since another thread writes it.
  struct Member {
    alignas(128) std::atomic<State> state = State::idle;
    LoopShare share;

    alignas(128) std::chrono::steady_clock::time_point awake_until;

    alignas(128) std::atomic<std::size_t> helper_count = 0;
    std::vector<Member*> helpers;
    bool has_retired = false;
  };

  static inline thread_local Member* own = nullptr;
  static inline thread_local bool is_sharing = false;

  std::vector<Member> members_;
  std::atomic<std::size_t> working_;
  std::mutex mutex_;
  std::condition_variable all_retired_;
};

/// While one exists, its thread's helpers take parts of its loops, if that `pays`.
class LoopSharing {
 public:
  explicit LoopSharing(bool pays) { ThreadPool::is_sharing = pays; }
  LoopSharing(const LoopSharing&) = delete;
  LoopSharing& operator=(const LoopSharing&) = delete;
  ~LoopSharing() { ThreadPool::is_sharing = outer_; }

 private:
  bool outer_ = ThreadPool::is_sharing;
};

}  // namespace gkdv
