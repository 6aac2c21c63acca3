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
/// What the outer quarter of a layer may hold, over the largest anywhere.
constexpr double kCalmEnds = 1e-2;
/// The strong part of a layer is an eighth of it, and needs a point or two.
constexpr double kLeastPointsOfLayer = 8;

/// The largest distance from `level`: in the outer quarters of the layers, and anywhere.
std::pair<double, double> sizes_about(double level, const Grid& grid,
                                      std::span<const double> values) {
  const Grid probes{grid.xmin, grid.xmax, std::ssize(values)};
  std::pair<double, double> sizes{};
  for (std::int64_t i = 0; const double value : values) {
    if (grid.depth(probes.x(i++)) > 0.75 * grid.margin)
      raise_to(sizes.first, std::abs(value - level));
    raise_to(sizes.second, std::abs(value - level));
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
void check_calm_beyond(const WaveAtPoints& wave, const Grid& grid, double t, double level,
                       std::string_view what) {
  constexpr int widths = 4;  // of the domain; one further away is taken never to arrive
  const double inside = sizes_about(level, grid, probed(wave, grid, t)).second;
  for (int width = -widths; width <= widths; ++width) {
    const Grid other{grid.xmin + width * grid.length(), grid.xmax + width * grid.length()};
    const double size = width == 0 ? 0 : sizes_about(level, other, probed(wave, other, t)).second;
    if (std::isfinite(size) && size > kCalmEnds * inside && size > kLeastWave * std::abs(level))
      refuse(
          "the {} has a wave of size {:.3g} outside the domain, between x = {:.6g} and {:.6g}; "
          "widen the domain, or leave that wave out",
          what, size, other.xmin, other.xmax);
  }
}

/// Those of a table, or else at the probes.
std::vector<double> values_of(const InitialData& data, const Grid& grid) {
  if (data.samples.size > 0) {
    std::vector<double> values(static_cast<std::size_t>(data.samples.size));
    data.samples.read(0, values);
    return values;
  }
  const WaveAtPoints plain = [&](std::span<const double> x, double t, std::span<double> u) {
    std::ranges::transform(x, u.begin(), [&](double place) { return data.formula(place, t); });
  };
  return probed(data.perturbation ? perturbed_wave(data, grid) : plain, grid, data.time);
}

void check_calm_data(const InitialData& data, const Grid& grid, double level) {
  if (data.modes.highest > 0)
    refuse(
        "a random sea fills the whole line, and the layer needs calm ends; leave it out, or write "
        "a packet of waves as initial.u0");
  const std::vector<double> values = values_of(data, grid);
  if (data.samples.size > 0) level = values[0];
  if (const auto [at_ends, anywhere] = sizes_about(level, grid, values);
      at_ends > kCalmEnds * anywhere && at_ends > kLeastWave * std::abs(level))
    refuse(
        "the data differs from the level {:.6g} by {:.3g} near an end, and the layer needs one "
        "calm level at both; widen the domain, or let the data return to that level",
        level, at_ends);
  if (data.formula_at_points)
    check_calm_beyond(data.formula_at_points, grid, data.time, level, "data");
}

void check_steady_level(const Row& row, Equation equation) {
  for (const double part : kProbes) {
    equation.set_time(std::lerp(row["time.start"_key], row["time.T"_key], part));
    const double loss = equation.damping ? equation.damping(0, equation.time) * equation.level : 0;
    const std::vector<double> gains =
        equation.forcing ? probed(equation.forcing.values, row.grid(), equation.time)
                         : std::vector<double>(kLayerProbes);
    if (const auto [at_ends, anywhere] = sizes_about(loss, row.grid(), gains);
        at_ends > kCalmEnds * anywhere &&
        at_ends * row.duration() > kLeastWave * std::abs(equation.level))
      refuse(
          "damping or forcing moves the level {:.6g} at the ends, at t = {:.3g}, and the layer "
          "would hold it there; widen the domain, or solve for u less that level",
          equation.level, equation.time);
    if (equation.forcing)
      check_calm_beyond(equation.forcing.values, row.grid(), equation.time, loss, "forcing");
  }
}

/// The root mean square of the wavenumbers, as far as the probes show them. 0 for calm data.
double wavenumber_of(const InitialData& data, const Grid& grid) {
  const std::vector<double> u = values_of(data, grid);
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

void check_layer(const Row& row, Equation equation, InitialData data) {
  const Grid grid = row.grid();
  if (2 * grid.margin >= grid.length())
    refuse("two layers of width {} leave nothing of a domain of length {}; widen the domain",
           grid.margin, grid.length());
  if (row.has("domain.N"_key) && grid.margin < kLeastPointsOfLayer * grid.spacing())
    refuse(
        "a layer of width {} has fewer than {} points; it is a length in x, so widen it, or raise "
        "domain.N",
        grid.margin, kLeastPointsOfLayer);
  data.time = row["time.start"_key];
  equation.set_level(level_at_ends(data, grid));
  if (!data.level) check_calm_data(data, grid, equation.level);
  check_steady_level(row, equation);
}

}  // namespace gkdv
