#include "model/flux.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

namespace gkdv {
namespace {

double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

}  // namespace

Flux Flux::power(int p, double a) {
  std::vector<double> coefficients(static_cast<std::size_t>(p) + 1);
  coefficients.back() = a / p;
  Flux flux = polynomial(std::move(coefficients));
  flux.kappa_ = p * (p + 1.0);
  return flux;
}

Flux Flux::polynomial(std::vector<double> coefficients) {
  while (coefficients.size() > 1 && coefficients.back() == 0) coefficients.pop_back();
  Flux flux;
  flux.constant_ = std::exchange(coefficients.at(0), 0);
  flux.potential_.resize(coefficients.size() + 1);
  for (std::size_t j = 1; j < coefficients.size(); ++j)
    flux.potential_[j + 1] = coefficients[j] / static_cast<double>(j + 1);
  flux.flux_ = std::move(coefficients);
  if (flux.degree() >= 2 && std::ranges::count(flux.flux_, 0.0) == flux.degree()) {
    flux.power_coefficient_ = flux.flux_.back() * flux.degree();
  }
  return flux;
}

Flux Flux::formula(Function flux, Function potential) {
  Flux result;
  result.constant_ = finite_or_zero(flux(0));
  result.potential_constant_ = finite_or_zero(potential(0));
  result.formula_ = std::move(flux);
  result.potential_formula_ = std::move(potential);
  return result;
}

double Flux::rounding(double peak) const {
  double size = 0;
  if (formula_) {
    for (const double part : {-1.0, -0.6, -0.3, 0.3, 0.6, 1.0}) {
      size = std::max(size, 3 * std::abs(finite_or_zero(formula_f(part * peak))));
    }
    return size + std::abs(constant_);
  }
  for (std::size_t j = flux_.size() - 1; j > 0; --j)
    size = (size + static_cast<double>(j) * std::abs(flux_[j])) * peak;
  return size;
}

double Flux::formula_f(double u) const { return u == 0 ? 0 : formula_(u) - constant_; }

double Flux::formula_potential(double u) const {
  return u == 0 ? 0 : potential_formula_(u) - potential_constant_ - constant_ * u;
}

double Flux::formula_mean(double u, double w) const {
  const double gap = w - u;
  if (std::abs(gap) > 0.02 * std::abs(u))
    return (formula_potential(w) - formula_potential(u)) / gap;
  // Three-point Gauss quadrature is exact to round-off over so short a way.
  const double middle = (u + w) / 2;
  const double side = std::sqrt(0.15) * gap;
  return (5 * formula_f(middle - side) + 8 * formula_f(middle) + 5 * formula_f(middle + side)) / 18;
}

}  // namespace gkdv
