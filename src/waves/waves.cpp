#include "waves/waves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <span>
#include <string_view>

#include "gkdv/error.hpp"

namespace gkdv {
namespace {

/// The factor A, after checking that the equation has the power `p` (or any power, for 0).
double amplitude(const Equation& equation, std::string_view wave, int p) {
  const Flux& flux = equation.flux;
  if (flux.power_coefficient() == 0) {
    throw InputError(
        fmt::format("a {} needs the flux a u^p/p with a other than 0; for any other flux, write "
                    "out the formula that you mean, as initial.u0",
                    wave));
  }
  if (p != 0 && flux.degree() != p) {
    throw InputError(
        fmt::format("a {} solves the equation with p = {}, not p = {}; change equation.p, or write "
                    "the data as initial.u0 with kind = formula",
                    wave, p, flux.degree()));
  }
  const double ratio = equation.dispersion / flux.power_coefficient();
  if (ratio < 0 && flux.degree() % 2 == 1) {
    throw InputError(
        fmt::format("for odd p there is no {} when nonlinearity and dispersion differ in sign; "
                    "give them the same sign, or use kind = formula",
                    wave));
  }
  return std::copysign(std::pow(std::abs(ratio), 1.0 / (flux.degree() - 1)), ratio);
}

/// sech(z)^power, which does not overflow for large z.
double sech_power(double z, double power) {
  const double decay = std::exp(-std::abs(z));
  if (power == 1) return 2 * decay / (1 + decay * decay);
  return std::exp(power * (std::numbers::ln2 - std::abs(z) - std::log1p(decay * decay)));
}

struct Breather {
  double alpha, beta, delta, gamma, height;
  double period;
  double phase = 0;  ///< added to y

  /// With y = alpha (x + delta t) and z = beta (x + gamma t), for the nearest periodic copy.
  struct Phases {
    double z, decay, cos_y, sin_y;  ///< decay = exp(-|z|)
  };

  Phases phases(double x, double t) const {
    x -= nearest_shift(x + gamma * t, period);
    const double y = alpha * (x + delta * t) + phase;
    const double z = beta * (x + gamma * t);
    return {z, std::exp(-std::abs(z)), std::cos(y), std::sin(y)};
  }

  double value(const Phases& at) const {
    const double sech = 2 * at.decay / (1 + at.decay * at.decay);
    const double tanh = std::copysign(1 - at.decay * sech, at.z);
    const double q = beta / alpha * at.sin_y;
    return height * sech * (at.cos_y - q * tanh) / (1 + q * q * sech * sech);
  }

