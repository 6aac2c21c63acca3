#include "goal/analysis/forced_waves.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <vector>

#include "goal/analysis/medium.hpp"
#include "goal/analysis/unresolved.hpp"
#include "goal/assumptions.hpp"
#include "model/solution.hpp"
#include "model/sources.hpp"

namespace gkdv {
namespace {

/// For each stretch that is searched, in operations on intervals.
constexpr double kEffortOfStretch = 2e6;

/// Sums over time, for each of this rank's modes.
class Sums {
 public:
  Sums(const Problem& problem, const Model& model, double speed)
      : impulse(model.modes()),
        free(model.modes()),
        peak(model.modes()),
        detuning(model.modes()),
        model_(model),
        forcing_(model, 1, Forcing::Terms::given),
        sizes_(model.modes()) {
    for (std::size_t i = 0; i < model.modes(); ++i)
      detuning[i] = std::max(std::abs(model.rate(i)) - speed * model.advection_rate(i),
                             1 / problem.duration());
  }

  /// A wave resonates if the forcing has its frequency.
  void add_stretch(const Stretch& stretch) {
    for (const double probe : kProbes) {
      read(stretch.range.at(probe));
      for (std::size_t i = 0; i < sizes_.size(); ++i) {
        const double added = sizes_[i] * stretch.range.width() / kProbes.size();
        impulse[i] += added;
        free[i] += detuning[i] <= stretch.frequency ? added : 0;
      }
    }
  }

  /// The waves that were bound to the forcing on one side of a switch are free on the other.
  void add_side_of_switch(double t) {
    read(t);
    for (std::size_t i = 0; i < sizes_.size(); ++i) free[i] += sizes_[i] / detuning[i];
  }

  const Spectrum& latest() const { return *forcing_[0]; }

  std::vector<double> impulse, free, peak;
  std::vector<double> detuning;  ///< the least frequency of a free wave

 private:
  void read(double t) {
    forcing_.evaluate(0, t);
    const double noise = kDataRounding * forcing_.peak_within(1, 0) * std::sqrt(model_.inverse_n());
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      sizes_[i] = 2 * std::max(std::sqrt(std::norm(latest()[i])) - noise, 0.0);
      raise_to(peak[i], sizes_[i]);
    }
  }

  const Model& model_;
  Forcing forcing_;
  std::vector<double> sizes_;
};

}  // namespace

ForcedWaves::ForcedWaves(const Problem& problem, const Model& model, const ForcingTimes& times,
                         double speed, double error) {
  const auto& [stretches, switches] = times.structure;
  const Equation& equation = problem.equation;
  Sums sums(problem, model, speed);
  Field values(model.points());
  Spectrum hat(model.modes());
  const std::size_t stride = stretches.size() / kMostSearchedStretches + 1;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const Range& range = stretches[i].range;
    sums.add_stretch(stretches[i]);
    if (i % stride != 0) continue;
    // The sums have the forcing over the inertia.
    if (equation.inertia) sample(equation.forcing, model, range.at(kProbes.back()), values, hat);
    const Profile profile{equation.forcing.values, equation.forcing.bounds,
                          range.at(kProbes.back()), error / problem.duration()};
    unresolved += static_cast<double>(stride) * range.width() *
                  find_unresolved(model, equation.inertia ? hat : sums.latest(), 0, profile,
                                  kEffortOfStretch) /
                  equation.inertia_at(0);
  }
  sums.add_side_of_switch(problem.start_time);
  for (const Range& around : switches) {
    for (const double t : {around.least, around.most})
      sums.add_side_of_switch(std::clamp(t, problem.start_time, problem.end_time));
  }

  std::vector<double> all(model.modes());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double damping = std::max(model.damping()[i], std::numeric_limits<double>::min());
    sums.free[i] = std::min({sums.free[i], sums.impulse[i], sums.peak[i] / damping});
    all[i] = std::min(sums.impulse[i], std::max(sums.free[i], sums.peak[i] / sums.detuning[i]));
    raise_to(strongest[BandSpectrum::band_of(model.transform().layout().modes[i])],
             sums.impulse[i]);
    slow_modes +=
        sums.detuning[i] <= times.base_frequency ? 1 : 1 / (sums.detuning[i] * problem.duration());
  }
  model.transform().reduce({&slow_modes, 1}, strongest);
  response = BandSpectrum(model, all);
  free = BandSpectrum(model, sums.free);
  impulse = BandSpectrum(model, sums.impulse);
}

void ForcedWaves::add_scattered(const Problem& problem, Model& model, const Solution& waves,
                                double frequency, double height) {
  Spectrum first(model.modes()), slope(model.modes());
  std::vector<double> amplitudes(model.modes());
  // The linear terms are left out, so that only the medium changes the slope.
  const Spectrum none(model.modes());
  for (const double probe : kProbes) {
    const double t = std::lerp(problem.start_time, problem.end_time, probe);
    model.set_time(t);
    time_derivative(model, waves.u, none, t, probe == kProbes[0] ? first : slope);
    for (std::size_t i = 0; probe != kProbes[0] && i < amplitudes.size(); ++i) {
      const double lifetime = 1 / std::max(1 / problem.duration(), model.damping()[i]);
      // A wave is twice its coefficient, and two probes may show only half of the swing.
      const double added = 2 * 2 * std::abs(slope[i] - first[i]);
      if (std::abs(model.rate(i).imag()) <= frequency)
        raise_to(amplitudes[i], std::min(added * lifetime, height));
    }
  }
  model.set_time(problem.start_time);
  const BandSpectrum scattered(model, amplitudes);
  response.raise_to(scattered);
  free.raise_to(scattered);
}

double ForcedWaves::left_out(std::int64_t points) const {
  // Modes from three quarters of N on alias into the lower half of the grid's modes.
  const std::int64_t aliased = points + points / 2;
  const auto first = static_cast<std::ptrdiff_t>(BandSpectrum::band_of(aliased / 2));
  const double of_one_mode = *std::max_element(strongest.begin() + first, strongest.end());
  // A broad spectrum, as of a kink, puts only a few of its modes into the slow ones.
  const double in_slow_modes = of_one_mode > 0 ? 2 * slow_modes * of_one_mode : impulse.beyond();
  return response.left_out(points) + std::min(impulse.left_out(aliased), in_slow_modes) +
         unresolved;
}

}  // namespace gkdv
