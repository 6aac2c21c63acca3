#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "ensemble/communicator.hpp"
#include "ensemble/progress.hpp"

namespace gkdv {

/// Hands out batch numbers among the first ranks of the groups, and spreads a request to stop.
///
/// The first of them keeps the counter, and serves the others between its own steps. Plain messages
/// are used because one-sided calls need the same polling across nodes, and not every network has
/// them. All threads of a rank may call it.
class Dispatcher {
 public:
  /// `display` is for the first rank.
  Dispatcher(const Communicator& leaders, std::size_t batches, ProgressDisplay* display);

  /// Nothing once the queue is empty or the job is stopping. `more` is as for `poll`.
  std::optional<std::size_t> next_batch(const Progress& more = {});
  /// Cheap enough to call after every step. It takes what the caller has done since it last got
  /// true, which comes at most some thousand times a second.
  bool poll(const Progress& more);
  void request_stop();
  bool stopping() const { return stopping_; }
  /// Waits for the others, and keeps serving them. Every leader must call it.
  void finish();

 private:
  enum Kind : std::int64_t { report, request, stop, idle, close };
  struct Message {
    Kind kind;
    std::int64_t batch;
    Progress progress;
  };

  void send(int to, Kind kind, std::int64_t batch = -1) const;
  void receive_all();
  void serve(const Message& message, int from);
  std::int64_t take_batch();

  const Communicator& leaders_;
  std::size_t batches_;
  ProgressDisplay* display_;
  std::size_t next_;  ///< the counter; the first round of batches needs no message
  bool started_ = false;
  std::atomic<bool> stopping_ = false;
  bool closing_ = false;
  std::optional<std::int64_t> answer_;
  int idle_ = 0;
  int closes_ = 0;
  Progress own_, others_;
  std::vector<Progress> of_leaders_;
  std::atomic<std::chrono::steady_clock::time_point> next_poll_;
  std::chrono::steady_clock::time_point next_report_;
};

}  // namespace gkdv
