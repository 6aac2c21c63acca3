#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "spectral/simd.hpp"

namespace gkdv {

/// The flux f of u_t = -(mu u_xx + f(u))_x, and its potential F.
///
/// A constant in f does not move u. It is split off, so that f(0) = F(0) = 0 and padding stays
/// zero.
class Flux {
 public:
  using Function = std::function<double(double)>;

  /// a u^p / p
  static Flux power(int p, double a = 1);
  /// `coefficients[j]` multiplies u^j.
  static Flux polynomial(std::vector<double> coefficients);
  static Flux formula(Function flux, Function potential);

  /// The factor in R^2 = kappa (F, 1) + C0.
  double kappa() const { return kappa_; }
  double constant() const { return constant_; }
  bool is_polynomial() const { return !formula_; }
  int degree() const { return static_cast<int>(flux_.size()) - 1; }
  /// The a of a flux that is a u^p / p alone, or else 0.
  double power_coefficient() const { return power_coefficient_; }
  /// The rounding error of f(u) for |u| <= peak, in units of machine epsilon.
  double rounding(double peak) const;

  template <class V>
  V f(const V& u) const {
    if (formula_) return lanewise(u, [&](std::size_t lane) { return formula_f(u[lane]); });
    return horner(flux_, u);
  }

  template <class V>
  V potential(const V& u) const {
    if (formula_) return lanewise(u, [&](std::size_t lane) { return formula_potential(u[lane]); });
    return horner(potential_, u);
  }

  /// f and F, each without a constant factor that a kernel can apply once, to its sums.
  template <class V>
  V unscaled_f(const V& u) const {
    return f(u);
  }
  template <class V>
  V unscaled_potential(const V& u) const {
    return potential(u);
  }
  static constexpr double in_flux = 1;
  static constexpr double in_potential = 1;

  /// (F(w) - F(u)) / (w - u), without the division where that would lose digits.
  template <class V>
  V mean(const V& u, const V& w) const {
    if (formula_)
      return lanewise(u, [&](std::size_t lane) { return formula_mean(u[lane], w[lane]); });
    V at_u{};
    V quotient{};
    for (std::size_t j = potential_.size() - 1; j > 0; --j) {
      at_u = at_u * u + potential_[j];
      quotient = quotient * w + at_u;
    }
    return quotient;
  }

  /// Calls `use` with the fastest form of this flux: KdV and mKdV get kernels of their own.
  template <class Use>
  void specialise(const Use& use) const {
    if (power_coefficient_ != 0 && degree() == 2)
      return use(Power<2>{flux_.back(), potential_.back()});
    if (power_coefficient_ != 0 && degree() == 3)
      return use(Power<3>{flux_.back(), potential_.back()});
    use(*this);
  }

 private:
  template <int P>
  struct Power {
    double in_flux;
    double in_potential;

    template <class V>
    static V unscaled_f(const V& u) {
      return P == 2 ? u * u : u * u * u;
    }
    template <class V>
    static V unscaled_potential(const V& u) {
      return u * unscaled_f(u);
    }
    template <class V>
    V f(const V& u) const {
      return in_flux * unscaled_f(u);
    }
    template <class V>
    V potential(const V& u) const {
      return in_potential * unscaled_potential(u);
    }
    template <class V>
    V mean(const V& u, const V& w) const {
      return in_potential * (P == 2 ? u * u + w * (u + w) : (u + w) * (u * u + w * w));
    }
  };

  template <class V>
  static V horner(const std::vector<double>& coefficients, const V& u) {
    V value{};
    for (std::size_t j = coefficients.size() - 1; j > 0; --j) value = (value + coefficients[j]) * u;
    return value;
  }

  template <class V, class Lane>
  static V lanewise(V value, const Lane& evaluate) {
    for (std::size_t lane = 0; lane < simd::kWidth<V>; ++lane) value[lane] = evaluate(lane);
    return value;
  }

  double formula_f(double u) const;
  double formula_potential(double u) const;
  double formula_mean(double u, double w) const;

  std::vector<double> flux_{0};
  std::vector<double> potential_{0, 0};
  Function formula_;
  Function potential_formula_;
  double kappa_ = 1;
  double constant_ = 0;
  double potential_constant_ = 0;
  double power_coefficient_ = 0;
};

}  // namespace gkdv
