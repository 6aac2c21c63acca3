#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "simulation/observer.hpp"
#include "simulation/steepening.hpp"

namespace gkdv {

/// When a wave without dispersion breaks. For a closed equation the data tells. For any other the
/// forecast is renewed for as long as the grid holds the solution.
class Breaking final : public StepObserver {
 public:
  void declare(Quantities& quantities) const override {
    quantities.columns.push_back(
        {"breaking_time", "when a wave without dispersion breaks, if that is within the run",
         [this](const Integrator& now) { return has_broken(now) ? time_ : kNoValue; }});
  }

  void fit_to_grid(const Integrator& now) override {
    if (lacks_dispersion(now.problem())) steepening_.emplace(now.model());
  }

  void start(const Integrator& now) override {
    if (steepening_ && !now.problem().equation.is_open())
      time_ = now.t() + steepening_->time_to_break(now.state());
  }

  Ending after_step(const Integrator& now) override {
    if (!steepening_ || !now.problem().equation.is_open() ||
        now.steps() % kStepsBetweenForecasts != 0 || now.t() >= time_ ||
        !(spectral_tail(now.model(), now.state()) < kTailOfSlopes))
      return std::nullopt;
    const double left = steepening_->time_to_break(now.state());
    time_ = left < kShareLeft * (now.t() - now.problem().start_time) ? now.t() + left : kNever;
    return std::nullopt;
  }

  void report(const Integrator& now, Outcome& outcome) override {
    outcome.warnings.set(Warning::breaks, has_broken(now));
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("breaking_time", time_);
  }

 private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();
  /// A forecast costs about two steps.
  static constexpr std::int64_t kStepsBetweenForecasts = 8;
  /// With a larger spectral tail, the steepest slope has few digits.
  static constexpr double kTailOfSlopes = 1e-5;
  /// A forecast counts once it reaches less than this part of the time so far ahead. Damping or a
  /// coefficient can then hardly turn the wave back.
  static constexpr double kShareLeft = 0.1;

  bool has_broken(const Integrator& now) const {
    return time_ < (now.is_stopped() ? now.t() : now.problem().end_time);
  }

  std::optional<Steepening> steepening_;  ///< if waves can break
  double time_ = kNever;
};

}  // namespace gkdv
