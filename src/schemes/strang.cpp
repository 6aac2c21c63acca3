// Strang splitting, order 2: half a step of u_t = -D1 f(u) by the implicit midpoint rule, a
// Crank-Nicolson step of u_t = -mu D3 u, and the half step again.
// The iteration converges only while dt max|k| max|f'(u)| is below about 4.

#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "schemes/catalogue.hpp"
#include "schemes/midpoint.hpp"

namespace gkdv {
namespace {

StepSettings halved(StepSettings settings) {
  settings.dt /= 2;
  return settings;
}

class Strang final : public Stepper {
 public:
  Strang(const Model& model, const StepSettings& settings)
      : model_(model),
        first_half_(model, halved(settings), MidpointStep::Form::flux_only),
        second_half_(model, halved(settings), MidpointStep::Form::flux_only),
        rotation_(model.modes()),
        middle_hat_(model.modes()),
        next_(model.modes()),
        middle_(model.points()) {
    for (std::size_t i = 0; i < model.modes(); ++i)
      rotation_[i] = std::polar(1.0, 2 * std::atan(settings.dt * model.frequency()[i] / 2));
  }

  StepResult step(State& state) override {
    const double peak = state.integrals.peak;
    std::int64_t& iterations = state.carried.iterations;
    if (!first_half_.take(state.u, state.hat, peak, next_, iterations)) return StepResult::stalled;
    simd::for_each(model_.modes(), [&]<class V>(std::size_t i) {
      const auto dispersed = simd::load<V>(rotation_, i) * simd::load<V>(next_, i);
      store(middle_hat_, i, dispersed);
      store(next_, i, dispersed);
    });
    model_.transform().inverse(next_, middle_);
    if (!second_half_.take(middle_, middle_hat_, peak, next_, iterations))
      return StepResult::stalled;
    state.hat.assign(next_);
    update_from_spectrum(model_, state, next_);
    return StepResult::done;
  }

 private:
  const Model& model_;
  MidpointStep first_half_, second_half_;  ///< two, because each learns its own starting guess
  Spectrum rotation_, middle_hat_, next_;
  Field middle_;
};

}  // namespace

std::unique_ptr<Stepper> make_strang(const Model& model, const StepSettings& settings) {
  return std::make_unique<Strang>(model, settings);
}

}  // namespace gkdv
