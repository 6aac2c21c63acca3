#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "schemes/gauss_tableau.hpp"
#include "schemes/stepper.hpp"

namespace gkdv {

/// Solves the linear part of the stage equations, (1 - dt L A) K = L u - D1 g + s, for given
/// fluxes g. It works in the Legendre basis, where each mode's system is tridiagonal and, unlike in
/// the eigenbasis, well conditioned for any number of stages.
///
/// The fluxes that it is given lack `speed` times U, which it counts as a part of L.
template <std::size_t S>
class StageSolver {
 public:
  struct Balance {
    double work = 0;      ///< the sum of b_i (g_i, K_i), for the whole g
    double aliasing = 0;  ///< the largest |(U_i, D1 g_i)| / `scale[i]`
  };

  StageSolver(const Model& model, const Forcing& forcing)
      : model_(model),
        forcing_(forcing.all()),
        tableau_(gauss_tableau(S)),
        inverse_pivots_(make_arrays<Spectrum>(S, model.modes())) {}

  void factorise(double dt, double speed) {
    dt_ = dt;
    speed_ = speed;
    for (std::size_t i = 0; i < model_.modes(); ++i) {
      const std::complex<double> z = dt * model_.rate(i, speed);
      inverse_pivots_[0][i] = reciprocal(1.0 - z / 2.0);
      for (std::size_t j = 1; j < S; ++j)
        inverse_pivots_[j][i] =
            reciprocal(1.0 + tableau_.xi[j] * tableau_.xi[j] * z * z * inverse_pivots_[j - 1][i]);
    }
  }

  /// Gives the slopes' coefficients, and turns `fluxes` into coefficients too (divides them by N).
  void start(const Spectrum& hat, std::span<Spectrum> fluxes, std::span<Spectrum> slopes) const {
    const double inverse_n = model_.inverse_n();
    simd::for_each(hat.size(), [&]<class V>(std::size_t i) {
      const auto g = load_stages<V>(fluxes, i);
      const auto k = from_legendre(tableau_, solve(i, load<V>(hat, i), to_legendre(tableau_, g)));
#pragma GCC unroll 8
      for (std::size_t j = 0; j < S; ++j) {
        simd::shuffled::save(slopes[j], i, k[j]);
        simd::shuffled::save(fluxes[j], i, inverse_n * g[j]);
      }
    });
  }

  /// `next` = the coefficients of u + dt sum b_i K_i. Those of the U_i go into `stages`, if given.
  Balance finish(const Spectrum& hat, std::span<const Spectrum> fluxes,
                 const std::array<double, S>& scale, Spectrum& next,
                 std::span<Spectrum> stages) const {
    const double carried = speed_ / model_.inverse_n();
    const auto of_part = [&]<class V>(std::size_t from, std::size_t to) {
      V work{};
      std::array<V, S> aliasing{};
      for (std::size_t i = from; i < to; i += simd::kWidth<V>) {
        const auto u = load<V>(hat, i);
        const auto g = load_stages<V>(fluxes, i);
        const auto g_legendre = to_legendre(tableau_, g);
        const auto k = solve(i, u, g_legendre);
        simd::shuffled::save(next, i, u + dt_ * k[0]);

        const V weight = load<V>(model_.weight(), i);
        const V mass_weight = load<V>(model_.mass_weight(), i);
        const ModeTerms<V> terms = model_.shuffled_terms<V>(i);
        work += carried * weight * dot(u + dt_ / 2 * k[0], k[0]);
        const auto rise = from_legendre(tableau_, integrate(k));
#pragma GCC unroll 8
        for (std::size_t j = 0; j < S; ++j) {
          work += weight * dot(g_legendre[j], k[j]);
          const auto stage = u + dt_ * rise[j];
          aliasing[j] += mass_weight * dot(stage, terms.of_flux(g[j]));
          if (!stages.empty()) simd::shuffled::save(stages[j], i, stage);
        }
      }
      simd::Totals<S + 1> part;
      for (std::size_t j = 0; j < S; ++j) part.sums[j] = simd::sum(aliasing[j]);
      part.sums[S] = simd::sum(work);
      return part;
    };
    auto sums = simd::total<S + 1>(hat.size(), of_part).sums;
    model_.transform().reduce(sums, {});
    Balance balance{.work = sums[S] * model_.inverse_n()};
    for (std::size_t j = 0; j < S; ++j)
      balance.aliasing = std::max(balance.aliasing, std::abs(sums[j] / scale[j]));
    return balance;
  }

 private:
  template <class V>
  using Stages = std::array<simd::Complex<V>, S>;

  template <class V, class Array>
  static auto load(const Array& array, std::size_t i) {
    return simd::shuffled::load<V>(array, i);
  }

  template <class V>
  static Stages<V> load_stages(std::span<const Spectrum> spectra, std::size_t i) {
    Stages<V> values;
#pragma GCC unroll 8
    for (std::size_t j = 0; j < S; ++j) values[j] = load<V>(spectra[j], i);
    return values;
  }

  /// The product with A, in the Legendre basis.
  template <class V>
  Stages<V> integrate(const Stages<V>& k) const {
    Stages<V> rise{0.5 * k[0]};
#pragma GCC unroll 8
    for (std::size_t j = 1; j < S; ++j) {
      rise[j] = tableau_.xi[j] * k[j - 1];
      rise[j - 1] -= tableau_.xi[j] * k[j];
    }
    return rise;
  }

  /// The Thomas algorithm, from the Legendre coefficients of g to those of K.
  template <class V>
  Stages<V> solve(std::size_t i, const simd::Complex<V>& u, const Stages<V>& g) const {
    const ModeTerms<V> terms = model_.shuffled_terms<V>(i, speed_);
    const auto z = dt_ * terms.rate;
    const auto pivots = load_stages<V>(inverse_pivots_, i);
    Stages<V> k{};
    if (!forcing_.empty()) k = to_legendre(tableau_, load_stages<V>(forcing_, i));
    k[0] = plus_product(k[0] + terms.of_flux(g[0]), terms.rate, u);
    Stages<V> multipliers;
    simd::unrolled<S - 1>([&](auto j) {
      multipliers[j] = pivots[j] * (tableau_.xi[j + 1] * z);
      k[j + 1] = plus_product(k[j + 1] + terms.of_flux(g[j + 1]), multipliers[j], k[j]);
    });
    k[S - 1] = pivots[S - 1] * k[S - 1];
    simd::unrolled<S - 1>([&](auto back) {
      constexpr std::size_t j = S - 2 - back;
      k[j] = less_product(pivots[j] * k[j], multipliers[j], k[j + 1]);
    });
    return k;
  }

  const Model& model_;
  std::span<const Spectrum> forcing_;
  const GaussTableau& tableau_;
  double dt_ = 0;
  double speed_ = 0;
  std::vector<Spectrum> inverse_pivots_;
};

}  // namespace gkdv
