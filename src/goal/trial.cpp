#include "goal/trial.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "spectral/resample.hpp"

namespace gkdv {

Trial::Trial(Run run, const Alarms& alarms, TransformCache& transforms)
    : alarms_(alarms),
      result_{.setting = {run.scheme, run.grid.n, run.steps, run.tolerance}},
      simulation_(std::move(run), transforms,
                  [this](std::int64_t, double t, const Field& u) {
                    result_.snapshots.push_back({t, {u.values().begin(), u.values().end()}});
                  }),
      transforms_before_(simulation_.model().transform().count()) {}

void Trial::start() {
  simulation_.start();
  look();
}

bool Trial::step() {
  if (simulation_.status() == Status::partial) simulation_.step();
  const bool goes_on = simulation_.status() == Status::partial;
  const std::int64_t between_looks = std::clamp<std::int64_t>(result_.setting.steps / 24, 1, 200);
  const std::int64_t steps = simulation_.state().carried.steps;
  if (goes_on && steps % between_looks != 0 &&
      !std::has_single_bit(static_cast<std::uint64_t>(steps)))
    return true;
  return look() && goes_on;
}

/// False if it is hopeless.
bool Trial::look() {
  const Model& model = simulation_.model();
  const State& state = simulation_.state();
  const Record& record = simulation_.record();
  if (simulation_.status() == Status::diverged) return false;
  const double noise = round_off_floor(static_cast<double>(state.carried.steps)) *
                       std::max(record.amplitude, state.integrals.peak);
  result_.spectrum.raise_to(band_spectrum_of(model, state.hat, noise / 4));
  const Nonlinearity now(model, range_of(model, state.u));
  if (now.speed >= result_.nonlinearity.speed) result_.nonlinearity = now;
  result_.drift = std::fmax(0, std::fmax(record.invariants[kMass].drift / record.scales.mass,
                                         record.invariants[kEnergy].drift / record.scales.energy));
  if (simulation_.status() != Status::partial) return false;
  if (result_.drift > alarms_.drift) result_.ending = TrialResult::Ending::step_too_long;
  if (result_.spectrum.beyond() > alarms_.beyond_grid)
    result_.ending = TrialResult::Ending::grid_too_coarse;
  return result_.ending == TrialResult::Ending::failed;
}

double Trial::work() const {
  const auto transforms = simulation_.model().transform().count() - transforms_before_ +
                          simulation_.record().transforms;
  return static_cast<double>(transforms) * static_cast<double>(result_.setting.points);
}

TrialResult Trial::finish() {
  if (simulation_.status() == Status::ok) result_.ending = TrialResult::Ending::reached_end;
  if (simulation_.status() == Status::partial) simulation_.update_costs();
  result_.progress = static_cast<double>(simulation_.state().carried.steps) /
                     static_cast<double>(result_.setting.steps);
  result_.outcome = simulation_.outcome();
  return std::move(result_);
}

void Trial::transfer(LineArchive& archive) {
  std::vector<double> scalars =
      archive.loads() ? std::vector<double>() : simulation_.saved_scalars();
  archive(result_, scalars);
  for (Field* field : simulation_.saved_fields()) archive.transfer(field->values());
  archive.transfer(simulation_.all_series());
  if (archive.loads()) simulation_.restore(scalars);
  transforms_before_ = simulation_.model().transform().count();
}

std::vector<std::array<double, 2>> differences(const TrialResult& a, const TrialResult& b,
                                               double time_rounding, TransformCache& transforms) {
  if (a.setting.points > b.setting.points) return differences(b, a, time_rounding, transforms);
  const auto coarse = transforms.get(a.setting.points);
  const auto fine = transforms.get(b.setting.points);
  Field own(coarse->layout().points), other(fine->layout().points);
  std::vector<std::array<double, 2>> found;
  auto partner = b.snapshots.begin();
  for (const Snapshot& snapshot : a.snapshots) {
    while (partner != b.snapshots.end() && partner->t < snapshot.t - time_rounding) ++partner;
    if (partner == b.snapshots.end() || partner->t > snapshot.t + time_rounding) continue;
    std::ranges::copy(snapshot.u, own.data());
    std::ranges::copy(partner->u, other.data());
    found.push_back({snapshot.t, difference(resample(own, *coarse, *fine), other, 1, *fine).linf});
  }
  return found;
}

void transfer_members(LineArchive& archive, TrialResult& trial) {
  archive(trial.setting, trial.ending, trial.progress, trial.snapshots, trial.spectrum,
          trial.nonlinearity, trial.drift);
  Outcome& outcome = trial.outcome;
  Patch& patch = outcome.patch;
  archive(outcome.status, outcome.warnings, outcome.cells, outcome.series, outcome.snapshots,
          outcome.u, outcome.exact, patch.grid.xmin, patch.grid.xmax, patch.grid.n, patch.first,
          patch.points);
}

}  // namespace gkdv
