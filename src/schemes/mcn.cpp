// Modified Crank-Nicolson, order 2: (w - u) / dt = -mu D3 (w + u) / 2 - D1 (F(w) - F(u)) / (w - u).
// It conserves momentum and the true energy. The step is limited by the fixed-point iteration.

#include <memory>

#include "schemes/catalogue.hpp"
#include "schemes/midpoint.hpp"

namespace gkdv {
namespace {

class Mcn final : public Stepper {
 public:
  Mcn(const Model& model, const StepSettings& settings)
      : model_(model),
        midpoint_(model, settings, MidpointStep::Form::mean_flux),
        next_(model.modes()) {}

  StepResult step(State& state) override {
    if (!midpoint_.take(state.u, state.hat, state.integrals.peak, next_, state.carried.iterations))
      return StepResult::stalled;
    state.hat.assign(next_);
    update_from_spectrum(model_, state, next_);
    return StepResult::done;
  }

 private:
  const Model& model_;
  MidpointStep midpoint_;
  Spectrum next_;
};

}  // namespace

std::unique_ptr<Stepper> make_mcn(const Model& model, const StepSettings& settings) {
  return std::make_unique<Mcn>(model, settings);
}

}  // namespace gkdv
