#include "base/text.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <set>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "model/structure.hpp"
#include "study/perturbation.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

constexpr std::int64_t kLayerProbes = 509;
/// The strong part of a layer is an eighth of it, and needs a point or two.
constexpr double kLeastPointsOfLayer = 8;

/// The largest distance from the nearer level: in the outer quarters of the layers, and anywhere.
std::pair<double, double> sizes_about(const Levels& levels, const Grid& grid,
                                      std::span<const double> values) {
  const Grid probes{grid.xmin, grid.xmax, std::ssize(values)};
  std::pair<double, double> sizes{0, std::abs(levels.step)};
  for (std::int64_t i = 0; const double value : values) {
    const double x = probes.x(i++);
    const double size = std::abs(value - levels.beside(grid, x));
    if (grid.is_outer(x)) raise_to(sizes.first, size);
    raise_to(sizes.second, size);
  }
  return sizes;
}

std::vector<double> probed(const WaveAtPoints& wave, const Grid& grid, double t) {
  const Grid probes{grid.xmin, grid.xmax, kLayerProbes};
  std::vector<double> x, values(kLayerProbes);
  for (std::int64_t i = 0; i < probes.n; ++i) x.push_back(probes.x(i));
  // The last one looks at the right end itself.
  x.back() = grid.xmax;
  wave(x, t, values);
  return values;
}

/// A wave beyond the ends would be lost in silence, although on the real line it may come in.
void check_calm_beyond(const WaveAtPoints& wave, const Grid& grid, double t, const Levels& levels,
                       std::string_view what) {
  constexpr int widths = 4;  // of the domain; one further away is taken never to arrive
  const double inside = sizes_about(levels, grid, probed(wave, grid, t)).second;
  for (int width = -widths; width <= widths; ++width) {
    const Grid other{grid.xmin + width * grid.length(), grid.xmax + width * grid.length()};
    const double level = width < 0 ? levels.left : levels.right();
    const double size = width == 0 ? 0 : sizes_about({level}, other, probed(wave, other, t)).second;
    if (std::isfinite(size) && size > kCalmEnds * inside && size > kLeastWave * std::abs(level))
      refuse(
          "the {} has a wave of size {:.3g} outside the domain, between x = {:.6g} and {:.6g}; "
          "widen the domain, or leave that wave out",
          what, size, other.xmin, other.xmax);
  }
}

/// Those of a table, or else at the probes.
std::vector<double> probed(const InitialData& data, const Grid& grid) {
  if (data.samples.size > 0) return values_of(data.samples);
  const WaveAtPoints plain = [&](std::span<const double> x, double t, std::span<double> u) {
    std::ranges::transform(x, u.begin(), [&](double place) { return data.formula(place, t); });
  };
  return probed(data.perturbation ? perturbed_wave(data, grid) : plain, grid, data.time);
}

void check_calm_data(const InitialData& data, const Grid& grid, Levels levels) {
  if (data.modes.highest > 0)
    refuse(
        "a random sea fills the whole line, and the layer needs calm ends; leave it out, or write "
        "a packet of waves as initial.u0");
  const std::vector<double> values = probed(data, grid);
  if (data.samples.size > 0) levels = {values[0]};
  if (const auto [at_ends, anywhere] = sizes_about(levels, grid, values);
      at_ends > kCalmEnds * anywhere && at_ends > kLeastWave * std::abs(levels.left))
    refuse(
        "the data is still {:.3g} from a constant level near an end, and the layer needs both ends "
        "calm; widen the domain",
        at_ends);
  // A perturbation may have changed the levels.
  if (data.formula_at_points)
    check_calm_beyond(data.formula_at_points, grid, data.time,
                      levels_of([&](double x) { return data.formula(x, data.time); }, grid),
                      "data");
}

