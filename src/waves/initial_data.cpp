#include "waves/initial_data.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "measures/crests.hpp"
#include "model/layer.hpp"
#include "model/solution.hpp"
#include "model/structure.hpp"
#include "spectral/resample.hpp"
#include "spectral/whole_transform.hpp"

namespace gkdv {
namespace {

/// Without a background that the waves ride on.
double height(const Range& values) {
  return std::clamp(values.most - values.least, 10 * kLeastWave * values.peak(), values.peak());
}

Field sample(const Modes& modes, Transform& transform) {
  const Layout& layout = transform.layout();
  Spectrum spectrum(layout.modes.size());
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    const std::int64_t mode = std::abs(layout.modes[i]);
    if (mode == 0 || mode > modes.highest || 2 * mode == layout.n) continue;
    spectrum[i] =
        layout.modes[i] > 0 ? modes.coefficient(mode) : std::conj(modes.coefficient(mode));
  }
  Field u(layout.points);
  transform.inverse(spectrum, u);
  return u;
}

Field sample_unperturbed(const InitialData& data, const Model& model, TransformCache& transforms) {
  if (data.modes.highest > 0) return sample(data.modes, model.transform());
  if (!data.formula)
    return sample(data.samples, data.samples_offset, model.transform(), transforms);
  Field u(model.points());
  if (data.formula_at_points) {
    data.formula_at_points(places_of(model), data.time, u.values());
    return u;
  }
  for (std::size_t i = 0; i < u.size(); ++i) u[i] = data.formula(model.x(i), data.time);
  return u;
}

double perturbed(const InitialData& data, double x, double value) {
  double added = 0;
  if (data.perturbation) data.perturbation.fill({&x, 1}, {&value, 1}, {&added, 1});
  return value + added;
}

/// That of periodic data on both sides of its ends, given its `values` on a grid.
Range range_near_ends(const InitialData& data, const Grid& grid, std::span<const double> values) {
  // A formula is read so many periods away, since the domain may cut off its tails.
  constexpr double periods = 1e3;
  constexpr double near = 1.0 / 32;
  const auto points = static_cast<double>(values.size());
  Range found;
  for (const double part : kProbes) {
    for (const double side : {-1, 1}) {
      const auto point =
          static_cast<std::size_t>((1 + side * part * near) * points) % values.size();
      const double x = grid.xmin + side * (periods + part) * grid.length();
      found.add(data.formula ? perturbed(data, x, data.formula(x, data.time)) : values[point]);
    }
  }
  return found;
}

}  // namespace

Samples samples_of(std::vector<double> values) {
  const auto all = std::make_shared<const std::vector<double>>(std::move(values));
  return {std::ssize(*all), [all](std::int64_t first, std::span<double> part) {
            std::copy_n(all->begin() + first, part.size(), part.begin());
          }};
}

std::vector<double> values_of(const Samples& samples) {
  std::vector<double> values(static_cast<std::size_t>(samples.size));
  if (!values.empty()) samples.read(0, values);
  return values;
}

double largest_size(const Modes& modes) {
  // With so many points to the shortest wave, the crests stand out on the grid.
  constexpr std::uint64_t oversampling = 4;
  constexpr std::uint64_t fewest_points = 64;
  const auto points = static_cast<std::int64_t>(std::bit_ceil(
      std::max(oversampling * static_cast<std::uint64_t>(modes.highest), fewest_points)));
  const Model model({}, {0, 1, points}, whole_transform(points), false);
  Solution solution(model);
  solution.u = sample(modes, model.transform());
  update_from_values(model, solution);
  const auto [trough, crest] = WaveExtremes(model).of(solution);
  return std::max(crest.u, -trough.u);
}

Levels levels_at_ends(const InitialData& data, const Grid& grid) {
  // Samples give only the level of the nearer end.
  Levels of_samples = data.levels_of_samples.value_or(Levels());
  if (data.samples.size > 0 && !data.levels_of_samples) data.samples.read(0, {&of_samples.left, 1});
  const auto far_field = [&](double x) {
    return perturbed(data, x,
                     data.formula ? data.formula(x, data.time) : of_samples.beside(grid, x));
  };
  return levels_of(far_field, grid);
}

Levels levels_of_waves(const InitialData& data, const Grid& grid) {
  constexpr std::int64_t probes = 512;
  const std::vector<double> values = sample_whole(data, {grid.xmin, grid.xmax, probes});
  const auto [least, most] = std::ranges::minmax(values);
  const double faintest = kLeastWave * (most - least);
  if (grid.margin > 0)
    return data.levels.step != 0 || std::abs(data.levels.left) > faintest ? data.levels : Levels();
  const Range ends = range_near_ends(data, grid, values);
  const double level = ends.at(0.5);
  return {ends.width() <= faintest && std::abs(level) > faintest ? level : 0};
}

