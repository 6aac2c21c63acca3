// Cox and Matthews' exponential time differencing scheme of order 4. Its coefficients are those
// of Kassam and Trefethen's contour means, from a series. It is explicit, and conserves momentum
// alone.
// The step must stay below a constant over max|k| max|f'(u)|.
//
// If L depends on t, the step takes its mean. The rest of the damping goes into N. The rest of the
// dispersion would be stiff there, so it is taken out by turning each mode through its integral,
// which is 0 at both ends of the step.

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <initializer_list>
#include <memory>

#include "schemes/catalogue.hpp"
#include "schemes/stage_models.hpp"

namespace gkdv {
namespace {

using simd::shuffled::load;
using simd::shuffled::save;
using Number = std::complex<double>;

/// The weights of the half step and of the three terms of the whole step, over dt, given e^(z/2).
std::array<Number, 4> weights_at(Number z, Number half) {
  const Number e = half * half;
  const Number inverse = reciprocal(z);
  const Number cube = inverse * inverse * inverse;
  return {(half - 1.0) * inverse, (-4.0 - z + e * (4.0 - 3.0 * z + z * z)) * cube,
          2.0 * (2.0 + z + e * (z - 2.0)) * cube, (-4.0 - 3.0 * z - z * z + e * (4.0 - z)) * cube};
}

/// phi_3(z), the sum of z^j / (j + 3)!, to round-off for |z| < 1.
Number phi_3(Number z) {
  static constexpr auto coefficients = [] {
    std::array<double, 17> list{};
    double term = 0.5;
    for (std::size_t j = 0; j < list.size(); ++j) list[j] = term /= static_cast<double>(j + 3);
    return list;
  }();
  Number sum = 0;
  for (std::size_t j = coefficients.size(); j-- > 0;) sum = sum * z + coefficients[j];
  return sum;
}

/// Near z = 0 the formulas cancel, so they are built from phi_j(z) = 1 / j! + z phi_(j+1)(z).
std::array<Number, 4> weights(Number z, Number half) {
  if (std::norm(z) >= 1) return weights_at(z, half);
  const Number third = phi_3(z);
  const Number second = 0.5 + z * third;
  const Number first = 1.0 + z * second;
  return {first * reciprocal(half + 1.0), first - 3.0 * second + 4.0 * third,
          2.0 * second - 4.0 * third, 4.0 * third - second};
}

/// The weight of each end in a rule on three points that is exact for 1, t and e^(-x t). It is
/// Simpson's for small x, and stays right for a mode that dies within the step.
double end_weight(double x) {
  const double half = std::abs(x) / 2;
  if (half < 1e-2) return 1.0 / 6 - half * half / 180;
  return (1 / std::tanh(half / 2) / half - 0.5 / std::pow(std::sinh(half / 2), 2)) / 2;
}

class Metdrk4 final : public Stepper {
 public:
  Metdrk4(const Model& model, double dt)
      : model_(model),
        is_plain_(!model.equation().is_forced() && !model.equation().has_timed_rates()),
        models_(model, 3),
        forcing_(model, 3),
        stage_(model.points()) {
    for (Spectrum* array : {&half_, &whole_, &q_, &g1_, &g2_, &g3_, &work_, &c_, &sum_})
      *array = Spectrum(model.modes());
    if (model.equation().is_open()) {
      stage_hat_ = Spectrum(model.modes());
      flux_ = Field(model.points());
      for (Field& rule : rule_) rule = Field(model.modes());
    }
    if (model.equation().has_timed_rates()) twist_ = Spectrum(model.modes());
    restart(dt);
  }

  void restart(double dt) override {
    forcing_.forget();
    if (dt == dt_ && frame_speed_ == model_.frame_speed()) return;
    dt_ = dt;
    frame_speed_ = model_.frame_speed();
    if (!model_.equation().has_timed_rates()) find_weights();
  }

  void transfer(const Archive& archive) override { model_.by_mode(archive)("forcing", forcing_); }

  /// With E = e^(L dt / 2) and N = s - D1 f:
  ///
  ///     a = E u + q N(u)      b = E u + q N(a)      c = E a + q (2 N(b) - N(u))
  ///     u' = E^2 u + g1 N(u) + g2 (N(a) + N(b)) + g3 N(c)
  ///
  /// Each N goes into c and u' at once, so that none is stored.
  StepResult step(State& state) override {
    const std::size_t modes = model_.modes();
    forcing_.swap(0, 2);
    start_ = state.t;
    for (std::size_t halves = 0; halves < 3; ++halves) models_.set_time(halves, time_at(halves));
    if (model_.equation().has_timed_rates()) find_weights();
    SourceBudget& budget = state.carried.budget;
    model_.transform_flux(state.u, stage_, work_);
    if (model_.equation().is_open()) add_sources(state.u, state.hat, 0, budget);
    simd::for_each(modes, [&]<class V>(std::size_t i) {
      const auto u = load<V>(state.hat, i);
      const auto n = load<V>(work_, i);
      const auto half = load<V>(half_, i);
      const auto of_flux = load<V>(q_, i) * n;
      const auto a = half * u + of_flux;
      save(work_, i, a);
      save(c_, i, half * a - of_flux);
      save(sum_, i, load<V>(whole_, i) * u + load<V>(g1_, i) * n);
    });
    evaluate_stage(1, budget);
    simd::for_each(modes, [&]<class V>(std::size_t i) {
      const auto n = load<V>(work_, i);
      save(work_, i, load<V>(half_, i) * load<V>(state.hat, i) + load<V>(q_, i) * n);
      save(sum_, i, load<V>(sum_, i) + load<V>(g2_, i) * n);
    });
    evaluate_stage(1, budget);
    simd::for_each(modes, [&]<class V>(std::size_t i) {
      const auto n = load<V>(work_, i);
      save(work_, i, load<V>(c_, i) + 2.0 * (load<V>(q_, i) * n));
      save(sum_, i, load<V>(sum_, i) + load<V>(g2_, i) * n);
    });
    evaluate_stage(2, budget);
    simd::for_each(modes, [&]<class V>(std::size_t i) {
      const auto next = load<V>(sum_, i) + load<V>(g3_, i) * load<V>(work_, i);
      save(state.hat, i, next);
      save(work_, i, next);
    });
    finish_step(model_, state, work_);
    return StepResult::done;
  }

