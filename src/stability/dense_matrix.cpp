#include "stability/dense_matrix.hpp"

#include <cblas.h>

#include <complex>
#include <cstddef>
#include <mutex>
#include <stdexcept>
#include <vector>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dgeev_(const char* left, const char* right, const blasint* size, double* matrix,
                       const blasint* stride, double* real, double* imaginary, double* left_vectors,
                       const blasint* left_stride, double* right_vectors,
                       const blasint* right_stride, double* work, const blasint* work_size,
                       blasint* failure, std::size_t left_length, std::size_t right_length);

namespace gkdv {
namespace {

/// While any exists, OpenBLAS takes one thread. gkdv's own threads and ranks fill the cores, and no
/// result may depend on their number. NumPy may share the library, so it then gets its threads
/// back.
class SerialBlas {
 public:
  SerialBlas() {
    const std::scoped_lock lock(mutex);
    if (users++ > 0) return;
    threads_before = openblas_get_num_threads();
    openblas_set_num_threads(1);
  }
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas() {
    const std::scoped_lock lock(mutex);
    if (--users == 0) openblas_set_num_threads(threads_before);
  }

 private:
  static inline std::mutex mutex;
  static inline int users = 0;
  static inline int threads_before = 1;

  /// A build of OpenBLAS without threads has no locks either, and two callers may get one buffer.
  static inline std::mutex one_caller;
  std::unique_lock<std::mutex> turn_ = openblas_get_parallel() == OPENBLAS_SEQUENTIAL
                                           ? std::unique_lock(one_caller)
                                           : std::unique_lock<std::mutex>();
};

}  // namespace

DenseMatrix product(const DenseMatrix& left, const DenseMatrix& right) {
  const SerialBlas serial;
  const auto n = static_cast<blasint>(left.size());
  DenseMatrix result(left.size());
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, left.data(), n, right.data(),
              n, 0, result.data(), n);
  return result;
}

std::vector<std::complex<double>> eigenvalues_of(DenseMatrix matrix, DenseMatrix* vectors) {
  const SerialBlas serial;
  const auto n = static_cast<blasint>(matrix.size());
  if (vectors != nullptr) *vectors = DenseMatrix(matrix.size());
  std::vector<double> real(matrix.size()), imaginary(matrix.size()), work(1);
  const auto call = [&](blasint work_size) {
    blasint failure = 0;
    dgeev_("N", vectors != nullptr ? "V" : "N", &n, matrix.data(), &n, real.data(),
           imaginary.data(), nullptr, &n, vectors != nullptr ? vectors->data() : nullptr, &n,
           work.data(), &work_size, &failure, 1, 1);
    if (failure != 0) throw std::runtime_error("LAPACK has not found the eigenvalues of a wave");
  };
  // The first call only says how much room the second needs.
  call(-1);
  work.resize(static_cast<std::size_t>(work[0]));
  call(static_cast<blasint>(work.size()));

  std::vector<std::complex<double>> values;
  for (std::size_t i = 0; i < real.size(); ++i) values.emplace_back(real[i], imaginary[i]);
  return values;
}

}  // namespace gkdv
