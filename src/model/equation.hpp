#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>

#include "model/box.hpp"
#include "model/flux.hpp"
#include "spectral/grid.hpp"

namespace gkdv {

/// A function of x and t.
using Wave = std::function<double(double, double)>;
using WaveAtPoints = std::function<void(std::span<const double> x, double t, std::span<double>)>;

/// A formula in t and one other variable, which is x or k.
struct Coefficient {
  WaveAtPoints values;
  WaveBounds bounds;
  bool uses_t = false;

  explicit operator bool() const { return static_cast<bool>(values); }
  double operator()(double place, double t) const {
    double value = 0;
    values({&place, 1}, t, {&value, 1});
    return value;
  }
};

Coefficient scaled(const Coefficient& formula, double factor);

/// A formula in u, x and t.
struct LocalTerm {
  /// It takes u at fixed points. The result must be another array.
  using OnPoints = std::function<void(std::span<const double> u, double t, std::span<double>)>;

  std::function<OnPoints(std::span<const double> x)> on_points;
  /// What is left of it where u has one value.
  std::function<Coefficient(double u)> at_level;
  std::optional<int> degree;  ///< if it is a polynomial in u
  bool uses_x = false;
  bool uses_t = false;
  /// At one place, for many values of u, and its bounds there in u and t. A polynomial may lack
  /// both.
  std::function<void(std::span<const double> u, double x, double t, std::span<double>)> at_place;
  std::function<WaveBounds(double x)> bounds_at_place;

  explicit operator bool() const { return static_cast<bool>(on_points); }
};

/// The values to which u tends at the ends. Only on the real line can they differ.
struct Levels {
  double left = 0;
  double step = 0;  ///< that less the right one

  double right() const { return left - step; }
  /// That of the nearer end.
  double beside(const Grid& grid, double x) const { return grid.is_left(x) ? left : right(); }
};

/// m(D) u_t + (c(D, t) u + f(u, x, t))_x = -d(D, t) u + s(u, x, t)
struct Equation {
  /// f. If that depends on x or t, this is f at the left end and at the start, for rough guesses.
  Flux flux;
  double dispersion = 1;                  ///< mu in c = -mu k^2, if there is no other c
  Coefficient phase_speed;                ///< c, for k > 0
  Coefficient damping;                    ///< d, for k >= 0
  Coefficient forcing;                    ///< s. If that depends on u, this is s at the left level.
  std::function<double(double)> inertia;  ///< m > 0, for k >= 0; if empty, 1

  Coefficient varying_dispersion;      ///< mu, if it depends on t
  LocalTerm varying_flux;              ///< f, if it depends on x or t
  bool needs_exact_potential = false;  ///< of that flux, since a SAV scheme solves with it
  LocalTerm forcing_in_u;              ///< s, if it depends on u
  Levels levels;                       ///< of the data
  double time = 0;                     ///< at which `dispersion` and the functions of k below hold

  void set_time(double t) {
    time = t;
    if (varying_dispersion) dispersion = varying_dispersion(0, t);
  }
  void set_levels(const Levels& of_data) {
    levels = of_data;
    if (forcing_in_u) forcing = forcing_in_u.at_level(levels.left);
  }

  /// Whether the linear waves are those of u_t + mu u_xxx = 0.
  bool has_kdv_dispersion() const { return !phase_speed && !inertia && dispersion != 0; }
  /// Whether dispersion or damping depends on t.
  bool has_timed_rates() const {
    return varying_dispersion || phase_speed.uses_t || damping.uses_t;
  }
  /// Whether any coefficient does. The forcing is none.
  bool is_timed() const { return has_timed_rates() || varying_flux.uses_t; }
  /// Whether a coefficient depends on x or t.
  bool varies() const { return has_timed_rates() || varying_flux; }
  /// Whether waves can arise from a level u.
  bool has_source() const { return forcing || varying_flux.uses_x; }
  bool has_step() const { return levels.step != 0; }
  /// Whether the schemes have a forcing to add: the user's, or that of model/step_back.hpp.
  bool is_forced() const { return forcing || has_step(); }
  /// Whether mass and energy can enter or leave.
  bool is_open() const { return damping || is_forced() || varies(); }

  /// -c(|k|). A constant has no phase, so c is never asked for at k = 0.
  double dispersion_symbol(double k) const {
    return !phase_speed ? dispersion * k * k : k == 0 ? 0 : -phase_speed(std::abs(k), time);
  }
  double inertia_at(double k) const { return inertia ? inertia(std::abs(k)) : 1; }
  /// The rate at which a free wave decays.
  double decay(double k) const { return damping ? damping(std::abs(k), time) / inertia_at(k) : 0; }
  double phase_velocity(double k) const { return -dispersion_symbol(k) / inertia_at(k); }
  /// It turns as exp(i frequency t).
  double frequency(double k) const { return -k * phase_velocity(k); }
  /// The rate at which a flux of slope 1 turns it.
  double advection_rate(double k) const { return k / inertia_at(k); }
};

}  // namespace gkdv
