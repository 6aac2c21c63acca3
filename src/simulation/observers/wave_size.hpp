#pragma once

#include <cmath>
#include <optional>

#include "simulation/observer.hpp"

namespace gkdv {

/// What errors and drifts are compared with: the size of the waves at the start. Forcing can raise
/// waves from rest, so in an open equation it grows with them.
class WaveSize final : public StepObserver {
 public:
  double height() const { return height_; }
  const Scales& scales() const { return scales_; }

  void declare(Quantities& quantities) const override {
    quantities.columns.insert(
        quantities.columns.end(),
        {{"amplitude", "largest absolute value of the initial data",
          [](const Integrator& now) { return now.origin().amplitude; }},
         Quantity::kept("wave_height", "largest distance of the initial data from its mean",
                        height_),
         {"background", "the level that was taken from u while it was solved",
          [](const Integrator& now) { return now.model().background(); }}});
  }

  void start(const Integrator& now) override {
    height_ = wave_height(now.model(), now.state());
    scales_ = wave_scales(now.model(), now.state());
    raise_to(scales_.mass, kShareOfForeseen * now.origin().foreseen.mass);
    raise_to(scales_.energy, kShareOfForeseen * now.origin().foreseen.energy);
  }

  Ending judge_step(const Integrator& now) override {
    if (!now.problem().equation.is_open() || !now.is_finite()) return std::nullopt;
    const Integrals& first = now.origin().integrals;
    const Integrals& reached = now.state().integrals;
    raise_to(scales_.mass, std::abs(reached.mass - first.mass));
    raise_to(scales_.energy, std::abs(reached.kinetic - first.kinetic) +
                                 std::abs(reached.potential_size - first.potential_size));
    raise_to(height_, grown_height(now.model(), now.state(), first.momentum));
    return std::nullopt;
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("wave_height", height_);
    archive("mass_scale", scales_.mass);
    archive("energy_scale", scales_.energy);
  }

 private:
  /// Until a forcing sets in, drifts are compared with this part of what it will raise.
  static constexpr double kShareOfForeseen = 1e-2;

  double height_ = 0;
  Scales scales_;
};

}  // namespace gkdv
