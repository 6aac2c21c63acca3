#include "simulation/trigger.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>

namespace gkdv {
namespace {

/// g' is taken over this part of a step.
constexpr double kShareOfStepForRate = 1e-5;
/// Within a step g may rise so many times as far as its rates at the ends suggest. The tails of a
/// soliton that passes a gauge are much flatter than its flanks.
constexpr double kMostSteepening = 30;
/// A jump of g takes up to four looks for each binary digit.
constexpr std::uintmax_t kMostLooksForEvent = 200;
/// A top's height is then known to round-off.
constexpr int kBitsOfTop = 24;

}  // namespace

Trigger::OnGrid::OnGrid(const Integrator& now, const Measures& measures)
    : meter(measures, now.model().grid()),
      side(now, now.segment().dt()),
      before(now.model()),
      forcing(now.model(), 1),
      work(now.model().points()),
      ahead(now.model().modes()) {}

void Trigger::fit_to_grid(const Integrator& now) {
  on_grid_ = std::make_unique<OnGrid>(now, event_.measures);
  tried_ = numbers_;
}

Trigger::Look Trigger::look_at(const Integrator& now, const Spectrum& hat, double t) {
  tried_ = numbers_;
  on_grid_->meter.series().take(now.model(), hat);
  on_grid_->meter.read(now.model(), t, tried_);
  return {event_.holds(tried_), event_.margin(tried_)};
}

/// It leaves the numbers of the state in `tried_`.
Trigger::Look Trigger::look_with_rate(const Integrator& now, const State& state) {
  Spectrum& ahead = on_grid_->ahead;
  const double moment = kShareOfStepForRate * now.segment().dt();
  now.model().transform().uncounted([&, &on = *on_grid_] {
    time_derivative(now.model(), state.u, state.hat, state.t, on.forcing, on.work, on.ahead);
  });
  for (std::size_t i = 0; i < ahead.size(); ++i) ahead[i] = state.hat[i] + moment * ahead[i];
  const double later = look_at(now, ahead, state.t + moment).margin;
  Look look = look_at(now, state.hat, state.t);
  look.rate = (later - look.margin) / moment;
  return look;
}

Trigger::Look Trigger::look_within(const Integrator& now, double elapsed) {
  SideStepper& side = on_grid_->side;
  side.begin_at(on_grid_->before);
  if (failure_ == StepResult::done) failure_ = side.advance(elapsed, 1);
  return look_at(now, side.state().hat, side.state().t);
}

bool Trigger::start(const Integrator& now) {
  look_at(now, now.state().hat, now.t());
  numbers_ = tried_;
  latest_ = look_with_rate(now, now.state());
  return latest_.holds;
}

void Trigger::before_step(const Integrator& now) { on_grid_->before.copy_from(now.state()); }

const State* Trigger::after_step(const Integrator& now) {
  const Look start = latest_;
  const Look end = look_with_rate(now, now.state());
  if (end.holds) return &find_event(now, start, end, now.t() - on_grid_->before.t);
  if (const auto elapsed = find_passing(now, start, end))
    return &find_event(now, start, look_within(now, *elapsed), *elapsed);
  latest_ = end;
  numbers_ = tried_;
  return nullptr;
}

/// A time within the step at which the condition holds, although it does at neither end.
std::optional<double> Trigger::find_passing(const Integrator& now, const Look& start,
                                            const Look& end) {
  const double dt = now.t() - on_grid_->before.t;
  const double reach = kMostSteepening * dt * std::max(start.rate, -end.rate);
  if (!(start.rate > 0 && end.rate < 0 && std::max(start.margin, end.margin) + reach > 0))
    return std::nullopt;
  std::optional<double> found;
  const auto depth = [&](double part) {
    if (found) return 0.0;
    const Look look = look_within(now, part * dt);
    if (look.holds) found = part * dt;
    return std::isnan(look.margin) ? std::numeric_limits<double>::max() : -look.margin;
  };
  std::uintmax_t looks = kMostLooksForEvent;
  boost::math::tools::brent_find_minima(depth, kShareOfStepForRate, 1.0, kBitsOfTop, looks);
  if (!found) look_at(now, now.state().hat, now.t());
  return found;
}

const State& Trigger::find_event(const Integrator& now, const Look& start, const Look& end,
                                 double elapsed) {
  // The margin of a count is 0 wherever it just holds, so the truth decides the sign.
  const double least =
      std::numeric_limits<double>::min() +
      std::numeric_limits<double>::epsilon() * std::fmax(std::abs(end.margin - start.margin), 0);
  const auto signed_margin = [&](const Look& look) {
    return (look.holds ? 1 : -1) * std::fmax(std::abs(look.margin), least);
  };
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(now.t()) + elapsed);
  std::uintmax_t looks = kMostLooksForEvent;
  const double event = boost::math::tools::toms748_solve(
                           [&](double time) { return signed_margin(look_within(now, time)); }, 0.0,
                           elapsed, signed_margin(start), signed_margin(end),
                           [&](double a, double b) { return b - a <= rounding; }, looks)
                           .second;
  const bool is_at_end = event >= now.t() - on_grid_->before.t;
  if (!is_at_end) look_within(now, event);
  const State& state = is_at_end ? now.state() : on_grid_->side.state();
  latest_ = look_with_rate(now, state);
  return state;
}

void Trigger::transfer(const Archive& archive) {
  archive("numbers", numbers_);
  archive("margin", latest_.margin);
  archive("rate", latest_.rate);
  archive("side", on_grid_->side);
}

}  // namespace gkdv
