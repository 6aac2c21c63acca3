#pragma once

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <thread>

#include "gkdv/error.hpp"

namespace gkdv {

/// MPI, from start to end.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
};

/// A failure that all ranks of a communicator have learnt of, so that none is left waiting.
class SharedFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The same for bad input.
class SharedInputError : public InputError {
 public:
  using InputError::InputError;
};

/// Polls until `is_done()`. MPI's own waiting spins, and would take the core from a rank that
/// computes.
template <class Test>
void sleep_until(const Test& is_done) {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  while (!is_done()) {
    const auto waited = std::chrono::steady_clock::now() - start;
    if (waited > 100us)
      std::this_thread::sleep_for(std::min<std::chrono::nanoseconds>(waited / 8, 2ms));
  }
}

/// Owns an MPI communicator. Everything but the accessors is collective.
class Communicator {
 public:
  /// The ranks of `parent` that give the same `colour`.
  explicit Communicator(MPI_Comm parent, int colour = 0);
  ~Communicator() { MPI_Comm_free(&comm_); }
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;

  MPI_Comm get() const { return comm_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_first() const { return rank_ == 0; }

  std::uint64_t sum(std::uint64_t value) const;
  /// The bitwise or. It does not sleep, because ranks that share a run call it at every step.
  unsigned any(unsigned flags) const;
  void maximum(std::span<std::uint8_t> values) const;
  void maximum(std::span<double> values) const;

  /// Gives every rank the root's vector or string.
  template <class Sequence>
  void broadcast(Sequence& values, int root = 0) const {
    std::uint64_t count = values.size();
    broadcast_bytes(&count, sizeof count, root);
    values.resize(count);
    broadcast_bytes(values.data(), count * sizeof(typename Sequence::value_type), root);
  }

  /// Runs `action` on every rank. If it throws on any, all throw the first one's error: as a
  /// SharedInputError or a SharedFailure.
  void agree(const std::function<void()>& action) const;
  /// The same for work that allows interruption. If any rank gets a signal to stop, all throw
  /// Interrupted within milliseconds.
  void agree_unless_stopped(const std::function<void()>& action) const;
  /// The same for a brief collective call that a failing rank may never leave. If one is half a
  /// minute behind another, the job ends with `message`.
  void agree_or_abort(const std::function<void()>& action, const std::string& message) const;
  /// As `agree`, with `action` on the first rank alone.
  void on_first(const std::function<void()>& action) const;

 private:
  void broadcast_bytes(void* data, std::size_t bytes, int root) const;
  void reduce(void* data, std::size_t count, MPI_Datatype type, MPI_Op operation) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 0;
};

}  // namespace gkdv
