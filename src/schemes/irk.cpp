// Gauss-Legendre collocation of order 2s: plain, or with a scalar auxiliary variable as in Kai
// Yang, "Arbitrarily high-order conservative schemes for the generalized Korteweg-de Vries
// equation".
//
//     U_i = u + dt sum A_ij K_j      K_i = L U_i - D1 g_i + s_i     g_i = f(U_i) V_i / R(U_i)
//     V_i = v + dt sum A_ij l_j      l_i = kappa (f(U_i), K_i) / (2 R(U_i))
//
// L = -D1 c(D) - d(D) is the linear part. Plain IRK has V / R = 1. The step is limited by the
// fixed-point iteration on g, not by stability.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "schemes/auxiliary.hpp"
#include "schemes/catalogue.hpp"
#include "schemes/predictor.hpp"
#include "schemes/stage_correction.hpp"
#include "schemes/stage_solver.hpp"
#include "schemes/stopping_test.hpp"

namespace gkdv {
namespace {

using simd::load;

template <std::size_t S>
class Irk final : public Stepper {
 public:
  Irk(const Model& model, const StepSettings& settings, bool sav)
      : model_(model),
        settings_(settings),
        sav_(sav),
        tableau_(gauss_tableau(S)),
        forcing_(model, S),
        solver_(model, forcing_, settings.dt),
        correction_(model, settings.dt),
        predictor_(model, S, settings.predicts),
        slope_hats_(make_arrays<Spectrum>(S, model.modes())),
        stage_hats_(make_arrays<Spectrum>(model.equation().is_open() ? S : 0, model.modes())) {
    for (std::size_t j = 0; j < S; ++j) {
      slopes_[j] = Field(model.points());
      fluxes_[j] = Field(model.points());
      for (std::size_t m = 0; m < S; ++m) dt_a_[j][m] = settings.dt * tableau_.a[j][m];
    }
    ratios_.fill(1);
  }

  StepResult step(State& state) override {
    if (sav_) adjust_c0(model_.flux(), state);
    for (std::size_t j = 0; j < S; ++j)
      forcing_.evaluate(j, state.t + tableau_.c[j] * settings_.dt);
    double c0 = state.carried.c0;
    for (int raised = 0; raised <= kMostRaises;) {
      const bool predicted = predictor_.ready();
      shortfall_.reset();
      if (iterate(state, c0) && finish(state, c0)) return StepResult::done;
      predictor_.forget();
      ratios_.fill(1);
      if (predicted) continue;  // a bad guess must never be why a step fails
      if (!shortfall_) break;
      c0 += 2 * (*shortfall_ + least_radicand(model_.flux(), state.integrals)) * (1 << raised++);
    }
    return StepResult::stalled;
  }

 private:
  using Scalars = std::array<double, S>;
  static constexpr int kMostRaises = 5;

  struct Sweep {
    std::array<double, 2 * S + 1> sums{};  ///< F(U_i), f(U_i) K_i, and the squared change of g
    double change = 0;                     ///< max |change of K|
  };

  bool iterate(State& state, double c0) {
    predictor_.guess(state.u, fluxes_[0]);
    solver_.start(state.hat, predictor_.current(), slope_hats_);
    for (std::size_t j = 0; j < S; ++j) {
      model_.transform().inverse(slope_hats_[j], slopes_[j]);
      model_.transform().inverse(predictor_.current()[j], fluxes_[j]);
    }
    correction_.clear();
    Sweep swept = sweep(state.u);
    if (!update_ratios(swept, state, c0)) return false;

    StoppingTest test(settings_, model_.flux(),
                      forcing_.peak_within(settings_.dt, state.integrals.peak), correction_.gain());
    while (true) {
      ++state.carried.iterations;
      correction_.solve(swept.sums.back(), test.target());
      swept = sweep(state.u);
      used_ratios_ = ratios_;
      if (!update_ratios(swept, state, c0)) return false;
      const auto verdict = test.judge(swept.change);
      if (verdict != StoppingTest::Verdict::go_on)
        return verdict == StoppingTest::Verdict::converged;
    }
  }

