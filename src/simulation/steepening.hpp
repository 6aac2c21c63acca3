#pragma once

#include "measures/crests.hpp"
#include "model/solution.hpp"
#include "simulation/run.hpp"

namespace gkdv {

/// Whether short waves move as long ones do, and are damped no more. Then waves can break.
bool lacks_dispersion(const Problem& problem);

/// It allocates in its constructor alone.
class Steepening {
 public:
  /// `model` must outlive it.
  explicit Steepening(const Model& model);

  /// 1 / max(-f''(u) u_x / m), after which characteristics meet if the equation is closed. Infinite
  /// if none do. It is collective.
  double time_to_break(const Solution& solution);

 private:
  const Model& model_;
  Solution rates_;
  Field shifted_, curvature_;
  WaveExtremes extremes_;
};

}  // namespace gkdv
