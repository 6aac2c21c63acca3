#include "model/solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <string>

#include "model/layer.hpp"

namespace gkdv {
namespace {

using simd::kWidth;
using simd::load;

/// This rank's share, from mode number `first` on.
double mass_of_modes(const Model& model, const Spectrum& hat, double first) {
  return simd::sum_of(hat.size(), [&]<class V>(std::size_t i) {
    const auto c = load<V>(hat, i);
    return load<V>(model.mode_sizes(), i) >= first ? load<V>(model.mass_weight(), i) * dot(c, c)
                                                   : V{};
  });
}

/// This rank's sum of |F(u)|, less the tangent of F at `level`.
double potential_of_waves(const Model& model, const Field& u, double level) {
  double sum = 0;
  if (const VaryingFlux* varying = model.varying_flux()) {
    Field calm(u.size()), mean(u.size());
    std::ranges::fill(calm.values(), level);
    varying->fill_mean(calm, u, mean);
    varying->fill(calm, calm);
    for (std::size_t i = 0; i < u.size(); ++i)
      sum += std::abs((mean[i] - calm[i]) * (u[i] - level));
    return sum;
  }
  const double potential = model.flux().potential(simd::Vector2{level})[0];
  const double flux = model.flux().f(simd::Vector2{level})[0];
  for (const double value : u.values())
    sum += std::abs(model.flux().potential(simd::Vector2{value})[0] - potential -
                    flux * (value - level));
  return sum;
}

/// The integral of the square of the derivative.
double squared_slope(const Field& values, const Grid& grid, Transform& transform) {
  const auto& modes = transform.layout().modes;
  Spectrum spectrum(modes.size());
  transform.forward(values, spectrum);
  double sum = 0;
  for (std::size_t i = 0; i < modes.size(); ++i)
    sum += (2 * std::int64_t{modes[i]} == grid.n ? 1 : 2) *
           std::norm(grid.wavenumber(modes[i]) * spectrum[i]);
  transform.reduce({&sum, 1}, {});
  return sum * grid.spacing() / static_cast<double>(grid.n);
}

/// The `values` need not be periodic, and are destroyed.
double squared_slope_of_interior(Field& values, const Grid& grid, Transform& transform) {
  const Layout& layout = transform.layout();
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= interior_window(grid, grid.x(layout.first_point + static_cast<std::int64_t>(i)));
  Spectrum spectrum(layout.modes.size());
  transform.forward(values, spectrum);
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    const double k =
        2 * std::int64_t{layout.modes[i]} == grid.n ? 0 : grid.wavenumber(layout.modes[i]);
    spectrum[i] *= std::complex(0.0, k / static_cast<double>(grid.n));
  }
  transform.inverse(spectrum, values);
  return std::pow(difference(values, Field(values.size()), grid, transform).l2, 2);
}

double least_wave(const Model& model, const Solution& solution) {
  return kLeastWave * (solution.integrals.peak + std::abs(model.background()));
}

}  // namespace

void integrate(const Model& model, Solution& solution) {
  const Field* varying =
      model.varying_flux() != nullptr ? &model.varying_flux()->potential(solution.u) : nullptr;
  simd::Totals<4> of_points;
  model.flux().specialise([&](const auto& flux) {
    of_points = simd::total<4>(solution.u.size(), [&]<class V>(std::size_t from, std::size_t to) {
      V momentum{}, mass{}, potential{}, size{};
      simd::Largest<V> largest;
      for (std::size_t i = from; i < to; i += kWidth<V>) {
        const V u = load<V>(solution.u, i);
        const V density = varying != nullptr ? load<V>(*varying, i) : flux.potential(u);
        momentum += u;
        mass += u * u;
        potential += density;
        size += simd::abs(density);
        largest.add(u);
      }
      return simd::Totals<4>{
          {simd::sum(momentum), simd::sum(mass), simd::sum(potential), simd::sum(size)},
          largest.value()};
    });
  });
  const double kinetic = simd::sum_of(solution.hat.size(), [&]<class V>(std::size_t i) {
    const auto c = load<V>(solution.hat, i);
    return load<V>(model.weight(), i) * load<V>(model.dispersion_symbol(), i) * dot(c, c);
  });
  const double h = model.grid().spacing();
  const auto [momentum, squares, potential, size] = of_points.sums;
  const double mass =
      model.equation().inertia ? mass_of_modes(model, solution.hat, 0) : h * squares;
  std::array sums{h * momentum, mass, kinetic / 2, h * potential, h * size};
  model.transform().reduce(sums, {&of_points.largest, 1});
  solution.integrals = {sums[0], sums[1], sums[2], sums[3], sums[4], of_points.largest};
}

