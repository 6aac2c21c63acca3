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

double wave_height(const Model& model, const Solution& solution) {
  const double mean = solution.integrals.momentum / model.grid().length();
  double height = kLeastWave * solution.integrals.peak;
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
  const double scale = std::max(std::sqrt(overall), kLeastWave * solution.integrals.peak);
  return scale == 0 ? 0 : std::sqrt(in_tail) / scale;
}

}  // namespace gkdv
