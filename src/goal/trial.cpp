#include "goal/trial.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "spectral/resample.hpp"

namespace gkdv {

namespace {

/// Looks at a trial now and then, and gives it up if it is hopeless.
class Lookout final : public StepObserver {
 public:
  Lookout(const Alarms& alarms, const Drifts& drifts, TrialResult& result)
      : alarms_(alarms), drifts_(drifts), result_(result) {}

  void start(const Integrator& now) override {
    if (now.is_finite()) look(now);
  }

  Ending after_step(const Integrator& now) override {
    const bool is_due = now.steps() % between_looks_ == 0 ||
                        std::has_single_bit(static_cast<std::uint64_t>(now.steps()));
    if (!is_due && !now.has_arrived()) return std::nullopt;
    look(now);
    if (now.has_arrived()) return std::nullopt;
    if (result_.drift > alarms_.drift) result_.ending = TrialResult::Ending::step_too_long;
    if (result_.spectrum.beyond() > alarms_.beyond_grid)
      result_.ending = TrialResult::Ending::grid_too_coarse;
    return result_.ending == TrialResult::Ending::failed ? Ending() : Status::partial;
  }

  void report(const Integrator& now, Outcome& outcome) override {
    if (outcome.status == Status::stalled) look(now);
    if (outcome.status == Status::ok) result_.ending = TrialResult::Ending::reached_end;
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("seen", result_);
  }

 private:
  void look(const Integrator& now) {
    const State& state = now.state();
    const double noise = round_off_floor(static_cast<double>(now.steps())) *
                         std::max(now.origin().amplitude, state.integrals.peak);
    result_.spectrum.raise_to(band_spectrum_of(now.model(), state.hat, noise / 4));
    const Nonlinearity reached(now.model(), range_of(now.model(), state.u));
    if (reached.speed >= result_.nonlinearity.speed) result_.nonlinearity = reached;
    result_.drift = drifts_.relative();
  }

  Alarms alarms_;
  const Drifts& drifts_;
  TrialResult& result_;
  /// A look costs about a step. There are more at first, where most hopeless trials show.
  std::int64_t between_looks_ = std::clamp<std::int64_t>(result_.setting.steps / 24, 1, 200);
};

Observers observers_of(const Run& run, const Alarms& alarms, TrialResult& result) {
  Observers observers = standard_observers(run, {}, false);
  observers.add<Lookout>(alarms, observers.get<Drifts>(), result);
  return observers;
}

}  // namespace

Trial::Trial(const Run& run, const Alarms& alarms, TransformCache& transforms)
    : result_{.setting = {run.method.scheme, run.method.points, run.method.steps,
                          run.method.tolerance}},
      simulation_(run, observers_of(run, alarms, result_), transforms) {}

double Trial::work() const {
  return static_cast<double>(simulation_.integrator().transforms()) *
         static_cast<double>(result_.setting.points);
}

TrialResult Trial::finish() {
  result_.progress = simulation_.progress();
  result_.outcome = simulation_.outcome();
  return std::move(result_);
}

std::vector<std::array<double, 2>> differences(const TrialResult& a, const TrialResult& b,
                                               double time_rounding, TransformCache& transforms) {
  if (a.setting.points > b.setting.points) return differences(b, a, time_rounding, transforms);
  const auto coarse = transforms.get(a.setting.points);
  const auto fine = transforms.get(b.setting.points);
  Field own(coarse->layout().points), other(fine->layout().points);
  std::vector<std::array<double, 2>> found;
  auto partner = b.outcome.snapshots.begin();
  for (const Snapshot& snapshot : a.outcome.snapshots) {
    while (partner != b.outcome.snapshots.end() && partner->t < snapshot.t - time_rounding)
      ++partner;
    if (partner == b.outcome.snapshots.end() || partner->t > snapshot.t + time_rounding) continue;
    std::ranges::copy(snapshot.u, own.data());
    std::ranges::copy(partner->u, other.data());
    found.push_back({snapshot.t, difference(resample(own, *coarse, *fine), other, 1, *fine).linf});
  }
  return found;
}

}  // namespace gkdv
