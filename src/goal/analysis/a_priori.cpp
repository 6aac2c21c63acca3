#include "goal/analysis/a_priori.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <vector>

#include "goal/analysis/unresolved.hpp"
#include "goal/assumptions.hpp"
#include "model/background.hpp"
#include "schemes/moving_frame.hpp"
#include "simulation/response.hpp"
#include "simulation/steepening.hpp"

namespace gkdv {
namespace {

/// The grid of the analysis is refined by this factor, until it leaves out less than this part of
/// the goal.
constexpr std::int64_t kRefinement = 4;
constexpr double kShareOfGoal = 0.05;
/// In operations on intervals: about half a second.
constexpr double kEffortOfData = 2e7;
/// A built-in wave is smooth, and is first read up to so many times its wavenumber.
constexpr double kHarmonicsOfWave = 16;
/// No formula is read at fewer points.
constexpr std::int64_t kFewestPoints = 256;

/// A mode that is bound to a soliton moves no faster than the flux can carry it. What changes
/// faster than that is free. Bands are compared, since single modes of several solitons interfere.
void find_waves(const Model& model, const Solution& solution, double duration,
                APrioriAnalysis& analysis) {
  Field work(model.points());
  Spectrum driving(model.modes());
  model.transform_flux(solution.u, work, driving);
  for (std::size_t i = 0; i < driving.size(); ++i) driving[i] = model.flux_factor(i) * driving[i];
  if (model.equation().has_step()) {
    Spectrum holding(model.modes());
    HoldingForcing(model).add_to(holding, model.equation().time);
    model.divide_by_inertia(holding);
    for (std::size_t i = 0; i < driving.size(); ++i) driving[i] += holding[i];
  }
  const double noise = analysis.noise * std::sqrt(model.inverse_n());
  // The harmonics of a wave packet travel with it.
  const auto carrier = static_cast<std::int64_t>(analysis.wavenumber / model.grid().wavenumber(1));
  const double packet_speed =
      std::abs(model.frequency_of(carrier + 1) - model.frequency_of(carrier)) /
      model.grid().wavenumber(1);
  std::array<double, BandSpectrum::kBands> change{}, carried{};
  std::vector<double> amplitudes(model.modes());
  const auto& modes = model.transform().layout().modes;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double k = model.wavenumber(i);
    const double advection_rate = model.advection_rate(i) * analysis.nonlinearity.speed;
    const double rate =
        std::max({std::sqrt(std::norm(model.rate(i))), advection_rate, 1 / duration});
    const double size = std::sqrt(std::norm(solution.hat[i]));
    amplitudes[i] =
        2 * std::max({size - noise, std::sqrt(std::norm(driving[i])) / rate - noise, 0.0});
    const auto slope = model.rate(i) * solution.hat[i] + driving[i];
    change[BandSpectrum::band_of(modes[i])] += std::sqrt(std::norm(slope)) / rate;
    const double turning = advection_rate + (k > 2 * analysis.wavenumber ? k * packet_speed : 0);
    carried[BandSpectrum::band_of(modes[i])] += turning * size / rate + 2 * noise;
  }
  analysis.waves = BandSpectrum(model, amplitudes);
  model.transform().reduce(change, {});
  model.transform().reduce(carried, {});
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const std::size_t band = BandSpectrum::band_of(modes[i]);
    amplitudes[i] *= change[band] > carried[band]
                         ? std::min(1.0, 2 * (change[band] - carried[band]) / analysis.waves[band])
                         : 0;
  }
  analysis.radiation = BandSpectrum(model, amplitudes);
}

class Analyser {
 public:
  Analyser(const Problem& problem, const Goal& goal, TransformCache& transforms)
      : problem_(problem), goal_(goal), transforms_(transforms) {}

  APrioriAnalysis analysis(std::int64_t least_points) {
    const std::int64_t most = std::max(goal_.most_points, least_points);
    std::int64_t points = first_points(least_points);
    if (problem_.initial.perturbation) points = std::max(points, least_points / kRefinement);
    if (problem_.equation.varying_flux.uses_x || problem_.equation.forcing_in_u.uses_x)
      points = std::max(points, least_points);
    APrioriAnalysis found = analyse_on(points);
    while (points < most && is_worth_refining(found))
      found = analyse_on(points = std::min(kRefinement * points, most));
    found.dispersion = DispersionRelation(problem_, std::max(most, points) / 2);
    return found;
  }

