#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "model/flux_table.hpp"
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
  /// `expand` gives the coefficients of the powers of u - origin, if it is a polynomial.
  using Expansion = std::function<std::optional<std::vector<double>>(double origin)>;
  /// It must pass through `about` before it is evaluated.
  static Flux formula(Function flux, Expansion expand);

  /// Whether it was given as a formula, which may be written for any background.
  bool is_formula() const { return static_cast<bool>(formula_); }
  bool has_value_at(double u) const { return !formula_ || std::isfinite(formula_(u)); }
  /// f(u) as it was given, before `about`.
  double as_given(double u) const { return formula_ ? formula_(u) : horner(flux_, u); }
  /// The same flux as a function of u - `background`, for waves of this height.
  Flux about(double background, double height) const;
  /// The same for any flux. `about` leaves one that is no formula as it is.
  Flux centred_on(double level, double height) const;
  /// The integral of the whole flux from 0 to the background, or 0 if there is none.
  double potential_constant() const { return potential_constant_; }

  /// The factor in R^2 = kappa (F, 1) + C0.
  double kappa() const { return kappa_; }
  double constant() const { return constant_; }
  bool is_polynomial() const { return is_polynomial_; }
  int degree() const { return static_cast<int>(flux_.size()) - 1; }
  /// Those of the powers of u, for a polynomial.
  const std::vector<double>& coefficients() const { return flux_; }
  /// The a of a flux that is a u^p / p alone, or else 0.
  double power_coefficient() const { return power_coefficient_; }
  /// The rounding error of f(u) for |u| <= peak, in units of machine epsilon.
  double rounding(double peak) const;

  template <class V>
  V f(const V& u) const {
    if (table_) return looked_up(u, &FluxTable::flux);
    return horner(flux_, u);
  }

  template <class V>
  V potential(const V& u) const {
    if (table_) return looked_up(u, &FluxTable::potential);
    return horner(potential_, u);
  }

  /// Gives f, and adds F to `potentials` if there are any. Each lacks a constant factor that a
  /// kernel can apply once, to its sums. A flux that is no polynomial also gives f'.
  template <class V, std::size_t S>
  void at_stages(const std::array<V, S>& u, std::array<V, S>& values, std::array<V, S>* potentials,
                 std::array<V, S>& derivatives) const {
    std::array<V, S> own{};
    if (table_) {
      std::array<V, S> looked_up = u;
      table_->evaluate({reinterpret_cast<double*>(looked_up.data()), S * simd::kWidth<V>},
                       potentials != nullptr ? reinterpret_cast<double*>(own.data()) : nullptr,
                       reinterpret_cast<double*>(derivatives.data()));
      values = looked_up;
    }
    for (std::size_t j = 0; j < S; ++j) {
      if (!table_) values[j] = horner(flux_, u[j]);
      if (potentials != nullptr) (*potentials)[j] += table_ ? own[j] : horner(potential_, u[j]);
    }
  }
  static constexpr double in_flux = 1;
  static constexpr double in_potential = 1;

  /// (F(w) - F(u)) / (w - u), without the division where that would lose digits.
  template <class V>
  V mean(const V& u, const V& w) const {
    if (table_) {
      V result{};
      for (std::size_t lane = 0; lane < simd::kWidth<V>; ++lane)
        result[lane] = table_mean(u[lane], w[lane]);
      return result;
    }
    V at_u{};
    V quotient{};
    for (std::size_t j = potential_.size() - 1; j > 0; --j) {
      at_u = at_u * u + potential_[j];
      quotient = quotient * w + at_u;
    }
    return quotient;
  }

  /// `values` = f(u). They may be one array.
  void fill(const Field& u, Field& values) const;

  /// `slopes` = f'(u).
  void fill_slopes(const Field& u, Field& slopes) const;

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
    template <class V, std::size_t S>
    static void at_stages(const std::array<V, S>& u, std::array<V, S>& values,
                          std::array<V, S>* potentials, std::array<V, S>& /*derivatives*/) {
#pragma GCC unroll 8
      for (std::size_t j = 0; j < S; ++j) {
        values[j] = unscaled_f(u[j]);
        if (potentials != nullptr) (*potentials)[j] += u[j] * values[j];
      }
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

  template <class V>
  V looked_up(const V& u, void (FluxTable::*function)(std::span<double>)) const {
    auto values = std::bit_cast<std::array<double, simd::kWidth<V>>>(u);
    (*table_.*function)(values);
    return std::bit_cast<V>(values);
  }

  /// `coefficients[j]` multiplies u^j.
  static Flux polynomial(std::vector<double> coefficients);
  double table_mean(double u, double w) const;

  std::vector<double> flux_{0};
  std::vector<double> potential_{0, 0};
  Function formula_;
  Expansion expand_;
  std::shared_ptr<FluxTable> table_;
  bool is_polynomial_ = true;
  double kappa_ = 1;
  double constant_ = 0;
  double potential_constant_ = 0;
  double power_coefficient_ = 0;
};

}  // namespace gkdv