  /// Sines and exponentials are a third of a short run's time, so the phases are carried from point
  /// to point by the addition theorems. They are taken afresh before rounding adds up, and where
  /// z changes sign or wraps around.
  void fill(const Grid& grid, std::int64_t first, double t, std::span<double> u) const {
    constexpr std::int64_t most_carried = 16;
    const double dz = beta * grid.spacing();
    const double cos_dy = std::cos(alpha * grid.spacing());
    const double sin_dy = std::sin(alpha * grid.spacing());
    const double rise = std::exp(dz);
    const double fall = std::exp(-dz);
    const double last_z = beta * grid.length() / 2 - dz;
    Phases at{};
    for (std::size_t i = 0; i < u.size(); ++i) {
      const std::int64_t point = first + static_cast<std::int64_t>(i);
      const double z = at.z + dz;
      if (i == 0 || point % most_carried == 0 || z * at.z <= 0 || z > last_z || dz > 1) {
        at = phases(grid.x(point), t);
      } else {
        at = {z, at.decay * (z < 0 ? rise : fall), at.cos_y * cos_dy - at.sin_y * sin_dy,
              at.sin_y * cos_dy + at.cos_y * sin_dy};
      }
      u[i] = value(at);
    }
  }
};

}  // namespace

double period_of(const Grid& grid) {
  return grid.margin > 0 ? std::numeric_limits<double>::max() : grid.length();
}

double nearest_shift(double distance, double period) {
  return period * std::nearbyint(distance / period);
}

Soliton soliton(const Equation& equation, const Grid& grid, double c) {
  const double scale = amplitude(equation, "soliton", 0);
  if (c == 0 || (c < 0 && equation.dispersion > 0)) {
    throw InputError(fmt::format("there is no soliton of speed c = {}; give a positive one", c));
  }
  const double p = equation.flux.degree();
  const double speed = std::copysign(c, equation.dispersion);
  const double unit_speed = speed / equation.dispersion;
  const double height = scale * std::pow(unit_speed * p * (p + 1) / 2, 1 / (p - 1));
  const double steepness = (p - 1) * std::sqrt(unit_speed) / 2;
  const double power = 2 / (p - 1);

  const auto shape = [=](double distance) {
    return height * sech_power(steepness * distance, power);
  };
  return {shape, speed, std::abs(height), steepness,
          sech_power(steepness * grid.length() / 2, power)};
}

double soliton_speed(const Equation& equation, double height) {
  const double p = equation.flux.degree();
  return 2 * std::abs(equation.flux.power_coefficient()) * std::pow(height, p - 1) / (p * (p + 1));
}

InitialData two_soliton(const Equation& equation, const Grid& grid, const TwoSoliton& shape,
                        std::array<double, 2> times) {
  const double scale = amplitude(equation, "two-soliton", 2);
  const double g1 = shape.gamma1;
  const double g2 = shape.gamma2;
  const double mu = equation.dispersion;
  const double log_a2 = 2 * std::log(std::abs(g1 - g2) / (g1 + g2));

  // The logarithm's four terms, divided by the largest so that none overflows. Its slope is the
  // mean of (0, g1, g2, g1 + g2) under these weights, and its curvature is their variance.
  struct Moments {
    double slope;
    double curvature;
  };
  const auto moments = [=](double x, double t) {
    const double theta1 = g1 * (x - g1 * g1 * mu * t) + shape.x1;
    const double theta2 = g2 * (x - g2 * g2 * mu * t) + shape.x2;
    const double both = theta1 + theta2 + log_a2;
    const double top = std::max({0.0, theta1, theta2, both});
    const double w0 = std::exp(-top);
    const double w1 = std::exp(theta1 - top);
    const double w2 = std::exp(theta2 - top);
    const double w3 = std::exp(both - top);
    const double total = w0 + w1 + w2 + w3;
    const double spread = g1 * g1 * (w0 * w1 + w2 * w3) + g2 * g2 * (w0 * w2 + w1 * w3) +
                          (g1 - g2) * (g1 - g2) * w1 * w2 + (g1 + g2) * (g1 + g2) * w0 * w3;
    return Moments{(g1 * (w1 + w3) + g2 * (w2 + w3)) / total, spread / (total * total)};
  };

  InitialData data;
  data.formula =
      data.exact = [=](double x, double t) { return 12 * scale * moments(x, t).curvature; };
  data.wavenumber = std::max(std::abs(g1), std::abs(g2));
  // The slope rises by the momentum, so what it lacks of its full rise lies outside the domain.
  const double full_rise = g1 == g2 ? g1 : g1 + g2;
  for (const double t : times) {
    const double rise = moments(grid.xmax, t).slope - moments(grid.xmin, t).slope;
    data.cut_off = std::max(data.cut_off, 1 - rise / full_rise);
  }
  return data;
}

double breather_size(const Equation& equation) {
  if (!equation.has_kdv_dispersion())
    throw InputError(
        "a breather belongs to the dispersion mu u_xxx, with mu other than 0 and no inertia; write "
        "out the formula that you mean");
  return amplitude(equation, "breather", 3) * std::sqrt(24.0);
}

InitialData breather(const Equation& equation, const Grid& grid, double alpha, double beta) {
  const double size = breather_size(equation);
  const double mu = equation.dispersion;
  const Breather wave{alpha,
                      beta,
                      mu * (alpha * alpha - 3 * beta * beta),
                      mu * (3 * alpha * alpha - beta * beta),
                      size * beta,
                      period_of(grid)};

  InitialData data;
  data.formula = data.exact = [=](double x, double t) { return wave.value(wave.phases(x, t)); };
  data.exact_on_grid = [=](const Grid& on, std::int64_t first, double t, std::span<double> u) {
    wave.fill(on, first, t, u);
  };
  data.orbit = {[wave](const Grid& on, double phase, std::span<double> u) {
                  Breather turned = wave;
                  turned.phase = phase;
                  turned.fill(on, 0, 0, u);
                },
                true};
  data.wavenumber = std::abs(alpha) + std::abs(beta);
  data.cut_off = sech_power(beta * grid.length() / 2, 1);
  data.breather = BreatherScale{size * size, mu * size * size / 6};
  return data;
}

}  // namespace gkdv
