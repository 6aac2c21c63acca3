#pragma once

// What Hill's matrices cost. Work is in the unit of a goal's.

#include <span>

namespace gkdv {

double work_of_matrix(double size);
/// About so many are solved for these exponents, of which none stands for all.
double matrices_of(std::span<const double> exponents);
/// Of one size with its checks. A soliton of the real line is also checked on a wider domain.
double work_of_matrices(std::span<const double> exponents, double size, bool is_of_line);
double bytes_of_matrices(double size);

/// A matrix is checked by one that is so many times smaller, and the next to be tried is as much
/// larger. Their difference then covers an error that falls as slowly as 1 / size.
inline constexpr double kSizeRatio = 1.5;

}  // namespace gkdv
