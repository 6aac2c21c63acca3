#pragma once

// Exact solutions for f = a u^p / p. They are the paper's (a = mu = 1), rescaled as
// u = A w(x, mu t) with a A^(p-1) = mu. Each throws InputError if the equation has no such wave.

#include <array>

#include "waves/solitons.hpp"

namespace gkdv {

inline bool has_soliton_formula(const Equation& equation) {
  return equation.has_kdv_dispersion() && equation.flux.power_coefficient() != 0;
}

/// Travels at speed |c|, in the direction of the dispersion's sign.
Soliton soliton(const Equation& equation, const Grid& grid, double c);

/// The |c| of the one with this height.
double soliton_speed(const Equation& equation, double height);

struct TwoSoliton {
  double gamma1 = 0.4;
  double gamma2 = 0.6;
  double x1 = 10;
  double x2 = 25;
};

/// A solution on the whole line, so it holds only until a soliton reaches an end of the domain.
/// That is tested at both `times`.
InitialData two_soliton(const Equation& equation, const Grid& grid, const TwoSoliton& shape,
                        std::array<double, 2> times);

/// The height of a breather over its beta.
double breather_size(const Equation& equation);

InitialData breather(const Equation& equation, const Grid& grid, double alpha, double beta);

/// On the real line it is so long that no copy of a wave is ever near.
double period_of(const Grid& grid);
/// The multiple of the period that is nearest to `distance`.
double nearest_shift(double distance, double period);

}  // namespace gkdv
