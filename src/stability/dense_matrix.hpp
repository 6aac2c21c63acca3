#pragma once

// All that gkdv needs of LAPACK and BLAS.

#include <complex>
#include <cstddef>
#include <vector>

namespace gkdv {

/// Real and square, stored by columns.
class DenseMatrix {
 public:
  explicit DenseMatrix(std::size_t size = 0) : size_(size), entries_(size * size) {}

  std::size_t size() const { return size_; }
  double& operator()(std::size_t row, std::size_t column) { return entries_[column * size_ + row]; }
  double operator()(std::size_t row, std::size_t column) const {
    return entries_[column * size_ + row];
  }
  double* data() { return entries_.data(); }
  const double* data() const { return entries_.data(); }

 private:
  std::size_t size_;
  std::vector<double> entries_;
};

DenseMatrix product(const DenseMatrix& left, const DenseMatrix& right);

/// Of a conjugate pair, the one with the positive imaginary part comes first. If `vectors` is
/// given, it gets the eigenvectors: for such a pair, the real and the imaginary part of the
/// first's.
std::vector<std::complex<double>> eigenvalues_of(DenseMatrix matrix,
                                                 DenseMatrix* vectors = nullptr);

}  // namespace gkdv