void Integrals::transfer(const Archive& archive, const std::string& prefix) {
  archive(prefix + "momentum", momentum);
  archive(prefix + "mass", mass);
  archive(prefix + "kinetic", kinetic);
  archive(prefix + "potential", potential);
  archive(prefix + "potential_size", potential_size);
  archive(prefix + "peak", peak);
}

void analyse(const Model& model, const Field& u, Spectrum& hat) {
  model.transform().forward(u, hat);
  const auto& modes = model.transform().layout().modes;
  for (std::size_t i = 0; i < modes.size(); ++i)
    hat[i] *= std::abs(modes[i]) <= model.highest_mode() ? model.inverse_n() : 0;
}

void update_from_values(const Model& model, Solution& solution) {
  analyse(model, solution.u, solution.hat);
  if (model.highest_mode() == model.grid().n / 2) return integrate(model, solution);
  Spectrum copy(model.modes());
  copy.assign(solution.hat);
  update_from_spectrum(model, solution, copy);
}

void update_from_spectrum(const Model& model, Solution& solution, Spectrum& copy) {
  model.transform().inverse(copy, solution.u);
  integrate(model, solution);
}

Range over_ranks(Transform& transform, const Range& own) {
  std::array ends{-own.least, own.most};
  transform.reduce({}, ends);
  return {-ends[0], ends[1]};
}

Range range_of(Transform& transform, const Field& u) {
  Range range;
  simd::run([&]<class V>() {
    V least = range.least + V{}, most = range.most + V{};
    for (std::size_t i = 0; i < u.size(); i += kWidth<V>) {
      const V value = load<V>(u, i, u[0]);
      least = value < least ? value : least;
      most = value > most ? value : most;
    }
    range = {-simd::greatest(-least), simd::greatest(most)};
  });
  return over_ranks(transform, range);
}

void add_noise(const Model& model, double size, Field& u) {
  for (std::size_t i = 0; i < u.size(); ++i) {
    const auto point = static_cast<double>(model.first_point()) + static_cast<double>(i);
    u[i] += size * std::sin(point * point);
  }
}

double variance_of(const Model& model, const Field& u) {
  double sum = std::accumulate(u.values().begin(), u.values().end(), 0.0);
  model.transform().reduce({&sum, 1}, {});
  double squares = 0;
  for (const double value : u.values()) squares += std::pow(value - sum * model.inverse_n(), 2);
  model.transform().reduce({&squares, 1}, {});
  return squares * model.inverse_n();
}

Scales wave_scales(const Model& model, const Solution& solution) {
  const Integrals& whole = solution.integrals;
  const double mean = whole.momentum / model.grid().length();
  std::array<double, 2> sums{0, potential_of_waves(model, solution.u, mean)};
  for (const double u : solution.u.values()) sums[0] += (u - mean) * (u - mean);
  const double h = model.grid().spacing();
  if (model.equation().inertia) sums[0] = mass_of_modes(model, solution.hat, 1) / h;
  model.transform().reduce(sums, {});
  // Constant data has no waves, and its invariants change by their round-off.
  constexpr double round_off = 1e-9;
  const double least_mass = std::pow(least_wave(model, solution), 2) * model.grid().length() *
                            model.equation().inertia_at(0);
  const double least_kinetic =
      least_mass * std::abs(model.frequency_of(1) / model.grid().wavenumber(1));
  return {h * sums[0] + round_off * whole.mass + least_mass,
          std::abs(whole.kinetic) + h * sums[1] + round_off * whole.energy_scale() + least_kinetic};
}

