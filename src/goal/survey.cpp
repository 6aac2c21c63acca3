#include "goal/survey.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <vector>

#include "model/background.hpp"
#include "simulation/response.hpp"

namespace gkdv {
namespace {

/// A formula's value is rounded in each of its several operations.
constexpr double kDataRounding = 8 * std::numeric_limits<double>::epsilon();
/// The forcing is looked at so many times.
constexpr std::int64_t kForcingLooks = 1024;
/// The survey's grid is refined by this factor, until it leaves out less than this part of the
/// goal.
constexpr std::int64_t kRefinement = 4;
constexpr double kShareOfGoal = 0.05;
/// A flux blows up if it grows at least like u^5. This power parts that from u^4.
constexpr double kCriticalGrowth = 4.5;

/// A mode that is bound to a soliton moves no faster than the flux can carry it. What changes
/// faster than that is free. Bands are compared, since single modes of several solitons interfere.
void find_waves(const Model& model, const Solution& solution, const Spectrum& slope,
                double duration, Survey& survey) {
  Field work(model.points());
  Spectrum flux(model.modes());
  model.transform_flux(solution.u, work, flux);
  const double noise = survey.noise * std::sqrt(model.inverse_n());
  // The harmonics of a wave packet travel with it.
  const auto carrier = static_cast<std::int64_t>(survey.wavenumber / model.grid().wavenumber(1));
  const double packet_speed =
      std::abs(model.frequency_of(carrier + 1) - model.frequency_of(carrier)) /
      model.grid().wavenumber(1);
  std::array<double, BandSpectrum::kBands> change{}, carried{};
  std::vector<double> amplitudes(model.modes());
  const auto& modes = model.transform().layout().modes;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double k = model.wavenumber(i);
    const double rate = std::max(
        {std::sqrt(std::norm(model.rate(i))), k * survey.nonlinearity.speed, 1 / duration});
    const auto driven = model.flux_factor(i) * flux[i];
    const double size = std::sqrt(std::norm(solution.hat[i]));
    amplitudes[i] = 2 * std::max({size - noise, std::sqrt(std::norm(driven)) / rate - noise, 0.0});
    change[BandSpectrum::band_of(modes[i])] += std::sqrt(std::norm(slope[i])) / rate;
    const double speed = survey.nonlinearity.speed + (k > 2 * survey.wavenumber ? packet_speed : 0);
    carried[BandSpectrum::band_of(modes[i])] += k * speed * size / rate + 2 * noise;
  }
  survey.waves = BandSpectrum(model, amplitudes);
  model.transform().reduce(change, {});
  model.transform().reduce(carried, {});
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const std::size_t band = BandSpectrum::band_of(modes[i]);
    amplitudes[i] *= change[band] > carried[band]
                         ? std::min(1.0, 2 * (change[band] - carried[band]) / survey.waves[band])
                         : 0;
  }
  survey.radiation = BandSpectrum(model, amplitudes);
  for (std::size_t band = 1;
       survey.data.left_out(0) > 0 && BandSpectrum::first_mode(band + 1) <= model.grid().n / 2;
       ++band) {
    const std::int64_t middle =
        (BandSpectrum::first_mode(band) + BandSpectrum::first_mode(band + 1)) / 2;
    survey.frequency[band] = std::abs(model.rate_of(middle));
  }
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

Survey survey_on(const Problem& problem, std::int64_t points, TransformCache& transforms) {
  Model model(problem.equation, problem.grid(points), transforms.get(points), false);
  Solution solution(model);
  solution.u = sample(problem.initial, model, transforms);
  Range range = remove_background(model, solution.u);
  const double background = model.background();
  update_from_values(model, solution);

  Spectrum slope(model.modes());
  time_derivative(model, solution.u, solution.hat, problem.start_time, slope);
  const double momentum = solution.integrals.momentum;
  double forcing_turns = 0;
  if (problem.equation.forcing) {
    forcing_turns = add_response(problem, model, kForcingLooks, solution);
    const Range raised = range_of(model, solution.u);
    for (const double value : {raised.least, raised.most}) range.add(value + background);
    model.set_background(background, range.most - range.least);
  }
  Survey survey{.height = grown_height(model, solution, momentum),
                .peak = solution.integrals.peak,
                .noise = kDataRounding * range.peak(),
                .wavenumber = typical_wavenumber(model, solution),
                .forcing_turns = forcing_turns,
                .nonlinearity = {model, {range.least - background, range.most - background}}};
  for (std::size_t i = 0; i < model.modes(); ++i) {
    if (model.damping()[i] * problem.duration() < -1)
      survey.growing_mode =
          std::max<double>(survey.growing_mode, std::abs(model.transform().layout().modes[i]));
  }
  model.transform().reduce({}, {&survey.growing_mode, 1});
  survey.data = band_spectrum_of(model, solution.hat, survey.noise);
  find_waves(model, solution, slope, problem.duration(), survey);
  return survey;
}

}  // namespace

Nonlinearity::Nonlinearity(const Model& model, const Range& range) {
  const auto f = [&](double u) { return model.flux().f(simd::Vector2{u})[0]; };
  constexpr int parts = 16;
  const double step = (range.most - range.least) / parts;
  if (!(step > 0 && std::isfinite(step))) return;
  Range slopes;
  for (int i = 0; i < parts; ++i)
    slopes.add((f(range.least + (i + 1) * step) - f(range.least + i * step)) / step);
  speed = slopes.peak();
  spread = slopes.most - slopes.least;
  const double top = range.most > -range.least ? range.most : range.least;
  constexpr double near = 0.99;
  may_blow_up = f(top) / f(near * top) > std::pow(near, -kCriticalGrowth) &&
                f(top) * top * model.frequency_of(1) > 0;
}

Survey take_survey(const Problem& problem, const Goal& goal, std::int64_t least_points,
                   TransformCache& transforms) {
  const auto size = [&](std::int64_t points) {
    return quick_size(static_cast<double>(points), goal.multiple);
  };
  const std::int64_t modes = problem.initial.modes.highest;
  // A random sea needs room for its modes and their first harmonics.
  constexpr std::int64_t fewest = 64;
  if (modes > 0 && !problem.equation.forcing)
    least_points = std::clamp(4 * modes, fewest, kRefinement * least_points);
  if (problem.initial.is_costly) least_points /= kRefinement;
  // A table has nothing beyond its own modes, but the flux makes harmonics of them.
  if (const std::int64_t samples = problem.initial.samples.size; samples > 0)
    return survey_on(problem,
                     size(std::max(2 * samples + 2, problem.equation.forcing ? least_points : 0)),
                     transforms);
  for (std::int64_t points = least_points;; points *= kRefinement) {
    Survey survey = survey_on(problem, size(points), transforms);
    if (!(survey.data.beyond() > kShareOfGoal * goal.error * survey.height) ||
        points >= goal.most_points)
      return survey;
  }
}

}  // namespace gkdv
