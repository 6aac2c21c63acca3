#include "simulation/response.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <tuple>
#include <utility>

namespace gkdv {
namespace {

/// What a flux that depends on x adds to u_t where u is level.
Spectrum source_of_flux(const Model& model, double t) {
  Spectrum source(model.modes());
  const Equation& equation = model.equation();
  if (!equation.varying_flux.uses_x) return source;
  Field values(model.points());
  const WaveAtPoints flux = equation.varying_flux.at_level(equation.levels.left).values;
  // What holds a step back also takes up a jump of the flux.
  (equation.has_step() ? with_step_back(flux, model.grid(), t) : flux)(places_of(model), t,
                                                                       values.values());
  model.transform().forward(values, source);
  for (std::size_t i = 0; i < source.size(); ++i) source[i] *= model.flux_factor(i);
  return source;
}

}  // namespace

ForcingSample sample_forcing(const Coefficient& forcing, const Range& domain, double t,
                             double place) {
  ForcingSample x, values;
  const Grid grid{domain.least, domain.most, std::ssize(x)};
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = grid.x(static_cast<std::int64_t>(i));
  x[0] = place;
  forcing.values(x, t, values);
  return values;
}

double largest_gap(const ForcingSample& a, const ForcingSample& b) {
  double gap = 0;
  for (std::size_t i = 0; i < a.size(); ++i) raise_to(gap, std::abs(a[i] - b[i]));
  return gap;
}

PeakForcing scan_forcing(const Problem& problem, std::int64_t times) {
  const Equation& equation = problem.equation;
  const Coefficient source =
      equation.forcing ? equation.forcing : equation.varying_flux.at_level(equation.levels.left);
  const auto count = static_cast<double>(source.uses_t ? times : 1);
  double largest = 0;
  double when = problem.start_time;
  double fastest = 0;
  ForcingSample before;
  for (int j = 0; j < count; ++j) {
    const double t = std::lerp(problem.start_time, problem.end_time, (j + 0.5) / count);
    const ForcingSample now = sample_forcing(source, problem.box().x, t, problem.xmin);
    if (const double size = largest_gap(now); size > largest)
      std::tie(largest, when) = std::pair(size, t);
    if (j > 0) raise_to(fastest, largest_gap(now, before));
    before = now;
  }
  const double radians = largest > 0 ? count * fastest / largest : 0;
  return {when, problem.duration() / (1 + radians)};
}

void add_response(const Model& model, const PeakForcing& peak_forcing, Solution& solution) {
  Forcing forcing(model, 1, Forcing::Terms::given);
  forcing.evaluate(0, peak_forcing.t);
  const Spectrum of_flux = source_of_flux(model, peak_forcing.t);
  Spectrum copy(model.modes());
  for (std::size_t i = 0; i < model.modes(); ++i) {
    const std::complex<double> data = solution.hat[i];
    const std::complex<double> response =
        (of_flux[i] + (forcing[0] != nullptr ? (*forcing[0])[i] : 0)) /
        std::max(std::abs(model.rate(i)), 1 / peak_forcing.duration);
    copy[i] = solution.hat[i] = std::abs(response) > std::abs(data) ? response : data;
  }
  update_from_spectrum(model, solution, copy);
}

}  // namespace gkdv
