#include "model/solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>

namespace gkdv {
namespace {

using simd::kWidth;
using simd::load;

void integrate(const Model& model, Solution& solution) {
  std::array<double, 5> sums{};
  double peak = 0;
  model.flux().specialise([&](const auto& flux) {
    simd::run([&]<class V>() {
      V momentum{}, mass{}, kinetic{}, potential{}, size{};
      simd::Largest<V> largest;
      for (std::size_t i = 0; i < solution.u.size(); i += kWidth<V>) {
        const V u = load<V>(solution.u, i);
        const V density = flux.potential(u);
        momentum += u;
        mass += u * u;
        potential += density;
        size += simd::abs(density);
        largest.add(u);
      }
      for (std::size_t i = 0; i < solution.hat.size(); i += kWidth<V>) {
        const auto c = load<V>(solution.hat, i);
        kinetic += load<V>(model.weight(), i) * load<V>(model.stiffness(), i) * dot(c, c);
      }
      sums = {simd::sum(momentum), simd::sum(mass), simd::sum(kinetic), simd::sum(potential),
              simd::sum(size)};
      peak = largest.value();
    });
  });
  model.transform().reduce(sums, {&peak, 1});
  const double h = model.grid().spacing();
  solution.integrals = {h * sums[0], h * sums[1], sums[2] / 2, h * sums[3], h * sums[4], peak};
}

}  // namespace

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

namespace {

double least_wave(const Model& model, const Solution& solution) {
  return kLeastWave * (solution.integrals.peak + std::abs(model.background()));
}

}  // namespace

Range range_of(const Model& model, const Field& u) {
  Range range;
  for (const double value : u.values()) range.add(value);
  std::array ends{-range.least, range.most};
  model.transform().reduce({}, ends);
  return {-ends[0], ends[1]};
}

Scales wave_scales(const Model& model, const Solution& solution) {
  const Integrals& whole = solution.integrals;
  const simd::Vector2 mean{whole.momentum / model.grid().length()};
  const double potential = model.flux().potential(mean)[0];
  const double flux = model.flux().f(mean)[0];
  std::array<double, 2> sums{};
  for (const double u : solution.u.values()) {
    const double wave = u - mean[0];
    sums[0] += wave * wave;
    sums[1] += std::abs(model.flux().potential(simd::Vector2{u})[0] - potential - flux * wave);
  }
  model.transform().reduce(sums, {});
  // Constant data has no waves, and its invariants change by their round-off.
  constexpr double round_off = 1e-9;
  const double h = model.grid().spacing();
  const double least_mass = std::pow(least_wave(model, solution), 2) * model.grid().length();
  const double least_kinetic =
      least_mass * std::abs(model.frequency_of(1) / model.grid().wavenumber(1));
  return {h * sums[0] + round_off * whole.mass + least_mass,
          std::abs(whole.kinetic) + h * sums[1] + round_off * whole.energy_scale() + least_kinetic};
}

double wave_height(const Model& model, const Solution& solution) {
  const double mean = solution.integrals.momentum / model.grid().length();
  double height = least_wave(model, solution);
  for (const double value : solution.u.values()) height = std::max(height, std::abs(value - mean));
  model.transform().reduce({}, {&height, 1});
  return height;
}

double spectral_tail(const Model& model, const Solution& solution) {
  // At least two modes, because symmetric data may have only even or only odd ones.
  const std::int64_t tail_from =
      model.highest_mode() - std::max<std::int64_t>(model.highest_mode() / 10, 1);
  const auto& modes = model.transform().layout().modes;
  std::array<double, 2> largest{};
  auto& [in_tail, overall] = largest;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double power = std::norm(solution.hat[i]);
    if (modes[i] != 0) overall = std::max(overall, power);
    if (modes[i] != 0 && std::abs(modes[i]) >= tail_from) in_tail = std::max(in_tail, power);
  }
  model.transform().reduce({}, largest);
  const double scale = std::max(std::sqrt(overall), least_wave(model, solution));
  return scale == 0 ? 0 : std::sqrt(in_tail) / scale;
}

}  // namespace gkdv
