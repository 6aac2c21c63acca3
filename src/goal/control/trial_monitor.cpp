#include "goal/control/trial_monitor.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

namespace gkdv {
namespace {

/// A trial gets so many inspections, and more if its spectrum changes. An inspection costs about
/// twenty transforms and the moments half of one, so they are kept so many transforms apart.
constexpr double kInspections = 12;
constexpr Range kTransformsBetweenInspections{150, 8000};
constexpr double kTransformsBetweenMoments = 24;
/// A spectrum has changed if one of its moments has, by this factor.
constexpr double kChangeOfSpectrum = 1.5;
/// Its end is not watched while it is this far below the threshold.
constexpr double kHarmlessEnd = 0.02;
/// The round-off floor is a bound, and typical noise is this part of it.
constexpr double kTypicalNoise = 0.25;
/// Two inspections are compared by the steps that they need for this relative error, unless the
/// adaptation names one.
constexpr double kUsualError = 1e-6;

}  // namespace

void TrialMonitor::fit_to_grid(const Integrator& now) {
  const TrialPlan& plan = result_.plan;
  if (plan.adaptation.is_adaptive() || (plan.setting.segments.empty() && !plan.partner))
    frequency_finder_.emplace(now.model());
  inspected_.top = latest_.top = 0;
}

void TrialMonitor::start(const Integrator& now) {
  if (!now.is_finite()) return;
  latest_ = moments_of(now);
  inspect(now);
  result_.doublings.start(now.t(), std::abs(now.state().integrals.kinetic));
}

Ending TrialMonitor::after_step(const Integrator& now) {
  result_.doublings.add(now.t(), std::abs(now.state().integrals.kinetic));
  is_fresh_ = now.has_arrived() || is_inspection_due(now);
  if (is_fresh_) inspect(now);
  count_work(now);
  const auto ending = now.has_arrived() ? std::nullopt : reason_to_abort(now);
  if (!ending) return std::nullopt;
  result_.ending = *ending;
  // The last pair is all that there will be, so it ends as a run does that has failed.
  return result_.is(TrialPlan::Purpose::refine) ? Status::partial : Status::diverged;
}

std::optional<TrialResult::Ending> TrialMonitor::reason_to_abort(const Integrator& now) const {
  using Stop = TrialResult::Ending;
  const AbortThresholds& thresholds = result_.plan.thresholds;
  if (result_.work > thresholds.work) return Stop::out_of_work;
  if (now.progress() > thresholds.progress) return Stop::outlasted_event;
  if (!is_fresh_) return aborted_;
  const bool runs_away = result_.doublings.runs_away_before(now.problem().end_time);
  if (thresholds.at_runaway && runs_away) return Stop::ran_away;
  if (result_.observed.spectrum.beyond() > thresholds.beyond_grid) return Stop::grid_too_coarse;
  // In a runaway the energy is a small difference of huge parts, and overstates a Gauss scheme's
  // error.
  if (result_.drift > thresholds.drift && (!runs_away || now.scheme().is_exponential()))
    return Stop::step_too_long;
  return aborted_;
}

TrialMonitor::Moments TrialMonitor::moments_of(const Integrator& now) {
  const Model& model = now.model();
  const double top_from = 0.75 * static_cast<double>(model.highest_mode());
  const auto of_part = [&]<class V>(std::size_t from, std::size_t to) {
    V steepness{}, top{};
    for (std::size_t i = from; i < to; i += simd::kWidth<V>) {
      const auto c = simd::shuffled::load<V>(now.state().hat, i);
      const V mode = simd::shuffled::load<V>(model.mode_sizes(), i);
      steepness += mode * mode * dot(c, c);
      top += mode > top_from ? dot(c, c) : V{};
    }
    return simd::Totals<2>{{simd::sum(steepness), simd::sum(top)}};
  };
  auto sums = simd::total<2>(model.modes(), of_part).sums;
  model.transform().reduce(sums, {});
  return {sums[0], sums[1]};
}

bool TrialMonitor::is_inspection_due(const Integrator& now) {
  const auto transforms = static_cast<double>(now.transforms());
  // Most trials that must be aborted show in their first steps.
  const bool is_early = std::has_single_bit(static_cast<std::uint64_t>(now.steps()));
  if (transforms - latest_transforms_ < kTransformsBetweenMoments && !is_early) return false;
  latest_transforms_ = transforms;
  const Moments before = std::exchange(latest_, moments_of(now));
  inspection_.growth = before.top > 0 ? std::sqrt(latest_.top / before.top) : 1;

  const AbortThresholds& thresholds = result_.plan.thresholds;
  const double at_end = std::sqrt(latest_.top * static_cast<double>(now.model().grid().n) / 2);
  if (at_end > kHarmlessEnd * thresholds.beyond_grid &&
      latest_.top > kChangeOfSpectrum * inspected_.top)
    return true;
  if (drifts_.relative() > thresholds.drift && result_.drift <= thresholds.drift) return true;
  const double since = transforms - inspected_transforms_;
  const auto [lower, higher] = std::minmax(latest_.steepness, inspected_.steepness);
  const bool is_time = now.progress() - inspected_progress_ >= 1 / kInspections ||
                       higher > kChangeOfSpectrum * lower;
  return since >=
         (is_time ? kTransformsBetweenInspections.least : kTransformsBetweenInspections.most);
}

void TrialMonitor::inspect(const Integrator& now) {
  const State& state = now.state();
  const double noise = kTypicalNoise * round_off_floor(static_cast<double>(now.steps())) *
                       std::max(now.origin().amplitude, state.integrals.peak);
  inspection_.spectrum = band_spectrum_of(now.model(), state.hat, noise);
  inspection_.height = size_.height();
  Observed& observed = result_.observed;
  observed.spectrum.raise_to(inspection_.spectrum);
  if (now.problem().equation.is_open()) {
    const Range range = range_of(now.model(), state.u);
    observed.values.add(now.model().background() + range.least);
    observed.values.add(now.model().background() + range.most);
    observed.nonlinearity.raise_to({now.model(), state.u, range});
  }
  const double frame_speed = state.carried.frame_speed;
  if (now.steps() == 0) observed.frame_speeds = {};
  observed.frame_speeds.add(frame_speed);
  result_.drift = drifts_.relative();

  if (frequency_finder_ && !now.has_arrived()) {
    inspection_.frequencies = frequency_finder_->find(state, frame_speed, noise);
    const Adaptation& adaptation = result_.plan.adaptation;
    const double steps = inspection_.frequencies.steps(
        now.scheme(), now.problem().duration(),
        adaptation.is_adaptive() ? adaptation.error : kUsualError * inspection_.height);
    if (steps >= most_steps_) result_.frequencies = inspection_.frequencies;
    raise_to(most_steps_, steps);
  }
  inspected_ = {latest_.steepness, std::max(inspected_.top, latest_.top)};
  inspected_transforms_ = static_cast<double>(now.transforms());
  inspected_progress_ = now.progress();
}

void TrialMonitor::count_work(const Integrator& now) {
  const auto transforms = static_cast<double>(now.transforms());
  result_.work += (transforms - std::exchange(result_.transforms, transforms)) *
                  static_cast<double>(now.model().grid().n);
}

void TrialMonitor::report(const Integrator& now, Outcome& outcome) {
  if (outcome.status == Status::stalled) inspect(now);
  if (outcome.status == Status::ok) result_.ending = TrialResult::Ending::reached_end;
  count_work(now);
  result_.observed.window = {now.problem(), result_.observed.values};
  if (result_.doublings.runs_away_before(now.problem().end_time)) {
    const Range range = range_of(now.model(), now.state().u);
    result_.crest = range.most > -range.least ? range.most : range.least;
  }
  result_.progress = now.progress();
  result_.height = size_.height();
}

void TrialMonitor::transfer(const Integrator& /*now*/, const Archive& archive) {
  archive("seen", result_);
  const Archive own = archive.under("lookout");
  own("called_off", aborted_);
  own("glanced", latest_);
  own("looked", inspected_);
  own("glanced_transforms", latest_transforms_);
  own("looked_transforms", inspected_transforms_);
  own("looked_progress", inspected_progress_);
  own("most_steps", most_steps_);
}

}  // namespace gkdv
