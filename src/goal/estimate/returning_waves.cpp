#include "goal/estimate/returning_waves.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

#include "goal/assumptions.hpp"

namespace gkdv {
namespace {

/// Whether a wave with these speeds goes further than `way` in one direction, and then back.
bool comes_back(std::span<const double> speeds, double dt, double way) {
  for (const double sign : {1.0, -1.0}) {
    double place = 0;
    double hindmost = 0;
    double turn = kNoValue;
    for (const double speed : speeds) {
      place += sign * speed * dt;
      hindmost = std::min(hindmost, place);
      if (place - hindmost > way) turn = std::fmax(turn, place);
      if (turn - place > way) return true;
    }
  }
  return false;
}

/// With the current of this end.
double returning_at(double end, const Problem& problem, const APrioriAnalysis& analysis) {
  const auto probes =
      static_cast<std::size_t>(std::clamp(analysis.forcing.base_frequency * problem.duration(),
                                          kReadingsOfSpeeds.least, kReadingsOfSpeeds.most));
  const double dt = problem.duration() / static_cast<double>(probes);
  const auto time = [&](std::size_t probe) {
    return problem.start_time + (static_cast<double>(probe) + 0.5) * dt;
  };
  Equation equation = problem.equation;
  std::vector<double> current(probes), speeds(probes);
  if (equation.varying_flux) {
    const double rise = 1e-6 * analysis.height;  // for the flux's slope, to a few digits
    const double level = equation.levels.beside(problem.grid(0), end);
    const Coefficient calm = equation.varying_flux.at_level(level);
    const Coefficient raised = equation.varying_flux.at_level(level + rise);
    for (std::size_t probe = 0; probe < probes; ++probe)
      current[probe] = (raised(end, time(probe)) - calm(end, time(probe))) / rise;
  }
  // Waves are hardly damped in the inner half of a layer.
  const double way = (problem.absorbing + (problem.xmax - problem.xmin) / 2) / 2;
  double height = 0;
  for (std::size_t band = 1; band < analysis.dispersion.bands; ++band) {
    const double waves = analysis.waves[band] + analysis.forced.response[band];
    if (waves <= analysis.noise) continue;
    const double k = problem.wavenumber(BandSpectrum::first_mode(band));
    const double next = k + problem.wavenumber(1);
    for (std::size_t probe = 0; probe < probes; ++probe) {
      equation.set_time(time(probe));
      speeds[probe] =
          (equation.frequency(k) - equation.frequency(next) +
           current[probe] * (equation.advection_rate(next) - equation.advection_rate(k))) /
          (next - k);
    }
    if (comes_back(speeds, dt, way)) height += waves;
  }
  return height;
}

}  // namespace

double returning_waves(const Problem& problem, const APrioriAnalysis& analysis) {
  if (problem.absorbing == 0 || !problem.equation.is_timed()) return 0;
  const double at_left = returning_at(problem.xmin, problem, analysis);
  // Only a varying flux tells the ends apart.
  if (!problem.equation.varying_flux) return at_left;
  return std::max(at_left, returning_at(problem.xmax, problem, analysis));
}

}  // namespace gkdv