Field sample(const InitialData& data, const Model& model, TransformCache& transforms) {
  const Grid& grid = model.grid();
  Field u = sample_unperturbed(data, model, transforms);
  const auto add_step_back = [&](double step) {
    for (std::size_t i = 0; step != 0 && i < u.size(); ++i)
      u[i] += step * step_back(grid, model.x(i));
  };
  if (data.perturbation) {
    if (data.levels_of_samples) add_step_back(-data.levels_of_samples->step);
    std::vector<double> added(u.size());
    data.perturbation.fill(places_of(model), u.values(), added);
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += added[i];
  }
  if (grid.margin == 0) return u;
  const Levels& levels = data.levels;
  if (data.formula || data.perturbation) add_step_back(levels.step);
  // A step's tails are often wide. Cut off at the ends they would leave a jump that no grid holds,
  // so they fade out in the outer half of the layer, which would damp them at once.
  const Grid outer{grid.xmin, grid.xmax, grid.n, grid.margin / 2};
  for (std::size_t i = 0; levels.step != 0 && i < u.size(); ++i)
    u[i] =
        std::lerp(calm_level(levels, grid, model.x(i)), u[i], interior_window(outer, model.x(i)));
  return u;
}

std::vector<double> sample_whole(const InitialData& data, const Grid& grid) {
  TransformCache serial;
  const Field u = sample(data, Model({}, grid, whole_transform(grid.n), false), serial);
  return {u.values().begin(), u.values().end()};
}

void sample_exact(const InitialData& data, const Model& model, double t, Field& u) {
  // At first the formula itself, so that the error starts at exactly zero.
  if (data.exact_on_grid && t != data.time)
    return data.exact_on_grid(model.grid(), model.first_point(), t, u.values());
  for (std::size_t i = 0; i < u.size(); ++i) u[i] = data.exact(model.x(i), t);
}

Field sample(const Samples& samples, double offset, Transform& to, TransformCache& transforms) {
  const auto other = samples.size == to.layout().n ? nullptr : transforms.get(samples.size);
  Transform& from = other ? *other : to;
  Field values(from.layout().points);
  samples.read(from.layout().first_point, values.values());
  return resample(values, from, to, offset);
}

double seam_mismatch(const WaveAtPoints& wave_at_points, double t, const Grid& grid) {
  const Grid probes{grid.xmin, grid.xmax, std::min<std::int64_t>(grid.n, 1 << 14)};
  std::vector<double> places(static_cast<std::size_t>(probes.n + 1)), u(places.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    places[i] = probes.x(static_cast<std::int64_t>(i));
  wave_at_points(places, t, u);
  double steepest = 0;
  Range values{u[0], u[0]};
  for (std::size_t i = 1; i < u.size(); ++i) {
    values.add(u[i]);
    steepest = std::max(steepest, std::abs(u[i] - u[i - 1]) / probes.spacing());
  }
  const auto wave = [&](double x, double time) {
    double value = 0;
    wave_at_points({&x, 1}, time, {&value, 1});
    return value;
  };
  // The far tail of a pulse is so near to underflow that its slopes have no digits.
  constexpr double least_peak = 1e-280;
  if (values.peak() < least_peak) return 0;

  // One-sided, because a formula need not make sense outside the domain.
  const auto slope = [&](double x, double step) {
    return (4 * wave(x + step, t) - wave(x + 2 * step, t) - 3 * wave(x, t)) / (2 * step);
  };
  const double step = 1e-4 * probes.spacing();
  const double jump = std::abs(wave(grid.xmax, t) - wave(grid.xmin, t)) / height(values);
  const double kink = std::abs(slope(grid.xmax, -step) - slope(grid.xmin, step));
  const double kink_of_rounding =
      1e-13 * (values.peak() + steepest * (std::abs(grid.xmin) + std::abs(grid.xmax))) / step;
  const double mismatch =
      kink > kink_of_rounding ? std::max(jump, kink / std::max(steepest, kink)) : jump;
  return std::isfinite(mismatch) ? mismatch : 1;
}

double seam_mismatch(std::span<const double> period) {
  // Tenth differences: those of resolved data are tiny, so that even a slight kink stands out.
  constexpr std::size_t order = 10;
  const std::size_t n = period.size();
  if (n < 3 * order) return 0;
  Range values;
  double inside = 0;
  double across = 0;
  for (std::size_t i = 0; i < n; ++i) {
    double difference = 0;
    double binomial = 1;
    for (std::size_t j = 0; j <= order; ++j) {
      difference += binomial * period[(i + j) % n];
      binomial *= -static_cast<double>(order - j) / static_cast<double>(j + 1);
    }
    double& largest = i + order < n ? inside : across;
    largest = std::max(largest, std::abs(difference));
    values.add(period[i]);
  }
  constexpr double difference_of_unit_jump = 126;
  return across > 5 * inside ? across / difference_of_unit_jump / height(values) : 0;
}

}  // namespace gkdv
