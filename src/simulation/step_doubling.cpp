#include "simulation/step_doubling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>

namespace gkdv {

StepDoubling::StepDoubling(const Model& model, const Run& run, const StepSettings& settings)
    : model_(model),
      run_(run),
      // A probe costs up to six steps.
      count_(std::min(run.steps, std::clamp<std::int64_t>(run.steps / 250, 3, 32))),
      half_step_(run.scheme->make(model, settings.aside(run.dt() / 2))),
      copy_(model, run.scheme->two_step) {}

void StepDoubling::remember(const State& before) {
  copy_.copy_from(before);
  copy_.carried.steps = 0;
}

void StepDoubling::compare(const State& after, Findings& findings) {
  for (; copy_.carried.steps < 2; ++copy_.carried.steps) {
    if (half_step_->step(copy_) != StepResult::done) return;
    copy_.t += run_.dt() / 2;
  }
  // Each mode's error grows with the steps, until the mode has the opposite phase, or damping
  // takes as much as is added.
  const double all_steps =
      static_cast<double>(run_.steps) / (1 - std::ldexp(1.0, -run_.scheme->order));
  const auto& modes = model_.transform().layout().modes;
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double steps =
        1 / (1 / all_steps + std::clamp(model_.damping()[i] * run_.dt(), 0.0, 1.0));
    const std::complex<double> gap = after.hat[i] - copy_.hat[i];
    const double most = 4 * std::max(std::norm(after.hat[i]), std::norm(copy_.hat[i]));
    squares[0] += std::norm(gap);
    squares[1] += modes[i] != 0 ? std::norm(after.hat[i]) : 0;
    copy_.hat[i] =
        gap * (steps * steps * std::norm(gap) > most ? std::sqrt(most / std::norm(gap)) : steps);
  }
  model_.transform().inverse(copy_.hat, copy_.u);
  double error = 0;
  for (const double value : copy_.u.values()) error = std::max(error, std::abs(value));
  model_.transform().reduce(squares, {&error, 1});
  findings.probes += 1;
  findings.error += error;
  findings.departure += squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
  findings.frequency += nonlinear_frequency(after);
}

/// The size of f(u)_x over that of the waves, without the part that only carries them along.
double StepDoubling::nonlinear_frequency(const State& state) {
  model_.transform_flux(state.u, copy_.u, copy_.hat);
  std::array<double, 4> sums{};
  auto& [flux_flux, flux_slope, slope_slope, waves] = sums;
  for (std::size_t i = 0; i < model_.modes(); ++i) {
    const std::complex<double> flux = model_.flux_factor(i) * copy_.hat[i];
    const std::complex<double> slope = model_.flux_factor(i) * state.hat[i];
    flux_flux += std::norm(flux);
    flux_slope += flux.real() * slope.real() + flux.imag() * slope.imag();
    slope_slope += std::norm(slope);
    waves += model_.wavenumber(i) != 0 ? std::norm(state.hat[i]) : 0;
  }
  model_.transform().reduce(sums, {});
  return slope_slope > 0
             ? std::sqrt(std::max(flux_flux - flux_slope / slope_slope * flux_slope, 0.0) / waves)
             : 0;
}

}  // namespace gkdv
