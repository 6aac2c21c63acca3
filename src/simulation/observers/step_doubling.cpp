#include "simulation/observers/step_doubling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gkdv {
namespace {

/// A projection that moves this many times further than the steps err does more than mend them.
constexpr double kNeedlessProjection = 10;
constexpr double kHarmfulProjection = 1e-3;

/// Whether it is judged at times before T.
bool is_open_ended(const Run& run) { return run.problem.event || run.output.is_watched; }

std::vector<double> doubling_times(const Run& run) {
  // Each costs up to six steps, so this keeps them to a few percent of a long run.
  const std::int64_t count = std::clamp<std::int64_t>(run.method.steps / 250, 3, 32);
  const Segment parts{run.problem.start_time, run.problem.end_time, count};
  std::vector<double> times;
  for (std::int64_t part = 1; part <= count; ++part) times.push_back(parts.time_at(part));
  // Such a time may come long before the first of those.
  constexpr std::int64_t later = 4;
  for (std::int64_t step = 1; is_open_ended(run) && step < run.method.steps; step *= later)
    times.push_back(run.first_segment().time_at(step));
  std::ranges::sort(times);
  return times;
}

/// The size of f(u)_x over that of the waves, without the part that only carries them along.
double nonlinear_frequency(const Model& model, const State& state, State& work) {
  model.transform_flux(state.u, work.u, work.hat);
  std::array<double, 4> sums{};
  auto& [flux_flux, flux_slope, slope_slope, waves] = sums;
  for (std::size_t i = 0; i < model.modes(); ++i) {
    const std::complex<double> flux = model.flux_factor(i) * work.hat[i];
    const std::complex<double> slope = model.flux_factor(i) * state.hat[i];
    flux_flux += std::norm(flux);
    flux_slope += flux.real() * slope.real() + flux.imag() * slope.imag();
    slope_slope += std::norm(slope);
    waves += model.wavenumber(i) != 0 ? std::norm(state.hat[i]) : 0;
  }
  model.transform().reduce(sums, {});
  return slope_slope > 0
             ? std::sqrt(std::max(flux_flux - flux_slope / slope_slope * flux_slope, 0.0) / waves)
             : 0;
}

}  // namespace

StepDoubling::StepDoubling(const Run& run, const WaveSize& size, const Drifts& drifts, bool is_on)
    : size_(size),
      drifts_(drifts),
      is_on_(is_on),
      is_open_ended_(is_open_ended(run)),
      schedule_(doubling_times(run), run.problem.time_rounding()) {}

/// How long the run lasts, as far as is known.
double StepDoubling::horizon(const Integrator& now) const {
  return is_open_ended_ ? now.t() - now.problem().start_time : now.problem().duration();
}

void StepDoubling::declare(Quantities& quantities) const {
  quantities.columns.push_back(
      {"suspicion", "rough guess of the error over wave_height, from drifts and half steps",
       [this](const Integrator& now) { return suspicion(now); }});
}

void StepDoubling::fit_to_grid(const Integrator& now) {
  if (is_on_) side_.emplace(now, now.segment().dt() / 2);
}

void StepDoubling::before_step(const Integrator& now) {
  if (side_ && schedule_.is_due_by(now.next_t())) side_->begin_at(now.state());
}

Ending StepDoubling::judge_step(const Integrator& now) {
  if (!side_ || now.is_stopped() || !schedule_.pass(now.t())) return std::nullopt;
  now.model().transform().uncounted([&, &side = *side_] {
    if (side.advance(now.segment().dt() / 2, 2) == StepResult::done) compare(now, side.state());
  });
  return std::nullopt;
}

void StepDoubling::compare(const Integrator& now, State& halved) {
  const Model& model = now.model();
  const State& after = now.state();
  const double dt = now.segment().dt();
  // Each mode's error grows with the steps, until the mode has the opposite phase, or damping
  // takes as much as is added.
  const double all_steps = horizon(now) / dt / (1 - std::ldexp(1.0, -now.scheme().order));
  const auto& modes = model.transform().layout().modes;
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double steps = 1 / (1 / all_steps + std::clamp(model.damping()[i] * dt, 0.0, 1.0));
    const std::complex<double> gap = after.hat[i] - halved.hat[i];
    const double most = 4 * std::max(std::norm(after.hat[i]), std::norm(halved.hat[i]));
    squares[0] += std::norm(gap);
    squares[1] += modes[i] != 0 ? std::norm(after.hat[i]) : 0;
    halved.hat[i] =
        gap * (steps * steps * std::norm(gap) > most ? std::sqrt(most / std::norm(gap)) : steps);
  }
  model.transform().inverse(halved.hat, halved.u);
  double error = 0;
  for (const double value : halved.u.values()) error = std::max(error, std::abs(value));
  model.transform().reduce(squares, {&error, 1});
  doubled_ += 1;
  error_ += error * (now.problem().duration() / horizon(now));
  departure_ += squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
  frequency_ += nonlinear_frequency(model, after, halved);
}

double StepDoubling::suspicion(const Integrator& now) const {
  if (!is_on_) return kNoValue;
  if (size_.height() == 0) return 0;
  // A change of height changes a wave's speed, so the error of its phase grows with time.
  const double nonlinear_times = mean(frequency_) * (now.t() - now.problem().start_time);
  return mean(error_) * (horizon(now) / now.problem().duration()) / size_.height() +
         drifts_.relative() * (1 + nonlinear_times) + harm_of_projection(now);
}

double StepDoubling::suspicion_within(const Integrator& now, double time) const {
  return mean(departure_) * time / now.segment().dt() + drifts_.relative();
}

/// The sum of the projection's moves, if they are much longer than the scheme's errors, or else 0.
double StepDoubling::harm_of_projection(const Integrator& now) const {
  const double errors = mean(departure_) * static_cast<double>(now.steps());
  return now.projected() > kNeedlessProjection * errors ? now.projected() : 0;
}

void StepDoubling::report(const Integrator& now, Outcome& outcome) {
  const bool is_unchecked =
      (outcome.status == Status::ok || (outcome.status == Status::partial && is_open_ended_)) &&
      !now.problem().initial.exact;
  outcome.warnings.set(Warning::suspect, is_unchecked && suspicion(now) > kSuspicious);
  outcome.warnings.set(Warning::projection, harm_of_projection(now) > kHarmfulProjection);
}

void StepDoubling::transfer(const Integrator& now, const Archive& archive) {
  schedule_.pass(now.t());
  archive("probes", doubled_);
  archive("probed_error", error_);
  archive("probed_departure", departure_);
  archive("probed_frequency", frequency_);
}

}  // namespace gkdv