 private:
  std::int64_t first_points(std::int64_t least) const {
    const InitialData& data = problem_.initial;
    // A random sea needs room for its modes and their first harmonics.
    constexpr std::int64_t fewest_of_sea = 64;
    if (data.modes.highest > 0)
      return std::clamp(4 * data.modes.highest, fewest_of_sea, kRefinement * least);
    // A table has nothing beyond its own modes, but the flux makes harmonics of them.
    if (data.samples.size > 0) return 2 * data.samples.size + 2;
    if (data.wavenumber > 0) {
      const double points = 2 * kHarmonicsOfWave * data.wavenumber / problem_.wavenumber(1);
      return std::llround(std::clamp<double>(points, kFewestPoints,
                                             static_cast<double>(std::max(least, kFewestPoints))));
    }
    if (data.is_costly) least /= kRefinement;
    if (!data.bounds) return least;

    constexpr std::size_t probed = 61;
    std::array<double, probed> x, values;
    for (std::size_t i = 0; i < probed; ++i)
      x[i] = problem_.grid(probed).x(static_cast<std::int64_t>(i));
    data.formula_at_points(x, data.time, values);
    const auto [lowest, highest] = std::ranges::minmax(values);
    const Profile profile = data_profile({lowest, highest});
    for (std::int64_t points = kFewestPoints; points < least; points *= 2) {
      // The other half is for the harmonics.
      if (plainly_holds(problem_.grid(points / 2), profile)) return points;
    }
    return least;
  }

  Profile data_profile(const Range& values) const {
    const InitialData& data = problem_.initial;
    return {
        data.formula_at_points, data.bounds, data.time,
        std::max(kShareOfStructure * goal_.error * values.width(), kDataRounding * values.peak())};
  }

  bool is_worth_refining(const APrioriAnalysis& found) const {
    // No grid then meets a goal below 0.1, and each costs thousands of samples of the forcing.
    if (found.forcing.overlooked > found.height / 10) return false;
    const double of_data = problem_.initial.formula || problem_.initial.perturbation
                               ? found.data.beyond() + found.unresolved
                               : 0;
    const double of_forcing =
        found.forced.impulse.beyond() + found.forced.unresolved + found.medium.unresolved;
    return of_data + of_forcing > kShareOfGoal * std::max(goal_.error, kLeastGoal) * found.height;
  }

