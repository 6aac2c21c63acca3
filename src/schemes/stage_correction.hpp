#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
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
  StageCorrection(const Model& model, double dt) : model_(model), tableau_(gauss_tableau(S)) {
    const Layout& layout = model.transform().layout();
    const auto tabulate = [&](const std::vector<std::int32_t>& modes, std::complex<double> lambda) {
      Spectrum symbol(modes.size());
      for (std::size_t i = 0; i < modes.size(); ++i) {
        symbol[i] = std::complex(0.0, -model.advection_of(modes[i])) *
                    reciprocal(1.0 - dt * model.rate_of(modes[i]) * lambda);
        gain_ = std::max(gain_, std::norm(symbol[i]));
      }
      return symbol;
    };
    for (std::size_t m = 0; m < kPairs; ++m) {
      pairs_[m] = ComplexField(layout.points, layout.complex_capacity);
      pair_symbols_[m] = tabulate(layout.complex_modes, tableau_.eigenvalues[m]);
    }
    if constexpr (kOdd) {
      single_ = Field(model.points());
      single_hat_ = Spectrum(model.modes());
      single_symbol_ = tabulate(layout.modes, tableau_.eigenvalues[kPairs]);
    }
    model.transform().reduce({}, {&gain_, 1});
    gain_ = std::sqrt(gain_) / model.inverse_n();
  }

  /// The largest factor by which a change of flux enters a slope.
  double gain() const { return gain_; }

  template <class V>
  void store_flux_change(std::size_t i, const std::array<V, S>& change) {
    const auto mixed = mix(tableau_.to_eigenbasis, change);
    for (std::size_t m = 0; m < kPairs; ++m)
      store(pairs_[m], i, simd::Complex<V>{mixed[2 * m], mixed[2 * m + 1]});
    if constexpr (kOdd) simd::store(single_, i, mixed[S - 1]);
  }

  void solve() {
    Transform& transform = model_.transform();
    for (std::size_t m = 0; m < kPairs; ++m) transform.filter(pairs_[m], pair_symbols_[m]);
    if constexpr (kOdd) {
      transform.forward(single_, single_hat_);
      simd::for_each(model_.modes(), [&]<class V>(std::size_t i) {
        store(single_hat_, i, simd::load<V>(single_symbol_, i) * simd::load<V>(single_hat_, i));
      });
      transform.inverse(single_hat_, single_);
    }
  }

  template <class V>
  std::array<V, S> load_slope_change(std::size_t i) const {
    std::array<V, S> mixed;
    for (std::size_t m = 0; m < kPairs; ++m) {
      const auto pair = simd::load<V>(pairs_[m], i);
      mixed[2 * m] = pair.re;
      mixed[2 * m + 1] = pair.im;
    }
    if constexpr (kOdd) mixed[S - 1] = simd::load<V>(single_, i);
    return mix(tableau_.from_eigenbasis, mixed);
  }

  void clear() {
    for (ComplexField& pair : pairs_) pair.zero();
    single_.zero();
  }

 private:
  static constexpr std::size_t kPairs = S / 2;
  static constexpr bool kOdd = S % 2 == 1;

  const Model& model_;
  const GaussTableau& tableau_;
  std::array<ComplexField, kPairs> pairs_, pair_symbols_;
  Field single_;
  Spectrum single_hat_, single_symbol_;
  double gain_ = 0;
};

}  // namespace gkdv
