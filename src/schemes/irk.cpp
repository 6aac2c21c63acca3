// Gauss-Legendre collocation of order 2s: plain, or with a scalar auxiliary variable as in Kai
// Yang, "Arbitrarily high-order conservative schemes for the generalized Korteweg-de Vries
// equation".
//
//     U_i = u + dt sum A_ij K_j      K_i = L U_i - D1 g_i + s_i     g_i = f(U_i) V_i / R(U_i)
//     V_i = v + dt sum A_ij l_j      l_i = kappa (f(U_i), K_i) / (2 R(U_i))
//
// L = -D1 c(D) - d(D) is the linear part. Plain IRK has V / R = 1. The step is limited by the
// fixed-point iteration on g, not by stability. To ease it, a typical speed times U is moved from g
// into L.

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
#include "schemes/mixed_precision.hpp"
#include "schemes/predictor.hpp"
#include "schemes/runge_kutta.hpp"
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
        solver_(model, forcing_),
        correction_(model),
        predictor_(model, S, settings.predicts),
        slope_hats_(make_arrays<Spectrum>(S, model.modes())),
        stage_hats_(make_arrays<Spectrum>(model.equation().is_open() ? S : 0, model.modes())) {
    for (std::size_t j = 0; j < S; ++j) {
      slopes_[j] = Field(model.points());
      fluxes_[j] = Field(model.points());
    }
    if (MixedPrecisionIteration<S>::suits(model.flux(), correction_))
      singles_.emplace(model, correction_, sav);
    factorise(settings.dt, settings.speed);
    forget();
  }

  void restart(double dt) override {
    if (dt != settings_.dt || speed_ != settings_.speed ||
        settings_.frame_speed != model_.frame_speed())
      factorise(dt, settings_.speed);
    forget();
  }

  void transfer(const Archive& archive) override {
    archive("speed_in_use", speed_);
    if (archive.loads()) {
      factorise(settings_.dt, speed_);
      forget();
    }
    const Archive by_mode = model_.by_mode(archive);
    by_mode("predictor", predictor_);
    by_mode("forcing", forcing_);
    by_mode("ratios", ratios_);
    by_mode("uses_singles", uses_singles_);
  }

  /// The speed suits the waves at the start. If a step ever fails with it, this goes on without.
  StepResult step(State& state) override {
    const StepResult result = try_step(state);
    if (result == StepResult::done || speed_ == 0) return result;
    factorise(settings_.dt, 0);
    forget();
    return try_step(state);
  }

 private:
  using Scalars = std::array<double, S>;
  using Verdict = StoppingTest::Verdict;

  /// With a larger error, iterations in single precision gain too few digits to pay.
  static constexpr double kMostSingleError = 1e-3;

  void factorise(double dt, double speed) {
    settings_.dt = dt;
    settings_.frame_speed = model_.frame_speed();
    speed_ = speed;
    solver_.factorise(dt, speed);
    correction_.factorise(dt, speed);
    if (singles_) singles_->rescale(dt, speed);
    for (std::size_t j = 0; j < S; ++j) {
      for (std::size_t m = 0; m < S; ++m) dt_a_[j][m] = dt * tableau_.a[j][m];
    }
  }

  void forget() {
    predictor_.forget();
    forcing_.forget();
    ratios_.fill(1);
    uses_singles_ = singles_ && correction_.gain() > 0 && singles_->error() <= kMostSingleError;
  }

  StepResult try_step(State& state) {
    if (sav_) adjust_c0(model_.flux(), state);
    for (std::size_t j = 0; j < S; ++j)
      forcing_.evaluate(j, state.t + tableau_.c[j] * settings_.dt);
    double c0 = state.carried.c0;
    for (int raised = 0; raised <= kMostRaisesOfC0;) {
      const bool predicted = predictor_.ready();
      shortfall_.reset();
      if (iterate(state, c0) && finish(state, c0)) return StepResult::done;
      predictor_.forget();
      ratios_.fill(1);
      if (singles_) singles_->discard();
      // Neither a bad guess nor a bad tangent must ever be why a step fails.
      if (predicted) continue;
      if (uses_singles_ && singles_->uses_tangents()) {
        uses_singles_ = false;
        continue;
      }
      if (!shortfall_) break;
      c0 = raised_c0(model_.flux(), state, c0, *shortfall_, raised++);
    }
    return StepResult::stalled;
  }

  bool iterate(State& state, double c0) {
    predictor_.guess(state.u, fluxes_[0], speed_);
    solver_.start(state.hat, predictor_.current(), slope_hats_);
    for (std::size_t j = 0; j < S; ++j) {
      model_.transform().inverse(slope_hats_[j], slopes_[j]);
      model_.transform().inverse(predictor_.current()[j], fluxes_[j]);
    }
    const double peak = forcing_.peak_within(settings_.dt, state.integrals.peak);
    MixedPrecisionIteration<S>* singles =
        singles_ && uses_singles_ && peak > 1e-100 ? &*singles_ : nullptr;
    if (singles != nullptr) singles->set_height(peak);
    sweep(state.u, false, singles);
    if (!update_ratios(state, c0)) return false;

    StoppingTest test(settings_, peak, correction_.gain() * model_.flux().rounding(peak));
    double single_error = singles == nullptr || singles->uses_tangents() ? 1 : singles->error();
    while (true) {
      const double before = residual();
      if (singles != nullptr) {
        const Verdict verdict = iterate_in_singles(*singles, single_error, test, state, c0);
        if (verdict != Verdict::go_on) return verdict == Verdict::converged;
      }
      ++state.carried.iterations;
      correction_.solve();
      sweep(state.u, true, singles);
      if (!update_ratios(state, c0)) return false;
      const Verdict verdict = singles != nullptr ? test.skip() : test.judge(swept_.largest);
      if (verdict != Verdict::go_on) return verdict == Verdict::converged;
      // Tangents fit better in each round, so what this one has left bounds the error of the next.
      if (singles == nullptr || !singles->uses_tangents()) continue;
      single_error = std::max(singles->error(), residual() / before);
      if (single_error > 0.3) singles = nullptr;
    }
  }

  /// A bound on what the last change of g does to K, as a root mean square in the eigenbasis.
  double residual() const {
    return std::sqrt(swept_.sums.back() * model_.inverse_n()) * correction_.gain();
  }

  /// Iterates to the end if `error` times the changes is negligible. Otherwise it stops once a new
  /// round would get there, or more iterations would be lost in that error.
  Verdict iterate_in_singles(MixedPrecisionIteration<S>& singles, double error, StoppingTest& test,
                             State& state, double c0) {
    double largest = 0;
    double reach = 10 * singles.error();
    for (bool first = true;; first = false) {
      largest = std::max(largest, residual());
      ++state.carried.iterations;
      ++state.carried.single_iterations;
      singles.iterate(used_ratios_, ratios_, swept_);
      const Verdict verdict =
          update_ratios(state, c0) ? test.judge(swept_.largest) : Verdict::failed;
      if (verdict == Verdict::failed) return verdict;
      if (first && singles.uses_tangents())
        reach = std::clamp(swept_.largest * settings_.dt / state.integrals.peak, reach, 0.05);
      const bool is_last = error * largest < test.target();
      if (verdict == Verdict::converged ||
          (!is_last && (error * residual() < test.target() / 2 || residual() < reach * largest))) {
        singles.hand_over(fluxes_, !is_last);
        return is_last ? verdict : Verdict::go_on;
      }
    }
  }

  template <class V>
  std::array<V, S> corrected_slopes(std::size_t i, bool corrects, simd::Largest<V>* change) {
    std::array<V, S> k{};
    if (corrects) k = correction_.template load_slope_change<V>(i);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < S; ++j) {
      if (change != nullptr) change->add(k[j]);
      k[j] += load<V>(slopes_[j], i);
      if (corrects) simd::store(slopes_[j], i, k[j]);
    }
    return k;
  }

  /// Not `mix`: starting each sum at u shortens the chain of dependent operations.
  template <class V>
  static std::array<V, S> stage_values(const V& u, const std::array<Scalars, S>& dt_a,
                                       const std::array<V, S>& k) {
    std::array<V, S> stages;
    simd::unrolled<S>([&](auto j) {
      stages[j] = u;
      simd::unrolled<S>([&](auto m) { stages[j] += dt_a[j][m] * k[m]; });
    });
    return stages;
  }

  /// The one pass over the points in an iteration: corrects K, and finds the change of g. It uses
  /// V / R of the pass before, since those need sums over all points.
  void sweep(const Field& start, bool corrects, MixedPrecisionIteration<S>* singles) {
    model_.flux().specialise([&](const auto& flux) {
      swept_ = simd::total<2 * S + 1>(start.size(), [&]<class V>(std::size_t from, std::size_t to) {
        return sweep_part<V>(flux, start, from, to, corrects, singles);
      });
    });
    model_.transform().reduce(swept_.sums, {&swept_.largest, 1});
  }

  template <class V, class Local>
  Sweep<S> sweep_part(const Local& flux, const Field& start, std::size_t from, std::size_t to,
                      bool corrects, MixedPrecisionIteration<S>* singles) {
    Scalars ratios = ratios_;
    for (double& ratio : ratios) ratio *= flux.in_flux;
    const auto dt_a = dt_a_;
    const double speed = speed_;
    const bool sav = sav_;
    std::array<V, S> potential{}, work{};
    V squares{};
    simd::Largest<V> change;
    for (std::size_t i = from; i < to; i += simd::kWidth<V>) {
      const auto k = corrected_slopes(i, corrects, singles == nullptr ? &change : nullptr);
      const auto stages = stage_values(load<V>(start, i), dt_a, k);
      std::array<V, S> f, derivatives{}, flux_change;
      flux.at_stages(stages, f, sav ? &potential : nullptr, derivatives);
#pragma GCC unroll 8
      for (std::size_t j = 0; j < S; ++j) {
        if (sav) work[j] += f[j] * k[j];
        const V g = ratios[j] * f[j] - speed * stages[j];
        flux_change[j] = g - load<V>(fluxes_[j], i);
        simd::store(fluxes_[j], i, g);
      }
      const auto mixed = correction_.store_flux_change(i, flux_change);
#pragma GCC unroll 8
      for (const V& part : mixed) squares += part * part;
      if (singles != nullptr) singles->take(i, stages, k, f, derivatives, mixed);
    }
    Sweep<S> swept{.largest = change.value()};
    for (std::size_t j = 0; j < S; ++j) {
      swept.sums[j] = flux.in_potential * simd::sum(potential[j]);
      swept.sums[S + j] = flux.in_flux * simd::sum(work[j]);
    }
    swept.sums.back() = simd::sum(squares);
    return swept;
  }

  /// V_i / R(U_i). False if an R^2 is not positive.
  bool update_ratios(const State& state, double c0) {
    used_ratios_ = ratios_;
    Scalars rates;
    return !sav_ || find_stage_ratios(model_, state, c0, settings_.dt, tableau_.a, swept_.sums,
                                      rates, ratios_, shortfall_);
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
    if (sav_ && !is_positive(model_.flux().kappa() * sav_potential + c0, shortfall_)) return false;
    carried.sav_potential = sav_potential;
    carried.c0_adjustments += static_cast<std::int64_t>(std::exchange(carried.c0, c0) != c0);
    carried.largest_aliasing = std::max(carried.largest_aliasing, balance.aliasing);

    for (std::size_t j = 0; j < stage_hats_.size(); ++j)
      carried.budget.add(model_,
                         {stage_hats_[j], predictor_.current()[j], forcing_[j],
                          settings_.dt * tableau_.b[j], 1 / used_ratios_[j], 1, nullptr, speed_});
    predictor_.accept();
    simd::copy(next, state.hat);
    finish_step(model_, state, next);
    return true;
  }

  const Model& model_;
  StepSettings settings_;
  double speed_ = 0;  ///< that of the settings, or 0 once a step has failed with it
  bool sav_;
  bool uses_singles_ = false;
  const GaussTableau& tableau_;
  Forcing forcing_;
  StageSolver<S> solver_;
  StageCorrection<S> correction_;
  std::optional<MixedPrecisionIteration<S>> singles_;
  Predictor predictor_;
  std::vector<Spectrum> slope_hats_, stage_hats_;
  std::array<Field, S> slopes_, fluxes_;
  std::array<Scalars, S> dt_a_{};
  Sweep<S> swept_;
  Scalars ratios_{}, used_ratios_{};
  std::optional<double> shortfall_;  ///< how far R^2 fell below zero, if that ended an attempt
};

}  // namespace

std::unique_ptr<Stepper> make_irk(const Model& model, const StepSettings& settings, int stages,
                                  bool sav) {
  // These kernels solve for all stages at once, which needs one equation for all.
  if (model.equation().varies() || model.equation().forcing_in_u)
    return make_implicit_runge_kutta(model, settings, gauss_legendre(stages), sav);
  std::unique_ptr<Stepper> stepper;
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    ((stages == I + 1 && (stepper = std::make_unique<Irk<I + 1>>(model, settings, sav))) || ...);
  }
  (std::make_index_sequence<kMostStages>());
  return stepper;
}

}  // namespace gkdv
