#pragma once

#include <limits>
#include <optional>

#include "measures/crests.hpp"
#include "simulation/observer.hpp"

namespace gkdv {

/// Without dispersion or viscosity, characteristics meet after the time 1 / max(-f''(u) u_x / m).
/// That is exact for a closed equation. For any other it is read again for as long as the grid
/// holds the solution, and errs by the square of the time that was then left.
class Breaking final : public StepObserver {
 public:
  void declare(Quantities& quantities) const override;
  void fit_to_grid(const Integrator& now) override;
  void start(const Integrator& now) override;
  Ending after_step(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

 private:
  struct OnGrid {
    explicit OnGrid(const Model& model);

    Solution steepening;
    Field shifted, curvature;
    WaveExtremes extremes;
  };

  void forecast(const Integrator& now);
  bool has_broken(const Integrator& now) const;

  std::optional<OnGrid> on_grid_;  ///< if waves can break
  double time_ = std::numeric_limits<double>::infinity();
};

}  // namespace gkdv
