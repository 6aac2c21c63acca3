#include "goal/estimate/estimate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <optional>
#include <span>
#include <utility>

#include "goal/estimate/returning_waves.hpp"
#include "goal/estimate/wider_domain.hpp"

namespace gkdv {

double order_correction(const std::array<double, 3>& steps, double earlier_distance,
                        double distance) {
  if (!(steps[0] < steps[1] && steps[1] < steps[2])) return 1;
  const double power = std::log(steps[1] / steps[0]) / std::log(steps[2] / steps[1]);
  // If the last solve errs by e, the others then err by `ratio` e, and ratio^(1 + power) e.
  for (const double factor : kOrderCorrections) {
    const double ratio = 1 + 1 / (kSafety * factor);
    if (earlier_distance * (ratio - 1) >= distance * ratio * (std::pow(ratio, power) - 1))
      return factor;
  }
  return kMostOrderCorrection;
}

double Estimator::of_lasting_drift(const Solve& kept, const Solve& other) const {
  if (!kept.setting.scheme->is_exponential() || problem_.equation.is_open() ||
      problem_.absorbing > 0)
    return 0;
  const auto drift_of = [](const Solve& solve) {
    return std::fmax(solve.outcome["relative_mass_drift"], solve.outcome["relative_energy_drift"]);
  };
  const double drift = drift_of(kept);
  const bool has_fallen = drift_of(other) >= (1 + 1 / kSafety) * drift;
  if (has_fallen || !(drift > kLeastTellingDrift * round_off_floor(kept.setting.steps_taken())))
    return 0;
  const double angle = analysis_.frequencies.flux_rate(*kept.setting.scheme) * problem_.duration();
  return (kErrorPerDrift + kErrorPerDriftAndTime * angle) * drift * analysis_.height;  // (2a)
}

Estimate Estimator::of_solve(const Solve& kept, const Solve& other, const Observed& observed,
                             const std::optional<EarlierSolve>& earlier,
                             TransformCache& transforms) const {
  const Discretisation& u = kept.setting;
  const Discretisation& v = other.setting;
  Errors errors = distances(kept.outcome, other.outcome, problem_, transforms);
  const double distance = largest(errors);

  const bool shows_order = earlier && earlier->setting.scheme == u.scheme && v.scheme == u.scheme &&
                           distance >= round_off(analysis_, u);
  const double correction =
      shows_order
          ? order_correction({earlier->setting.steps_taken(), v.steps_taken(), u.steps_taken()},
                             earlier->distance, distance)
          : 1;

  const SharedError shared(run_, analysis_, observed);
  const double of_drift = of_lasting_drift(kept, other);
  const double of_both = shared.total(u, v);
  // A finer grid of v would show the tail of u in their distance.
  const bool is_tail_hidden = u.points > v.points || u.first_segment().points < u.points;
  const double hidden_tail = is_tail_hidden ? shared.tail(u) : 0;
  for (auto& [t, error] : errors) {
    const double unseen = t > problem_.start_time ? std::max(kAliasing * hidden_tail, of_drift) : 0;
    error = std::max(kSafety * (correction * error), unseen) + of_both;  // (1)
  }

  ErrorBarTerms terms;
  if (has_error_bars(run_)) {
    terms = {shared.as_waves(u, v), typical_waves(problem_, analysis_, largest(errors)),
             correction};
    if (of_drift > 0)
      std::ranges::copy(typical_waves(problem_, analysis_, of_drift),
                        std::back_inserter(terms.missed));
  }
  return {distance, std::move(errors),
          find_error_bars(run_, kept.outcome, other.outcome, terms, transforms)};
}

double Estimator::add_layer(Estimate& estimate, const Outcome& kept, Outcome on_wider_domain,
                            TransformCache& transforms) const {
  const Outcome wide =
      cropped(std::move(on_wider_domain), kept.patch, problem_.equation.levels, transforms);
  const double returning = returning_waves(problem_, analysis_);
  Errors of_layer = distances(kept, wide, problem_, transforms);
  for (auto& [t, error] : of_layer) error += t > problem_.start_time ? returning : 0;
  add_errors(estimate.errors, of_layer, kSafetyOfLayer, problem_.time_rounding());  // (13)

  // Error bars have their own factor of safety.
  const ErrorBarTerms terms{typical_waves(problem_, analysis_, returning)};
  for (const auto& [name, bar] : find_error_bars(run_, kept, wide, terms, transforms))
    add_errors(estimate.error_bars[name].errors, bar.errors, 1, problem_.time_rounding());
  return largest(of_layer);
}

Estimate Estimator::response(const Outcome& kept, const Outcome& changed,
                             TransformCache& transforms) const {
  const Errors gaps = distances(changed, kept, problem_, transforms);
  return {largest(gaps), gaps, find_error_bars(run_, kept, changed, {}, transforms)};
}

Estimate Estimator::with_inherited(const Estimate& own, const Observed& observed,
                                   std::span<const Estimate> responses) const {
  const auto raise = [&](Errors& errors, Errors with_response, const Errors& response) {
    add_errors(with_response, response, 1, problem_.time_rounding());
    for (std::size_t i = 0; i < errors.size(); ++i)
      raise_to(errors[i].error, with_response[i].error);
  };
  Estimate whole = own;
  const double grown = SharedError(run_, analysis_, observed).inherited();
  for (TimedError& one : whole.errors) one.error += grown;  // (14), the first of the three
  for (const Estimate& response : responses) {
    raise(whole.errors, own.errors, response.errors);  // (14), the other two
    for (auto& [name, bar] : whole.error_bars)
      raise(bar.errors, own.error_bars.at(name).errors, response.error_bars.at(name).errors);
  }
  return whole;
}

Estimate Estimator::of_given_run(const Outcome& given, const Outcome& kept, const Estimate& of_kept,
                                 TransformCache& transforms) const {
  Estimate estimate = response(given, kept, transforms);
  add_errors(estimate.errors, of_kept.errors, 1, problem_.time_rounding());  // (15)
  for (auto& [name, bar] : estimate.error_bars) {
    const auto its = of_kept.error_bars.find(name);
    add_errors(bar.errors, its != of_kept.error_bars.end() ? its->second.errors : Errors(), 1,
               problem_.time_rounding());
  }
  return estimate;
}

bool Estimator::meets(const Errors& errors, double goal) const {
  // Constant data has no height to compare with, and stays as it is.
  const bool is_constant =
      analysis_.data.left_out(0) + analysis_.unresolved == 0 && !problem_.equation.is_open();
  return is_constant || largest(errors) <= goal * analysis_.height;
}

double Estimator::held_until(const Errors& errors, double goal) const {
  double held = problem_.start_time;
  for (const TimedError& one : errors) {
    if (!meets({one}, goal)) break;
    held = one.t;
  }
  return held;
}

}  // namespace gkdv
