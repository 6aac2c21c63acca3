#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "schemes/gauss_tableau.hpp"
#include "schemes/stepper.hpp"

namespace gkdv {

/// Turns a change of the stage fluxes into the change of the stage slopes that it causes.
///
/// In the eigenbasis of A, two stages are one complex field and their solve is a division, so this
/// costs one complex transform and its inverse for each pair. That basis is ill conditioned for
/// many stages. But only changes pass through it, so its rounding error shrinks with them.
template <std::size_t S>
class StageCorrection {
 public:
  StageCorrection(const Model& model, double dt, double speed)
      : model_(model), tableau_(gauss_tableau(S)) {
    for (Field& part : parts_) part = Field(model.points());
    const Layout& layout = model.transform().layout();
    const auto tabulate = [&](const std::vector<std::int32_t>& modes, std::complex<double> lambda) {
      Spectrum symbol(modes.size());
      for (std::size_t i = 0; i < modes.size(); ++i) {
        symbol[i] = model.flux_factor_of(modes[i]) *
                    reciprocal(1.0 - dt * model.rate_of(modes[i], speed) * lambda);
        gain_ = std::max(gain_, std::norm(symbol[i]));
      }
      return symbol;
    };
    std::array<ComplexField, (S + 1) / 2> symbols;
    for (std::size_t m = 0; m < symbols.size(); ++m)
      symbols[m] = tabulate(layout.complex_modes, tableau_.eigenvalues[m]);
    if constexpr (kOdd) {
      single_hat_ = Spectrum(model.modes());
      single_symbol_ = tabulate(layout.modes, tableau_.eigenvalues[kPairs]);
    }
    model.transform().reduce({}, {&gain_, 1});
    gain_ = std::sqrt(gain_) / model.inverse_n();
    for (std::size_t m = 0; m < symbols.size(); ++m) {
      if (gain_ > 0)
        single_filters_[m] = model.transform().make_single_filter(symbols[m], 1 / gain_);
      if (m < kPairs) filters_[m] = model.transform().make_filter(std::move(symbols[m]));
    }
  }

  /// The largest factor by which a change of flux enters a slope.
  double gain() const { return gain_; }

  /// Returns it in the eigenbasis.
  template <class V>
  std::array<V, S> store_flux_change(std::size_t i, const std::array<V, S>& change) {
    const auto mixed = mix(tableau_.to_eigenbasis, change);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < S; ++j) simd::store(parts_[j], i, mixed[j]);
    return mixed;
  }

  template <class V>
  void add_flux_change(std::size_t i, const std::array<V, S>& change) {
    const auto mixed = mix(tableau_.to_eigenbasis, change);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < S; ++j)
      simd::store(parts_[j], i, simd::load<V>(parts_[j], i) + mixed[j]);
  }

  void solve() {
    Transform& transform = model_.transform();
    for (std::size_t m = 0; m < kPairs; ++m)
      transform.filter(*filters_[m], parts_[2 * m], parts_[2 * m + 1]);
    if constexpr (kOdd) {
      transform.forward(parts_.back(), single_hat_);
      simd::for_each(model_.modes(), [&]<class V>(std::size_t i) {
        using simd::shuffled::load;
        simd::shuffled::save(single_hat_, i, load<V>(single_symbol_, i) * load<V>(single_hat_, i));
      });
      transform.inverse(single_hat_, parts_.back());
    }
  }

  template <class V>
  std::array<V, S> load_slope_change(std::size_t i) const {
    std::array<V, S> mixed;
#pragma GCC unroll 8
    for (std::size_t j = 0; j < S; ++j) mixed[j] = simd::load<V>(parts_[j], i);
    return mix(tableau_.from_eigenbasis, mixed);
  }

  bool has_single_filters() const { return single_filters_[0] != nullptr; }

  /// The same solve for the caller's own changes, which it also divides by the gain.
  void solve_in_singles(std::array<Singles, S + S % 2>& parts) {
    if constexpr (kOdd) parts.back().zero();
    for (std::size_t m = 0; m < single_filters_.size(); ++m)
      model_.transform().filter(*single_filters_[m], parts[2 * m], parts[2 * m + 1],
                                m < kPairs ? 2 : 1);
  }

 private:
  static constexpr std::size_t kPairs = S / 2;
  static constexpr bool kOdd = S % 2 == 1;

  const Model& model_;
  const GaussTableau& tableau_;
  std::array<Field, S> parts_;  ///< real and imaginary, pair by pair
  std::array<std::unique_ptr<Filter>, kPairs> filters_;
  std::array<std::unique_ptr<SingleFilter>, (S + 1) / 2> single_filters_;
  Spectrum single_hat_, single_symbol_;
  double gain_ = 0;
};

}  // namespace gkdv
