#include "model/layer.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <utility>

#include "model/step_back.hpp"

namespace gkdv {
namespace {

/// A wave is stopped once it has fallen to this part of the largest.
constexpr double kStopped = 1e-13;
/// The flux makes waves that the data lacks. They are taken to be up to so many times as quick as
/// it carries a crest, and as large as any.
constexpr double kSpeedOfNewWaves = 10;
/// A margin for what else the data does not show. Too strong a layer does little harm.
constexpr double kMarginOfStrength = 2;
/// Rates that depend on t are read at so many times.
constexpr int kProbesOfSpeeds = 8;

/// The largest |f'(u)|, from the waves' mean to their crests and troughs.
double advection_speed(const Model& model, const Solution& waves) {
  const Range range = range_of(model, waves.u);
  if (model.varying_flux() != nullptr)
    return std::fmax(model.varying_flux()->slopes(range, 2).peak(), 0);
  const simd::Vector2 ends = model.flux().f(simd::Vector2{range.least, range.most});
  const double middle = model.flux().f(simd::Vector2{range.at(0.5)})[0];
  return std::fmax(
      2 * std::max(std::abs(ends[1] - middle), std::abs(middle - ends[0])) / range.width(), 0);
}

}  // namespace

double layer_strength(const Model& model, const Solution& waves, const Range& times) {
  const Grid& grid = model.grid();
  double largest = 0;
  for (std::size_t i = 0; i < model.modes(); ++i)
    raise_to(largest, model.mode_sizes()[i] > 0 ? std::abs(waves.hat[i]) : 0);
  model.transform().reduce({}, {&largest, 1});
  const double least =
      std::max(kStopped * largest, std::numeric_limits<double>::epsilon() *
                                       (waves.integrals.peak + std::abs(model.background())));

  Equation equation = model.equation();
  const double slowest =
      std::max(kSpeedOfNewWaves * advection_speed(model, waves) / equation.inertia_at(0),
               grid.length() / times.width());
  double needed = -std::log(kStopped) * slowest;
  const double first = grid.wavenumber(1);
  for (int probe = equation.has_timed_rates() ? kProbesOfSpeeds : 0; probe >= 0; --probe) {
    equation.set_time(times.at(static_cast<double>(probe) / kProbesOfSpeeds));
    for (std::size_t i = 0; i < model.modes(); ++i) {
      const double size = std::abs(waves.hat[i]);
      const double k = model.wavenumber(i);
      if (k == 0 || size <= least) continue;
      const double group_speed = (equation.frequency(k) - equation.frequency(k + first)) / first;
      raise_to(needed, std::abs(group_speed) * std::log(size / least));
    }
  }
  model.transform().reduce({}, {&needed, 1});
  return std::exp2(std::ceil(std::log2(kMarginOfStrength * needed)));
}

double interior_window(const Grid& grid, double x) {
  // It then reaches 0 and 1 to round-off.
  constexpr double steepness = 12;
  return grid.margin > 0 ? std::erfc(steepness * (grid.depth(x) / grid.margin - 0.5)) / 2 : 1;
}

Layer::Layer(const Model& model, double strength)
    : model_(model),
      rates_(model.points()),
      losses_(model.points()),
      levels_(model.points()),
      work_(model.modes()) {
  const Grid& grid = model.grid();
  const double width = gaussian_width(grid);
  for (std::size_t i = 0; i < rates_.size(); ++i) {
    levels_[i] = calm_level(model.equation().levels, grid, model.x(i)) - model.background();
    const double from_end = (grid.margin - grid.depth(model.x(i))) / width;
    if (!grid.is_interior(model.x(i)))
      rates_[i] = strength * std::numbers::inv_sqrtpi / width * std::exp(-from_end * from_end);
  }
}

void Layer::absorb(double dt, Solution& solution) {
  if (std::exchange(dt_, dt) != dt) {
    for (std::size_t i = 0; i < rates_.size(); ++i) losses_[i] = -std::expm1(-rates_[i] * dt);
  }
  simd::for_each(rates_.size(), [&]<class V>(std::size_t i) {
    const V u = simd::load<V>(solution.u, i);
    simd::store(solution.u, i, u - simd::load<V>(losses_, i) * (u - simd::load<V>(levels_, i)));
  });
  if (model_.highest_mode() == model_.grid().n / 2) return update_from_values(model_, solution);
  analyse(model_, solution.u, solution.hat);
  work_.assign(solution.hat);
  update_from_spectrum(model_, solution, work_);
}

}  // namespace gkdv