  APrioriAnalysis analyse_on(std::int64_t wanted) {
    const std::int64_t points = quick_size(static_cast<double>(wanted), goal_.multiple);
    Model model(problem_.equation, problem_.grid(points), transforms_.get(points), false);
    Solution solution(model);
    solution.u = sample(problem_.initial, model, transforms_);
    Range range = remove_background(model, solution.u);
    const double background = model.background();
    update_from_values(model, solution);

    APrioriAnalysis analysis{.background = background, .noise = kDataRounding * range.peak()};
    analysis.data = band_spectrum_of(model, solution.hat, analysis.noise);
    analysis.unresolved = find_unresolved(model, problem_.initial, solution,
                                          data_profile(range).tolerance, kEffortOfData);
    const double momentum = solution.integrals.momentum;
    Solution raised(model);
    const Equation& equation = problem_.equation;
    analysis.breaks = !equation.is_open() && lacks_dispersion(problem_) &&
                      Steepening(model).time_to_break(solution) < problem_.duration();
    if (equation.has_source()) {
      raised.hat.assign(solution.hat);
      add_response(model, peak_forcing_for(wave_height(model, solution)), raised);
      const Range reached = range_of(model, raised.u);
      for (const double value : {reached.least, reached.most}) range.add(value + background);
      model.set_background(background, range.width());
    }
    const Solution& waves = equation.has_source() ? raised : solution;
    analysis.height = grown_height(model, waves, momentum);
    analysis.peak = waves.integrals.peak;
    analysis.wavenumber = typical_wavenumber(model, waves);
    const TypicalWaves typical{range, analysis.wavenumber};
    analysis.forcing = changes_for(typical, analysis.height);
    analysis.nonlinearity =
        strongest_nonlinearity(model, waves.u, {range.least - background, range.most - background});
    find_waves(model, solution, problem_.duration(), analysis);
    if (allows_frame(problem_.equation))
      analysis.frame_speed = FrameFinder(model).speed_for(solution, 0, problem_.duration());
    FrequencyFinder finder(model);
    analysis.frequencies = finder.find(waves, 0, analysis.noise);
    analysis.moving_frequencies = analysis.frame_speed != 0
                                      ? finder.find(waves, analysis.frame_speed, analysis.noise)
                                      : analysis.frequencies;
    if (problem_.equation.forcing)
      analysis.forced = ForcedWaves(problem_, model, analysis.forcing, analysis.nonlinearity.speed,
                                    kShareOfStructure * goal_.error * analysis.height);
    const auto travels = [](const LocalTerm& term) { return term.uses_x && term.uses_t; };
    if (travels(equation.varying_flux) || travels(equation.forcing_in_u))
      analysis.forced.add_scattered(problem_, model, waves,
                                    analysis.forcing.base_frequency + frequency_of(analysis),
                                    analysis.height);
    if (equation.varying_flux.uses_x || equation.forcing_in_u.uses_x)
      analysis.medium = {problem_, model, typical, exposure_of(analysis),
                         kShareOfStructure * goal_.error * analysis.height};
    return analysis;
  }

  PeakForcing peak_forcing_for(double height) {
    if (!problem_.equation.forcing) return scan_forcing(problem_, kProbesOfFlux);
    if (!forcing_)
      forcing_.emplace(problem_.equation.forcing, problem_.box(), std::max(goal_.error, kLeastGoal),
                       height);
    return forcing_->peak_forcing;
  }

  /// The times of the forcing, and of all else that depends on t.
  ForcingTimes changes_for(const TypicalWaves& waves, double height) {
    const Equation& equation = problem_.equation;
    if (!changes_) {
      changes_ = equation.is_timed() || equation.forcing_in_u.uses_t ||
                         (equation.forcing && equation.inertia)
                     ? ForcingTimes(changes_as_forcing(problem_, waves), problem_.box(),
                                    std::max(goal_.error, kLeastGoal), height)
                     : forcing_.value_or(ForcingTimes());
      if (equation.has_source()) changes_->peak_forcing = peak_forcing_for(height);
    }
    return *changes_;
  }

  /// At any time of the run. It leaves the model at the start.
  Nonlinearity strongest_nonlinearity(Model& model, const Field& u, const Range& range) const {
    Nonlinearity strongest;
    for (int probe = problem_.equation.is_timed() ? kProbesOfFlux : 0; probe >= 0; --probe) {
      model.set_time(std::lerp(problem_.start_time, problem_.end_time,
                               static_cast<double>(probe) / kProbesOfFlux));
      strongest.raise_to({model, u, range});
    }
    return strongest;
  }

  /// That of a typical wave.
  double frequency_of(const APrioriAnalysis& analysis) const {
    const double k = std::max(analysis.wavenumber, problem_.wavenumber(1));
    return std::max(analysis.nonlinearity.spread * problem_.equation.advection_rate(k),
                    std::abs(problem_.equation.frequency(k)));
  }

  /// How long a wave feels one place of the medium.
  double exposure_of(const APrioriAnalysis& analysis) const {
    return std::fmin(problem_.duration(), kRadiansOfExposure / frequency_of(analysis));
  }

  const Problem& problem_;
  const Goal& goal_;
  TransformCache& transforms_;
  std::optional<ForcingTimes> forcing_, changes_;  ///< which no grid changes
};

}  // namespace

APrioriAnalysis analyse_problem(const Problem& problem, const Goal& goal, std::int64_t least_points,
                                TransformCache& transforms) {
  return Analyser(problem, goal, transforms).analysis(least_points);
}

}  // namespace gkdv
