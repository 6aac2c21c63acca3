#include "model/flux.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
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

Flux Flux::formula(Function flux, Expansion expand) {
  const auto coefficients = expand(0);
  Flux result = coefficients ? polynomial(*coefficients) : Flux();
  result.is_polynomial_ = coefficients.has_value();
  result.formula_ = std::move(flux);
  result.expand_ = std::move(expand);
  return result;
}

Flux Flux::about(double background, double height) const {
  if (!formula_) return *this;
  const auto moved = [&](double origin, double reach) {
    if (const auto coefficients = expand_(origin)) return polynomial(*coefficients);
    Flux flux;
    flux.is_polynomial_ = false;
    flux.constant_ = finite_or_zero(formula_(origin));
    flux.table_ = std::make_shared<FluxTable>(formula_, origin, reach);
    return flux;
  };
  Flux result = moved(background, height);
  result.formula_ = formula_;
  result.expand_ = expand_;
  if (background == 0) return result;
  const Flux from_zero = moved(0, std::abs(background));
  result.potential_constant_ = finite_or_zero(from_zero.potential(simd::Vector2{background})[0] +
                                              from_zero.constant_ * background);
  return result;
}

Flux Flux::centred_on(double level, double height) const {
  if (formula_) return about(level, height);
  // Taylor's shift, by repeated synthetic division.
  std::vector<double> coefficients = flux_;
  for (std::size_t done = 1; done < coefficients.size(); ++done) {
    for (std::size_t j = coefficients.size() - 1; j >= done; --j)
      coefficients[j - 1] += level * coefficients[j];
  }
  return polynomial(std::move(coefficients));
}

void Flux::fill_slopes(const Field& u, Field& slopes) const {
  if (table_) {
    Field values(u.size());
    values.assign(u);
    table_->evaluate({values.data(), padded(u.size())}, nullptr, slopes.data());
    return slopes.zero_padding();
  }
  slopes.zero();
  for (std::size_t j = flux_.size() - 1; j > 0; --j) {
    for (std::size_t i = 0; i < u.size(); ++i)
      slopes[i] = slopes[i] * u[i] + static_cast<double>(j) * flux_[j];
  }
}

void Flux::fill(const Field& u, Field& values) const {
  if (table_) {
    if (&u != &values) values.assign(u);
    return table_->evaluate({values.data(), padded(values.size())});
  }
  specialise([&](const auto& flux) {
    simd::for_each(u.size(), [&]<class V>(std::size_t i) {
      simd::store(values, i, flux.f(simd::load<V>(u, i)));
    });
  });
}

double Flux::rounding(double peak) const {
  double size = 0;
  if (table_) {
    std::array values{-peak, -0.6 * peak, -0.3 * peak, 0.3 * peak, 0.6 * peak, peak};
    table_->flux(values);
    for (const double value : values) size = std::max(size, 3 * std::abs(finite_or_zero(value)));
    return size;
  }
  for (std::size_t j = flux_.size() - 1; j > 0; --j)
    size = (size + static_cast<double>(j) * std::abs(flux_[j])) * peak;
  return size;
}

double Flux::table_mean(double u, double w) const {
  const double gap = w - u;
  if (std::abs(gap) > 0.02 * std::abs(u)) {
    std::array ends{u, w};
    table_->potential(ends);
    return (ends[1] - ends[0]) / gap;
  }
  // Three-point Gauss quadrature is exact to round-off over so short a way.
  const double middle = (u + w) / 2;
  const double side = std::sqrt(0.15) * gap;
  std::array values{middle - side, middle, middle + side};
  table_->flux(values);
  return (5 * values[0] + 8 * values[1] + 5 * values[2]) / 18;
}

}  // namespace gkdv
