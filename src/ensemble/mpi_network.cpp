#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "base/text.hpp"
#include "ensemble/launcher.hpp"
#include "ensemble/network.hpp"
#include "spectral/distributed_transform.hpp"

namespace gkdv {
namespace {

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

void configure_open_mpi() {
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
}

std::pair<MPI_Datatype, MPI_Op> operation_of(Network::Reduction how) {
  using enum Network::Reduction;
  if (how == sum_of_uint64) return {MPI_UINT64_T, MPI_SUM};
  if (how == or_of_unsigned) return {MPI_UNSIGNED, MPI_BOR};
  if (how == max_of_uint8) return {MPI_UINT8_T, MPI_MAX};
  if (how == max_of_double) return {MPI_DOUBLE, MPI_MAX};
  return {MPI_INT, MPI_MIN};
}

Network::Pending pending(MPI_Request request) {
  return [request]() mutable {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  };
}

class MpiNetwork final : public Network {
 public:
  MpiNetwork(MPI_Comm parent, int colour) : is_world_(parent == MPI_COMM_WORLD) {
    MPI_Comm_split(parent, colour, 0, &comm_);
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &size_);
  }
  ~MpiNetwork() override {
    MPI_Comm_free(&comm_);
    if (is_world_) MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  std::unique_ptr<Network> split(int colour) const override {
    return std::make_unique<MpiNetwork>(comm_, colour);
  }

  Pending start_reduction(void* data, std::size_t count, Reduction how) const override {
    const auto [type, operation] = operation_of(how);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, data, static_cast<int>(count), type, operation, comm_, &request);
    return pending(request);
  }

  Pending start_broadcast(std::span<std::byte> bytes, int root) const override {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, root, comm_, &request);
    return pending(request);
  }

  unsigned any(unsigned flags) const override {
    MPI_Allreduce(MPI_IN_PLACE, &flags, 1, MPI_UNSIGNED, MPI_BOR, comm_);
    return flags;
  }

  void send(std::span<const std::byte> message, int to) const override {
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_BYTE, to, 0, comm_);
  }

  std::optional<int> receive(std::span<std::byte> message) const override {
    int found = 0;
    MPI_Status status;
    // A probe that finds nothing is what makes Open MPI fetch messages, so it takes two to be sure.
    for (int probes = 0; probes < 2 && found == 0; ++probes)
      MPI_Iprobe(MPI_ANY_SOURCE, 0, comm_, &found, &status);
    if (found == 0) return std::nullopt;
    MPI_Recv(message.data(), static_cast<int>(message.size()), MPI_BYTE, status.MPI_SOURCE, 0,
             comm_, MPI_STATUS_IGNORE);
    return status.MPI_SOURCE;
  }

  void abort() const override { MPI_Abort(comm_, 1); }

  h5::Handle file_access() const override {
    h5::Handle access = h5::file_access();
    h5::check(H5Pset_fapl_mpio(access.id(), comm_, MPI_INFO_NULL), "start MPI-IO");
    return access;
  }

  bool can_split(std::int64_t n) const override {
    if constexpr (kSplitsRuns) return can_distribute(n, comm_);
    return false;
  }

  std::shared_ptr<Transform> split_transform(std::int64_t n, bool measure) const override {
    if constexpr (kSplitsRuns) return make_distributed_transform(n, comm_, measure);
    return nullptr;
  }

 private:
  bool is_world_;
  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 0;
};

}  // namespace

std::unique_ptr<Network> join_launched_ranks() {
  configure_open_mpi();
  // Started after MPI, HDF5 would hook its clean-up, which a failed write breaks, to MPI_Finalize.
  h5::initialise();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED)
    refuse(
        "this MPI lets only one thread call it; build gkdv with one that has "
        "MPI_THREAD_SERIALIZED");
  return std::make_unique<MpiNetwork>(MPI_COMM_WORLD, 0);
}

}  // namespace gkdv
