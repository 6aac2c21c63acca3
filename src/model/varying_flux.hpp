#pragma once

#include <span>
#include <vector>

#include "model/equation.hpp"
#include "model/gauss_rule.hpp"
#include "spectral/transform.hpp"

namespace gkdv {

/// A flux that depends on x or t, on fixed points. Its integrals over u come from quadrature, which
/// is exact for a polynomial, and adaptive where the equation asks for that. It allocates in its
/// constructor alone.
class VaryingFlux {
 public:
  VaryingFlux(const Equation& equation, std::span<const double> x, Transform& transform);

  void set_time(double t) { t_ = t; }
  /// From now on it is a function of u less this.
  void set_background(double background) { background_ = background; }

  /// `values` = f(u). They may be one array.
  void fill(const Field& u, Field& values) const;
  /// `values` = (F(w) - F(u)) / (w - u). It may be one array with `w`.
  void fill_mean(const Field& u, const Field& w, Field& values) const;
  /// F(u), the integral of f from the background. Valid until the next call. It is collective.
  const Field& potential(const Field& u) const;
  /// The least and the greatest df/du at these points, for u from `values`, cut into so many parts.
  Range slopes(const Range& values, int parts) const;

 private:
  /// `sum_` = the mean of f from u to w. A null `u` stands for 0.
  void average(const Field* u, const Field& w) const;
  /// The same from 0, to round-off for any flux.
  void average_adaptively(const Field& u) const;
  /// What a panel of [0, 1], in the square root of the way from 0 to u, adds to that at one point.
  double part_of_average(double u, double x, const Range& panel, double tolerance,
                         int& halvings_left) const;

  Transform& transform_;
  LocalTerm flux_;
  LocalTerm::OnPoints formula_;
  std::vector<double> x_;
  bool is_adaptive_;
  std::vector<QuadratureNode> rule_;
  double t_ = 0;
  double background_ = 0;
  mutable Field argument_, term_, sum_;
};

}  // namespace gkdv
