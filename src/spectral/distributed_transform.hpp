#pragma once

#include <mpi.h>

#include <cstdint>
#include <memory>

#include "spectral/transform.hpp"

namespace gkdv {

/// FFTW-MPI's transform over the ranks of `group`, which must outlive it. Collective.
/// The size must pass `can_distribute`.
std::shared_ptr<Transform> make_distributed_transform(std::int64_t n, MPI_Comm group, bool measure);

/// Whether FFTW-MPI has a distribution for this size. Collective, and allocates no field.
bool can_distribute(std::int64_t n, MPI_Comm group);

}  // namespace gkdv
