#include "ensemble/communicator.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <functional>
#include <iostream>
#include <new>
#include <span>
#include <string>

#include "ensemble/launcher.hpp"
#include "ensemble/signals.hpp"
#include "input/interruption.hpp"
#include "store/hdf5.hpp"

namespace gkdv {
namespace {

bool is_complete(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

void wait(MPI_Request& request) {
  sleep_until([&] { return is_complete(request); });
}

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

/// Rounds in which all ranks say whether they were told to stop, and whether they are still busy.
/// No rank waits for a round's end, and all see the same rounds.
class Roll {
 public:
  explicit Roll(MPI_Comm ranks) : ranks_(ranks) { call(true); }

  /// Goes on to the next round, if this one has ended. True if that was the last.
  bool is_over(bool is_busy) {
    if (is_over_ || !is_complete(request_)) return is_over_;
    is_over_ = is_stopped() || flags_ == 0;
    if (!is_over_) call(is_busy);
    return is_over_;
  }
  bool is_stopped() const { return (flags_ & kStop) != 0; }

 private:
  static constexpr unsigned kStop = 1;
  static constexpr unsigned kBusy = 2;

  void call(bool is_busy) {
    flags_ = (stop_signalled() ? kStop : 0) | (is_busy ? kBusy : 0);
    MPI_Iallreduce(MPI_IN_PLACE, &flags_, 1, MPI_UNSIGNED, MPI_BOR, ranks_, &request_);
  }

  MPI_Comm ranks_;
  MPI_Request request_ = MPI_REQUEST_NULL;
  unsigned flags_ = 0;
  bool is_over_ = false;
};

}  // namespace

MpiSession::MpiSession() {
  // Looking for network cards is half of Open MPI's start-up, and one node needs none.
  if (is_on_one_node() && !is_set("OMPI_MCA_pml") && !is_set("OMPI_MCA_btl") &&
      !is_set("OMPI_MCA_mtl")) {
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
  }
  // Without mpirun, Open MPI would start a daemon, which takes time and wants ssh to be installed.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Shared file pointers are never used, and each kind does harm. `sm` takes a semaphore that
  // outlives a killed job, `lockedfile` hangs on a full disk, and `individual` makes files for each
  // rank. Open MPI insists on having one kind, but never picks one with a negative priority.
  if (!is_set("OMPI_MCA_sharedfp")) {
    setenv("OMPI_MCA_sharedfp", "^lockedfile,individual", 0);
    setenv("OMPI_MCA_sharedfp_sm_priority", "-1", 0);
  }
  // Started after MPI, HDF5 would hook its clean-up, which a failed write breaks, to MPI_Finalize.
  h5::initialise();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
}

MpiSession::~MpiSession() { MPI_Finalize(); }

Communicator::Communicator(MPI_Comm parent, int colour) {
  MPI_Comm_split(parent, colour, 0, &comm_);
  MPI_Comm_rank(comm_, &rank_);
  MPI_Comm_size(comm_, &size_);
}

void Communicator::reduce(void* data, std::size_t count, MPI_Datatype type,
                          MPI_Op operation) const {
  if (size_ == 1) return;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, data, static_cast<int>(count), type, operation, comm_, &request);
  wait(request);
}

void Communicator::broadcast_bytes(void* data, std::size_t bytes, int root) const {
  if (size_ == 1 || bytes == 0) return;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(data, static_cast<int>(bytes), MPI_BYTE, root, comm_, &request);
  wait(request);
}

std::uint64_t Communicator::sum(std::uint64_t value) const {
  reduce(&value, 1, MPI_UINT64_T, MPI_SUM);
  return value;
}

unsigned Communicator::any(unsigned flags) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &flags, 1, MPI_UNSIGNED, MPI_BOR, comm_);
  return flags;
}

void Communicator::maximum(std::span<std::uint8_t> values) const {
  reduce(values.data(), values.size(), MPI_UINT8_T, MPI_MAX);
}

void Communicator::maximum(std::span<double> values) const {
  reduce(values.data(), values.size(), MPI_DOUBLE, MPI_MAX);
}

void Communicator::agree(const std::function<void()>& action) const {
  constexpr char bad_input = 'i';
  constexpr char failure = 'f';
  std::string message;
  try {
    action();
  } catch (const InputError& error) {
    message = bad_input + std::string(error.what());
  } catch (const std::bad_alloc&) {
    message = failure + std::string("out of memory; 'gkdv plan' shows what each rank needs");
  } catch (const std::exception& error) {
    message = failure + std::string(error.what());
  }
  int first = message.empty() ? size_ : rank_;
  reduce(&first, 1, MPI_INT, MPI_MIN);
  if (first == size_) return;
  broadcast(message, first);
  if (message[0] == bad_input) throw SharedInputError(message.substr(1));
  throw SharedFailure(message.substr(1));
}

void Communicator::agree_unless_stopped(const std::function<void()>& action) const {
  using namespace std::chrono_literals;
  Roll roll(comm_);
  std::exception_ptr failure;
  try {
    auto next = std::chrono::steady_clock::now();
    const Interrupter interrupter([&] {
      const auto now = std::chrono::steady_clock::now();
      if (now < next) return false;
      next = now + 2ms;
      return roll.is_over(true);
    });
    action();
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  sleep_until([&] { return roll.is_over(false); });
  if (roll.is_stopped()) throw Interrupted();
  agree([&] {
    if (failure) std::rethrow_exception(failure);
  });
}

void Communicator::agree_or_abort(const std::function<void()>& action,
                                  const std::string& message) const {
  std::exception_ptr failure;
  try {
    action();
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  // The later ranks wait longer, so that the message comes once.
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::seconds(30 + 2 * std::min(rank_, 2));
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm_, &request);
  sleep_until([&] {
    if (std::chrono::steady_clock::now() < deadline) return is_complete(request);
    std::cerr << "gkdv: error: " + message + '\n';
    MPI_Abort(comm_, 1);
    return true;
  });
  agree([&] {
    if (failure) std::rethrow_exception(failure);
  });
}

void Communicator::on_first(const std::function<void()>& action) const {
  agree([&] {
    if (is_first()) action();
  });
}

}  // namespace gkdv
