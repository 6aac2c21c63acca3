#include "simulation/diagnostics.hpp"

#include "schemes/gauss_tableau.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>

namespace gkdv {

Shape shape_of(const Model& model, const Solution& solution, double height) {
  if (!(height > 1e-13 * (solution.integrals.peak + std::abs(model.background())))) return {};
  const double mean = solution.integrals.momentum / model.grid().length();
  const auto u = solution.u.values();
  const double unit = 1 / height;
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
  return {0 - leftmost, sums[1] / sums[0] / std::sqrt(variance), sums[2] / sums[0] / variance};
}

double error_floor(const Instant& end, const Record& record) {
  const double round_off = round_off_floor(static_cast<double>(end.state.carried.steps));
  // The error comes from beyond the last mode, where the spectrum is well below its top tenth.
  return std::max(
      std::max(record.start.peak, end.run.equation.is_open() ? record.wave_height : 0) * round_off +
          record.amplitude * std::numeric_limits<double>::epsilon() *
              (record.background != 0 ? 4 : 0),
      record.wave_height * std::max(record.evidence.cut_off, end.sample.spectral_tail / 100));
}

double suspicion(const Instant& end, const Record& record) {
  if (record.wave_height == 0) return 0;
  const double probes = std::max(record.findings.probes, 1.0);
  const double drift = std::max(record.invariants[kMass].drift / record.scales.mass,
                                record.invariants[kEnergy].drift / record.scales.energy);
  // A change of height changes a wave's speed, so the error of its phase grows with time.
  const double nonlinear_times =
      record.findings.frequency / probes * (end.t() - end.run.start_time);
  return record.findings.error / probes / record.wave_height + drift * (1 + nonlinear_times) +
         harm_of_projection(end, record);
}

double undamped_part(const Instant& start) {
  const Model& model = start.model;
  const Run& run = start.run;
  if (!run.equation.damping || run.scheme->is_exponential()) return 0;
  Spectrum slope(model.modes());
  time_derivative(model, start.state.u, start.state.hat, start.t(), slope);
  const int stages = run.scheme->linear_stages;
  const double dt = run.dt() * (run.scheme->two_step ? 2 : 1);
  const double steps = std::ceil((run.end_time - run.start_time) / dt / 10);
  double part = 0;
  for (std::size_t i = 0; i < model.modes(); ++i) {
    const std::complex<double> z = dt * model.rate(i);
    if (z.real() > -1) continue;
    // What the flux or the forcing holds up is no transient.
    const double transient =
        std::min(std::abs(start.state.hat[i]), std::abs(slope[i] / model.rate(i)));
    const double growth = std::abs(pade_numerator(stages, z) / pade_numerator(stages, -z));
    part += 2 * transient * std::abs(std::pow(growth, steps) - std::exp(steps * z.real()));
  }
  model.transform().reduce({&part, 1}, {});
  return part;
}

double harm_of_projection(const Instant& end, const Record& record) {
  const double errors = record.findings.departure / std::max(record.findings.probes, 1.0) *
                        static_cast<double>(end.state.carried.steps);
  return record.projected > 10 * errors ? record.projected : 0;
}

}  // namespace gkdv