double wave_height(const Model& model, const Solution& solution) {
  const double mean = solution.integrals.momentum / model.grid().length();
  const Range range = range_of(model, solution.u);
  return std::max({least_wave(model, solution), range.most - mean, mean - range.least});
}

double grown_height(const Model& model, const Solution& solution, double first_momentum) {
  const double rise =
      std::abs(solution.integrals.momentum - first_momentum) / model.grid().length();
  return std::max(wave_height(model, solution), kShareOfRise * rise);
}

double typical_speed(const Model& model, const Solution& solution) {
  const auto secant = [&](double from, double to) {
    const auto f = model.flux().f(simd::Vector2{from, to});
    return (f[1] - f[0]) / (to - from);
  };
  const Range range = range_of(model, solution.u);
  const double mean = solution.integrals.momentum / model.grid().length();
  const double near = (range.most - range.least) / 16;
  const double at_mean =
      secant(std::max(mean - near, range.least), std::min(mean + near, range.most));
  // Leaning further towards the crests would slow the iteration where the water is calm.
  const double speed = 0.6 * at_mean + 0.4 * secant(range.least, range.most);
  return std::isfinite(speed) ? speed : 0;
}

double typical_wavenumber(const Model& model, const Solution& solution) {
  std::array<double, 2> sums{};
  const auto& modes = model.transform().layout().modes;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double power = modes[i] != 0 ? std::norm(solution.hat[i]) : 0;
    sums[0] += power;
    sums[1] += power * std::pow(model.grid().wavenumber(modes[i]), 2);
  }
  model.transform().reduce(sums, {});
  return sums[0] > 0 ? std::sqrt(sums[1] / sums[0]) : 0;
}

double spectral_tail(const Model& model, const Solution& solution) {
  // At least two modes, because symmetric data may have only even or only odd ones.
  const std::int64_t tail_from =
      model.highest_mode() - std::max<std::int64_t>(model.highest_mode() / 10, 1);
  std::array<double, 2> largest{};
  auto& [in_tail, overall] = largest;
  simd::run([&]<class V>() {
    simd::Largest<V> of_tail, of_all;
    for (std::size_t i = 0; i < solution.hat.size(); i += kWidth<V>) {
      const auto c = load<V>(solution.hat, i);
      const V mode = load<V>(model.mode_sizes(), i);
      const V power = mode > 0 ? dot(c, c) : V{};
      of_all.add(power);
      of_tail.add(mode >= static_cast<double>(tail_from) ? power : V{});
    }
    largest = {of_tail.value(), of_all.value()};
  });
  model.transform().reduce({}, largest);
  const double scale = std::max(std::sqrt(overall), least_wave(model, solution));
  return scale == 0 ? 0 : std::sqrt(in_tail) / scale;
}

ErrorNorms difference(const Field& a, const Field& b, const Grid& grid, Transform& transform) {
  const std::int64_t first = transform.layout().first_point;
  double squares = 0;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!grid.is_interior(grid.x(first + static_cast<std::int64_t>(i)))) continue;
    const double gap = std::abs(a[i] - b[i]);
    squares += gap * gap;
    largest = std::max(largest, gap);
  }
  transform.reduce({&squares, 1}, {&largest, 1});
  return std::isnan(squares) ? ErrorNorms{}
                             : ErrorNorms{largest, std::sqrt(grid.spacing() * squares)};
}

ErrorNorms difference_with_slope(const Field& a, const Field& b, const Grid& grid,
                                 Transform& transform) {
  ErrorNorms norms = difference(a, b, grid, transform);
  Field gap(a.size());
  for (std::size_t i = 0; i < gap.size(); ++i) gap[i] = a[i] - b[i];
  double of_slope = 0;
  transform.uncounted([&] {
    of_slope = grid.margin > 0 ? squared_slope_of_interior(gap, grid, transform)
                               : squared_slope(gap, grid, transform);
  });
  norms.h1 = std::sqrt(norms.l2 * norms.l2 + of_slope);
  return norms;
}

}  // namespace gkdv
