#pragma once

// Any scheme in a frame that follows the waves.
//
// v(x, t) = u(x + c t, t) obeys the same equation with the phase speed c(k) - c, and changes more
// slowly if the waves move at about c. Each step starts with v = u, and ends by turning each mode
// of v by exp(-i k c dt). So nothing is approximated, and between steps the state is the user's.
// The speed that makes v_t least is
//
//     c = -(u_t, u_x) / (u_x, u_x).

#include <memory>

#include "schemes/catalogue.hpp"

namespace gkdv {

/// It takes each step at the speed that the state carries.
std::unique_ptr<Stepper> make_moving(const Scheme& at_rest, const Model& model,
                                     const StepSettings& settings);

/// A forcing, or a flux that depends on x, would go by in a moving frame and need shorter steps. So
/// with those the frame rests.
inline bool allows_frame(const Equation& equation) {
  return !equation.has_source() && !equation.has_step();
}

/// Finds the speed of the frame. It allocates in its constructor alone.
class FrameFinder {
 public:
  explicit FrameFinder(const Model& model)
      : model_(model), work_(model.points()), flux_(model.modes()) {}

  /// The best one, or the `present` one if a change would gain little over this `duration`.
  double speed_for(const Solution& solution, double present, double duration);

 private:
  const Model& model_;
  Field work_;
  Spectrum flux_;
};

}  // namespace gkdv
