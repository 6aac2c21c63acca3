#include "schemes/dense_stage_solver.hpp"

#include <cmath>
#include <cstddef>
#include <span>

namespace gkdv {

using simd::shuffled::load;
using simd::shuffled::save;

DenseStageSolver::DenseStageSolver(const Tableau& tableau, const StageModels& models)
    : tableau_(tableau),
      models_(models),
      stages_(tableau.stages()),
      factors_(make_arrays<Spectrum>(stages_ * stages_, models[0].modes())) {}

/// Without pivoting, so that a vector's modes go the same way. A pivot is 0 only at a pole of the
/// scheme that the leading stages make by themselves.
template <class V>
void DenseStageSolver::eliminate(std::size_t mode) {
  for (std::size_t p = 0; p < stages_; ++p) {
    const auto pivot = load<V>(factor(p, p), mode);
    const auto inverse = (1.0 / dot(pivot, pivot)) * conj(pivot);
    save(factor(p, p), mode, inverse);
    for (std::size_t i = p + 1; i < stages_; ++i) {
      const auto multiplier = load<V>(factor(i, p), mode) * inverse;
      save(factor(i, p), mode, multiplier);
      for (std::size_t j = p + 1; j < stages_; ++j)
        save(factor(i, j), mode,
             less_product(load<V>(factor(i, j), mode), multiplier, load<V>(factor(p, j), mode)));
    }
  }
}

void DenseStageSolver::factorise(double dt, double speed) {
  speed_ = speed;
  const Model& model = models_[0];
  simd::run([&]<class V>() {
    simd::Largest<V> squared_gain;
    for (std::size_t mode = 0; mode < model.modes(); mode += simd::kWidth<V>) {
      for (std::size_t i = 0; i < stages_; ++i) {
        const auto z = dt * models_[i].shuffled_terms<V>(mode, speed).rate;
        for (std::size_t j = 0; j < stages_; ++j)
          save(factor(i, j), mode,
               simd::Complex<V>{V{} + (i == j ? 1.0 : 0.0)} - tableau_.a[i][j] * z);
      }
      eliminate<V>(mode);
      const V advection = model.shuffled_terms<V>(mode).advection;
      const auto last = load<V>(factors_.back(), mode);
      squared_gain.add(advection * advection * dot(last, last));
    }
    gain_ = squared_gain.value();
  });
  model.transform().reduce({}, {&gain_, 1});
  gain_ = std::sqrt(gain_) / model.inverse_n();
}

void DenseStageSolver::solve(const Spectrum& hat, std::span<const Spectrum> fluxes,
                             std::span<const Spectrum> forcings, std::span<Spectrum> slopes) const {
  simd::for_each(hat.size(), [&]<class V>(std::size_t mode) {
    for (std::size_t i = 0; i < stages_; ++i) {
      const ModeTerms<V> terms = models_[i].shuffled_terms<V>(mode, speed_);
      auto sum = terms.rate * load<V>(hat, mode) + terms.of_flux(load<V>(fluxes[i], mode));
      if (!forcings.empty()) sum += load<V>(forcings[i], mode);
      for (std::size_t j = 0; j < i; ++j)
        sum = less_product(sum, load<V>(factor(i, j), mode), load<V>(slopes[j], mode));
      save(slopes[i], mode, sum);
    }
    for (std::size_t i = stages_; i-- > 0;) {
      auto sum = load<V>(slopes[i], mode);
      for (std::size_t j = i + 1; j < stages_; ++j)
        sum = less_product(sum, load<V>(factor(i, j), mode), load<V>(slopes[j], mode));
      save(slopes[i], mode, load<V>(factor(i, i), mode) * sum);
    }
  });
}

}  // namespace gkdv
