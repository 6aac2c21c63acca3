// Modified Crank-Nicolson, order 2: (w - u) / dt = L (w + u) / 2 - D1 (F(w) - F(u)) / (w - u) + s.
// It conserves momentum and the true energy. The step is limited by the fixed-point iteration.

#include <cstddef>
#include <memory>

#include "schemes/catalogue.hpp"
#include "schemes/midpoint.hpp"

namespace gkdv {
namespace {

class Mcn final : public Stepper {
 public:
  Mcn(const Model& model, const StepSettings& settings)
      : model_(model),
        dt_(settings.dt),
        forcing_(model, 1),
        midpoint_(model, settings, MidpointStep::Form::mean_flux,
                  model.equation().is_forced() ? &forcing_ : nullptr),
        next_(model.modes()) {}

  void restart(double dt) override {
    dt_ = dt;
    forcing_.forget();
    midpoint_.restart(dt);
  }

  void transfer(const Archive& archive) override {
    const Archive by_mode = model_.by_mode(archive);
    by_mode("forcing", forcing_);
    by_mode("midpoint", midpoint_);
  }

  StepResult step(State& state) override {
    const double middle = state.t + dt_ / 2;
    forcing_.evaluate(0, middle, state.u);
    if (!midpoint_.take(state.u, state.hat, middle, forcing_.peak_within(dt_, state.integrals.peak),
                        next_, state.carried.iterations))
      return StepResult::stalled;
    if (model_.equation().is_open()) {
      for (std::size_t i = 0; i < model_.modes(); ++i)
        state.hat[i] = (state.hat[i] + next_[i]) / 2.0;
      midpoint_.add_to_budget(state.carried.budget, state.u, state.hat);
    }
    state.hat.assign(next_);
    finish_step(model_, state, next_);
    return StepResult::done;
  }

 private:
  const Model& model_;
  double dt_;
  Forcing forcing_;
  MidpointStep midpoint_;
  Spectrum next_;
};

}  // namespace

std::unique_ptr<Stepper> make_mcn(const Model& model, const StepSettings& settings) {
  return std::make_unique<Mcn>(model, settings);
}

}  // namespace gkdv
