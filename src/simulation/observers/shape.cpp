#include "simulation/observers/shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

namespace gkdv {

void Shape::declare(Quantities& quantities) const {
  quantities.series.insert(
      quantities.series.end(),
      {{"max_abs_u", "largest absolute value of u",
        [this](const Integrator&) { return range_.peak(); }},
       Quantity::kept("max_u", "greatest u on the grid", range_.most),
       Quantity::kept("min_u", "least u on the grid", range_.least),
       Quantity::kept("peak_x", "the grid point at which u is greatest", peak_x_),
       Quantity::kept("skewness", "skewness of u about its mean", skewness_),
       Quantity::kept("kurtosis", "kurtosis of u about its mean; 3 for a Gaussian", kurtosis_)});
  quantities.columns.insert(
      quantities.columns.end(),
      {Quantity::kept("highest_u", "greatest u at any sample", highest_),
       Quantity::kept("lowest_u", "least u at any sample", lowest_),
       Quantity::kept("final_skewness", "skewness of u at the time reached", skewness_),
       Quantity::kept("final_kurtosis", "kurtosis of u at the time reached", kurtosis_)});
}

void Shape::sample(const Integrator& now) {
  range_ = range_of(now.model(), now.u());
  highest_ = std::fmax(highest_, range_.most);
  lowest_ = std::fmin(lowest_, range_.least);
  peak_x_ = skewness_ = kurtosis_ = kNoValue;
  const double round_off =
      1e-13 * (now.state().integrals.peak + std::abs(now.model().background()));
  if (range_.most - range_.least > round_off) find_moments(now.model(), now.state());
}

void Shape::find_moments(const Model& model, const Solution& solution) {
  const double mean = solution.integrals.momentum / model.grid().length();
  const auto u = solution.u.values();
  const double unit = 1 / (range_.most - range_.least);
  std::array<double, 3> sums{};
  constexpr double lowest = std::numeric_limits<double>::lowest();
  double highest = lowest;
  simd::run([&]<class V>() {
    V second{}, third{}, fourth{}, most = lowest + V{};
    for (std::size_t i = 0; i < u.size(); i += simd::kWidth<V>) {
      const V wave = (simd::load<V>(solution.u, i, mean) - mean) * unit;
      second += wave * wave;
      third += wave * wave * wave;
      fourth += wave * wave * (wave * wave);
      const V value = simd::load<V>(solution.u, i, lowest);
      most = value > most ? value : most;
    }
    sums = {simd::sum(second), simd::sum(third), simd::sum(fourth)};
    highest = simd::greatest(most);
  });
  const auto peak = static_cast<std::size_t>(std::ranges::find(u, highest) - u.begin());
  double top = highest;
  model.transform().reduce(sums, {&top, 1});
  double leftmost = peak < u.size() && highest == top ? -model.x(peak) : lowest;
  model.transform().reduce({}, {&leftmost, 1});
  const double variance = sums[0] * model.inverse_n();
  peak_x_ = 0 - leftmost;
  skewness_ = sums[1] / sums[0] / std::sqrt(variance);
  kurtosis_ = sums[2] / sums[0] / variance;
}

void Shape::transfer(const Integrator& /*now*/, const Archive& archive) {
  archive("highest_u", highest_);
  archive("lowest_u", lowest_);
  archive("skewness", skewness_);
  archive("kurtosis", kurtosis_);
}

}  // namespace gkdv