  /// The one pass over the points in an iteration: corrects K, and finds the change of g. It uses
  /// V / R of the pass before, since those need sums over all points.
  Sweep sweep(const Field& start) {
    Sweep result;
    model_.flux().specialise([&](const auto& flux) {
      simd::run([&]<class V>() {
        Scalars ratios = ratios_;
        for (double& ratio : ratios) ratio *= flux.in_flux;
        const auto dt_a = dt_a_;
        const bool sav = sav_;
        std::array<V, S> potential{}, work{};
        V squares{};
        simd::Largest<V> change;
        for (std::size_t i = 0; i < start.size(); i += simd::kWidth<V>) {
          auto k = correction_.template load_slope_change<V>(i);
#pragma GCC unroll 8
          for (std::size_t j = 0; j < S; ++j) {
            change.add(k[j]);
            k[j] += load<V>(slopes_[j], i);
            simd::store(slopes_[j], i, k[j]);
          }
          const V u = load<V>(start, i);

          std::array<V, S> stages, f, flux_change;
#pragma GCC unroll 8
          for (std::size_t j = 0; j < S; ++j) {
            // Not `mix`: starting the sum at u shortens the chain of dependent operations.
            stages[j] = u;
#pragma GCC unroll 8
            for (std::size_t m = 0; m < S; ++m) stages[j] += dt_a[j][m] * k[m];
          }
          flux.at_stages(stages, f, sav ? &potential : nullptr);
#pragma GCC unroll 8
          for (std::size_t j = 0; j < S; ++j) {
            if (sav) work[j] += f[j] * k[j];
            const V g = ratios[j] * f[j];
            flux_change[j] = g - load<V>(fluxes_[j], i);
            simd::store(fluxes_[j], i, g);
          }
          squares += correction_.store_flux_change(i, flux_change);
        }
        for (std::size_t j = 0; j < S; ++j) {
          result.sums[j] = flux.in_potential * simd::sum(potential[j]);
          result.sums[S + j] = flux.in_flux * simd::sum(work[j]);
        }
        result.sums.back() = simd::sum(squares);
        result.change = change.value();
      });
    });
    model_.transform().reduce(result.sums, {&result.change, 1});
    return result;
  }

  /// V_i / R(U_i). False if an R^2 is not positive.
  bool update_ratios(const Sweep& swept, const State& state, double c0) {
    if (!sav_) return true;
    const double kappa = model_.flux().kappa();
    const double h = model_.grid().spacing();
    Scalars r, l;
    for (std::size_t j = 0; j < S; ++j) {
      const double radicand = kappa * h * swept.sums[j] + c0;
      if (!is_positive(radicand)) return false;
      r[j] = std::sqrt(radicand);
      l[j] = kappa * h * swept.sums[S + j] / (2 * r[j]);
    }
    const double v = std::sqrt(kappa * state.carried.sav_potential + c0);
    const Scalars rise = mix(tableau_.a, l);
    for (std::size_t j = 0; j < S; ++j) ratios_[j] = (v + settings_.dt * rise[j]) / r[j];
    return true;
  }

  bool finish(State& state, double c0) {
    for (std::size_t j = 0; j < S; ++j)
      model_.transform().forward(fluxes_[j], predictor_.current()[j]);
    Spectrum& next = slope_hats_[0];
    const auto balance =
        solver_.finish(state.hat, predictor_.current(), used_ratios_, next, stage_hats_);

    // v' = v + dt sum b_i l_i is the same as v'^2 = v^2 + kappa dt sum b_i (g_i, K_i). In this form
    // the modified energy holds to round-off, whatever error the iteration has left.
    Carried& carried = state.carried;
    const double sav_potential = carried.sav_potential + settings_.dt * balance.work;
    if (sav_ && !is_positive(model_.flux().kappa() * sav_potential + c0)) return false;
    carried.sav_potential = sav_potential;
    carried.c0_adjustments += static_cast<std::int64_t>(std::exchange(carried.c0, c0) != c0);
    carried.largest_aliasing = std::max(carried.largest_aliasing, balance.aliasing);

    for (std::size_t j = 0; j < stage_hats_.size(); ++j)
      carried.supply.add(model_, {stage_hats_[j], predictor_.current()[j], forcing_[j],
                                  settings_.dt * tableau_.b[j], 1 / used_ratios_[j]});
    predictor_.accept();
    state.hat.assign(next);
    update_from_spectrum(model_, state, next);
    return true;
  }

  bool is_positive(double radicand) {
    if (radicand <= 0 && std::isfinite(radicand)) shortfall_ = -radicand;
    return radicand > 0;
  }

  const Model& model_;
  StepSettings settings_;
  bool sav_;
  const GaussTableau& tableau_;
  Forcing forcing_;
  StageSolver<S> solver_;
  StageCorrection<S> correction_;
  Predictor predictor_;
  std::vector<Spectrum> slope_hats_, stage_hats_;
  std::array<Field, S> slopes_, fluxes_;
  std::array<Scalars, S> dt_a_{};
  Scalars ratios_{}, used_ratios_{};
  std::optional<double> shortfall_;  ///< how far R^2 fell below zero, if that ended an attempt
};

}  // namespace

std::unique_ptr<Stepper> make_irk(const Model& model, const StepSettings& settings, int stages,
                                  bool sav) {
  std::unique_ptr<Stepper> stepper;
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    ((stages == I + 1 && (stepper = std::make_unique<Irk<I + 1>>(model, settings, sav))) || ...);
  }
  (std::make_index_sequence<kMostStages>());
  return stepper;
}

}  // namespace gkdv
