#pragma once

#include <cmath>
#include <functional>
#include <span>

#include "model/box.hpp"
#include "model/flux.hpp"

namespace gkdv {

using WaveAtPoints = std::function<void(std::span<const double> x, double t, std::span<double>)>;

/// m(D) u_t + (c(D) u + f(u))_x = -d(D) u + s(x, t)
struct Equation {
  Flux flux;
  double dispersion = 1;                      ///< mu in c = -mu k^2, if there is no other c
  std::function<double(double)> phase_speed;  ///< c, for k > 0
  std::function<double(double)> damping;      ///< d, for k >= 0
  WaveAtPoints forcing;                       ///< s
  WaveBounds forcing_bounds;
  bool is_forcing_steady = false;
  std::function<double(double)> inertia;  ///< m > 0, for k >= 0; if empty, 1

  /// Whether mass and energy can enter or leave.
  bool is_open() const { return damping || forcing; }
  /// -c(|k|). A constant has no phase, so c is never asked for at k = 0.
  double stiffness(double k) const {
    return !phase_speed ? dispersion * k * k : k == 0 ? 0 : -phase_speed(std::abs(k));
  }
  double inertia_at(double k) const { return inertia ? inertia(std::abs(k)) : 1; }
  /// The rate at which a free wave decays.
  double decay(double k) const { return damping ? damping(std::abs(k)) / inertia_at(k) : 0; }
  /// Minus the speed of its crests.
  double lag(double k) const { return stiffness(k) / inertia_at(k); }
  /// The rate at which a flux of slope 1 turns it.
  double carrying(double k) const { return k / inertia_at(k); }
};

}  // namespace gkdv
