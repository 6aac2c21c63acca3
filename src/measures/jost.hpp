#pragma once

// The eigenvalue problem of mKdV, after Zakharov and Shabat:
//
//     v1' = -i zeta v1 + q v2,      v2' = -q v1 + i zeta v2
//
// It is solved for hundreds of zeta. So cells are joined into blocks, and the matrix that takes v
// across each is found once, as a power series in z = i zeta, from its values on a circle.

#include <array>
#include <complex>
#include <cstddef>

#include "measures/potential.hpp"

namespace gkdv {

/// A solution at the right end of the window, times exp(i zeta length). If it began as (1, 0), its
/// first part is Jost's function a, which is analytic, and 0 at the eigenvalues.
struct Jost {
  std::complex<double> log_first;
  double log_second = 0;  ///< of its size
  int turns = 0;          ///< for an imaginary zeta: the zeros of v1, each with the sign of q
};

class JostSolver {
 public:
  /// With so many terms, the series of a block errs by less than round-off.
  static constexpr std::size_t kTerms = 24;

  /// For all zeta up to this size, which must be 1.5 times the peak or more. It allocates only for
  /// more cells than before.
  void take(const Potential& potential, double reach);
  Jost at(std::complex<double> zeta, double first = 1, double second = 0) const;

 private:
  void add_point_of_circle(const Potential& potential, std::size_t point,
                           std::size_t cells_of_block);

  /// Of the matrices' first column, by powers of z / reach. The second is (-v2, v1) at -z.
  std::array<std::array<Field, kTerms>, 2> terms_;
  std::size_t blocks_ = 0;
  double reach_ = 0, length_ = 0;
};

}  // namespace gkdv
