#include "schemes/moving_frame.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>

namespace gkdv {
namespace {

/// A change of frame costs a few steps, so it must lower the norm of v_t by this factor.
constexpr double kLeastGainOfFrame = 1.05;
/// It must also move the waves by so many radians in the whole run, which round-off never does.
constexpr double kLeastTurnOfFrame = 0.1;

class MovingFrame final : public Stepper {
 public:
  MovingFrame(const Scheme& at_rest, const Model& model, const StepSettings& settings)
      : model_(model.for_frame()), dt_(settings.dt) {
    model_.set_frame(settings.frame_speed, dt_);
    scheme_ = at_rest.make(model_, settings);
  }

  StepResult step(State& state) override {
    if (state.carried.frame_speed != model_.frame_speed()) enter(state.carried.frame_speed, dt_);
    model_.set_time(state.t);
    return scheme_->step(state);
  }

  void restart(double dt) override { enter(model_.frame_speed(), dt); }

  void transfer(const Archive& archive) override {
    double speed = model_.frame_speed();
    archive("frame_in_use", speed);
    if (speed != model_.frame_speed()) enter(speed, dt_);
    scheme_->transfer(archive);
  }

 private:
  void enter(double speed, double dt) {
    if (speed != model_.frame_speed() || dt != dt_) model_.set_frame(speed, dt);
    dt_ = dt;
    scheme_->restart(dt);
  }

  Model model_;
  double dt_;
  std::unique_ptr<Stepper> scheme_;
};

}  // namespace

std::unique_ptr<Stepper> make_moving(const Scheme& at_rest, const Model& model,
                                     const StepSettings& settings) {
  if (!allows_frame(model.equation())) return at_rest.make(model, settings);
  return std::make_unique<MovingFrame>(at_rest, model, settings);
}

double FrameFinder::speed_for(const Solution& solution, double present, double duration) {
  model_.transform_flux(solution.u, work_, flux_);
  // In the present frame: (v_t, v_t), (v_t, v_x), (v_x, v_x) and (v, v), without the mean.
  std::array<double, 4> sums{};
  simd::run([&]<class V>() {
    std::array<V, 4> lanes{};
    for (std::size_t i = 0; i < model_.modes(); i += simd::kWidth<V>) {
      const ModeTerms<V> terms = model_.shuffled_terms_in_frame<V>(i, present);
      const auto v = simd::shuffled::load<V>(solution.hat, i);
      const auto change = terms.rate * v + terms.of_flux(simd::shuffled::load<V>(flux_, i));
      const auto slope = times_i(simd::shuffled::load<V>(model_.derivative(), i) * v);
      lanes[0] += dot(change, change);
      lanes[1] += dot(change, slope);
      lanes[2] += dot(slope, slope);
      lanes[3] += terms.advection != 0 ? dot(v, v) : V{};
    }
    for (std::size_t j = 0; j < sums.size(); ++j) sums[j] = simd::sum(lanes[j]);
  });
  model_.transform().reduce(sums, {});
  const auto [change, change_slope, slope, waves] = sums;
  const double further = -change_slope / slope;
  const double least_change = change + further * change_slope;
  const bool has_waves = std::sqrt(waves) > kLeastWave * solution.integrals.peak;
  const bool gains = change > kLeastGainOfFrame * kLeastGainOfFrame * least_change &&
                     std::abs(further) * std::sqrt(slope / waves) * duration > kLeastTurnOfFrame;
  return has_waves && gains && std::isfinite(further) ? present + further : present;
}

}  // namespace gkdv