void check_steady_levels(const Row& row, const Equation& equation) {
  const Grid grid = row.grid();
  const Levels& levels = equation.levels;
  const Coefficient right_forcing =
      equation.forcing_in_u ? equation.forcing_in_u.at_level(levels.right()) : equation.forcing;
  for (const double part : kProbes) {
    const double t = std::lerp(row["time.start"_key], row["time.T"_key], part);
    const double damping = equation.damping ? equation.damping(0, t) : 0;
    const Levels losses{damping * levels.left, damping * levels.step};
    const WaveAtPoints gains = [&](std::span<const double> x, double, std::span<double> values) {
      std::ranges::fill(values, 0);
      if (!equation.forcing) return;
      const auto on_left = static_cast<std::size_t>(
          std::ranges::count_if(x, [&](double place) { return grid.is_left(place); }));
      equation.forcing.values(x.first(on_left), t, values.first(on_left));
      right_forcing.values(x.subspan(on_left), t, values.subspan(on_left));
    };
    if (const auto [at_ends, anywhere] = sizes_about(losses, grid, probed(gains, grid, t));
        at_ends > kCalmEnds * anywhere &&
        at_ends * row.duration() > kLeastWave * std::abs(levels.left))
      refuse(
          "damping or forcing moves the level {:.6g}{} at the ends, at t = {:.3g}, and the layer "
          "would hold it there; widen the domain, or solve for u less that level",
          levels.left, equation.has_step() ? fmt::format(" or {:.6g}", levels.right()) : "", t);
    if (equation.forcing) check_calm_beyond(gains, grid, t, losses, "forcing");
  }
}

/// What flows in at an end is carried at the speed of the longest waves.
void check_long_waves(const Equation& equation, const Grid& grid) {
  if (!equation.has_step() || !equation.phase_speed) return;
  const auto from_limit = [&](double k) {
    return std::abs(equation.phase_speed(k, equation.time) -
                    equation.phase_speed(0, equation.time));
  };
  // Even |k|^0.02 comes a tenth nearer to its limit in three decades.
  const double k = grid.wavenumber(1);
  const double rounding = 1e-6 * std::abs(equation.phase_speed(k, equation.time));
  if (!std::isfinite(from_limit(k)) || !(from_limit(1e-3 * k) <= 0.9 * from_limit(k) + rounding))
    refuse(
        "the data has two levels, so equation.phase_speed must tend to its value at k = 0, which "
        "is {}; mend that, or let the data return to one level",
        equation.phase_speed(0, equation.time));
}

/// The root mean square of the wavenumbers, as far as the probes show them. 0 for calm data.
double wavenumber_of(const InitialData& data, const Grid& grid) {
  // A step has waves of all lengths, and most of the longest never move.
  if (data.levels.step != 0) return 0;
  const std::vector<double> u = probed(data, grid);
  double squares = 0;
  double squared_rises = 0;
  for (std::size_t i = 1; i < u.size(); ++i) {
    squares += std::pow(u[i] - u[0], 2);
    squared_rises += std::pow(u[i] - u[i - 1], 2);
  }
  const double spacing = grid.length() / static_cast<double>(u.size());
  // Nothing is known of a wave that changes by its whole size from one probe to the next.
  return squared_rises < squares ? std::sqrt(squared_rises / squares) / spacing : 0;
}

}  // namespace

void note_thin_layers(Study& study) {
  // A layer of width W reflects about exp(-0.8 k W) of a wave.
  constexpr double decay = 0.8;
  constexpr double most_reflected = 0.5;
  constexpr double without_goal = 5e-3;
  std::set<std::int32_t> cases;
  for (const Row& row : study.rows) {
    if (!row.has_layer() || row.has("initial.spectrum"_key) || !cases.insert(row.case_index).second)
      continue;
    try {
      const double k = wavenumber_of(make_run(study, row).problem.initial, row.grid());
      const double reflected = std::exp(-decay * k * row.grid().margin);
      if (k == 0 || reflected < most_reflected) continue;
      const double allowed = std::fmin(row["accuracy.goal"_key], without_goal);
      study.note(fmt::format(
          "{}: the layer is too thin for the data's waves, and reflects about {:.0f}% of what "
          "reaches it; make it about {:.3g} wide, and widen the domain to match",
          study.place(row, "domain.absorbing"_key), 100 * reflected,
          -std::log(allowed) / (decay * k)));
    } catch (const InputError&) {
      // The rank that checks this run refuses it, with the place.
    }
  }
}

void check_layer(const Row& row, Equation equation, const InitialData& data) {
  const Grid grid = row.grid();
  if (2 * grid.margin >= grid.length())
    refuse("two layers of width {} leave nothing of a domain of length {}; widen the domain",
           grid.margin, grid.length());
  if (row.has("domain.N"_key) && grid.margin < kLeastPointsOfLayer * grid.spacing())
    refuse(
        "a layer of width {} has fewer than {} points; it is a length in x, so widen it, or raise "
        "domain.N",
        grid.margin, kLeastPointsOfLayer);
  equation.set_levels(data.levels);
  if (!data.levels_of_samples) check_calm_data(data, grid, equation.levels);
  check_steady_levels(row, equation);
  check_long_waves(equation, grid);
}

}  // namespace gkdv