 private:
  double time_at(std::size_t halves) const {
    return start_ + dt_ / 2 * static_cast<double>(halves);
  }

  /// By Simpson's rule.
  Number mean_rate(std::size_t i) const {
    if (twist_.size() == 0) return model_.rate(i);
    return (models_[0].rate(i) + 4.0 * models_[1].rate(i) + models_[2].rate(i)) / 6.0;
  }

  void find_weights() {
    for (std::size_t i = 0; i < model_.modes(); ++i) {
      const Number z = dt_ * mean_rate(i);
      half_[i] = std::exp(z / 2.0);
      whole_[i] = std::exp(z);
      const Number factor = is_plain_ ? dt_ * model_.flux_factor(i) : dt_;
      const auto [q, g1, g2, g3] = weights(z, half_[i]);
      q_[i] = factor * q;
      g1_[i] = factor * g1;
      g2_[i] = factor * g2;
      g3_[i] = factor * g3;
    }
    for (std::size_t i = 0; i < rule_[0].size(); ++i) {
      rule_[0][i] = end_weight(2 * dt_ * mean_rate(i).real());
      rule_[1][i] = 0.5 - rule_[0][i];
    }
    for (std::size_t i = 0; i < twist_.size(); ++i)
      twist_[i] = std::polar(1.0, dt_ / 8 * (models_[0].rate(i) - models_[2].rate(i)).imag());
  }

  /// Replaces the stage value in `work_` by its N. Its time is so many half steps on.
  void evaluate_stage(std::size_t halves, SourceBudget& budget) {
    if (!model_.equation().is_open()) return model_.transform_flux(work_, stage_);
    const std::size_t twisted = halves == 1 ? twist_.size() : 0;
    for (std::size_t i = 0; i < twisted; ++i) work_[i] *= twist_[i];
    stage_hat_.assign(work_);
    if (model_.equation().varying_flux || model_.equation().forcing_in_u) {
      model_.transform().inverse(work_, stage_);
      models_[halves].transform_flux(stage_, flux_, work_);
    } else {
      model_.transform_flux(work_, stage_);
    }
    add_sources(stage_, stage_hat_, halves, budget);
    for (std::size_t i = 0; i < twisted; ++i) work_[i] *= std::conj(twist_[i]);
  }

  /// `u` is read only by a term that is a formula in u and x or t.
  void add_sources(const Field& u, const Spectrum& hat, std::size_t halves, SourceBudget& budget) {
    forcing_.evaluate(halves, time_at(halves), u);
    const Spectrum* forcing = forcing_[halves];
    models_.add_to_budget(budget, halves, {hat, work_, forcing, dt_, 1, 1, &rule_.at(halves % 2)},
                          u);
    if (is_plain_) return;
    simd::for_each(model_.modes(), [&]<class V>(std::size_t i) {
      const auto of_flux = model_.shuffled_terms<V>(i).of_flux(load<V>(work_, i));
      save(work_, i, forcing != nullptr ? load<V>(*forcing, i) + of_flux : of_flux);
    });
    for (std::size_t i = 0; model_.equation().damping.uses_t && i < hat.size(); ++i)
      work_[i] += (models_[halves].rate(i) - mean_rate(i)).real() * hat[i];
  }

  const Model& model_;
  /// N is the flux's alone, so the weights take in the factor that turns forward(f) into -D1 f.
  bool is_plain_;
  double dt_ = 0;
  double start_ = 0;  ///< of the step
  double frame_speed_ = 0;
  StageModels models_;
  Forcing forcing_;
  Field stage_, flux_;
  Spectrum twist_;             ///< the turn in the middle of the step; empty unless L depends on t
  Spectrum stage_hat_;         ///< empty unless the equation is open, as is the rule
  std::array<Field, 2> rule_;  ///< the budget's weights at the ends, and of each middle stage
  Spectrum half_, whole_, q_, g1_, g2_, g3_, work_, c_, sum_;
};

}  // namespace

std::unique_ptr<Stepper> make_metdrk4(const Model& model, const StepSettings& settings) {
  return std::make_unique<Metdrk4>(model, settings.dt);
}

}  // namespace gkdv
