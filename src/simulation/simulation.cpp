#include "simulation/simulation.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "model/background.hpp"
#include "schemes/auxiliary.hpp"
#include "simulation/residual.hpp"
#include "simulation/response.hpp"

namespace gkdv {
namespace {

/// What a checkpoint holds. A value is found by its name, so keep the names. One that an older
/// checkpoint lacks starts from its default.
template <class Visit>
void visit_scalars(Carried& carried, Record& record, const Visit& visit) {
  visit("steps", carried.steps);
  visit("iterations", carried.iterations);
  visit("sav_potential", carried.sav_potential);
  visit("previous_sav_potential", carried.previous_sav_potential);
  visit("c0", carried.c0);
  visit("c0_adjustments", carried.c0_adjustments);
  visit("largest_aliasing", carried.largest_aliasing);
  visit("samples", record.samples);
  visit("snapshots", record.snapshots);
  visit("transforms", record.transforms);
  visit("wall_seconds", record.wall_seconds);
  visit("start_momentum", record.start.momentum);
  visit("start_mass", record.start.mass);
  visit("start_kinetic", record.start.kinetic);
  visit("start_potential", record.start.potential);
  visit("start_potential_size", record.start.potential_size);
  visit("start_peak", record.start.peak);
  visit("spectral_tail", record.evidence.spectral_tail);
  visit("cut_off", record.evidence.cut_off);
  visit("error", record.evidence.error);
  visit("energy_gap", record.evidence.energy_gap);
  for (std::size_t i = 0; i < kInvariants.size(); ++i) {
    visit(std::string(kInvariants[i].name) + "_first", record.invariants[i].first);
    visit(std::string(kInvariants[i].name) + "_drift", record.invariants[i].drift);
  }
  visit("wave_height", record.wave_height);
  visit("amplitude", record.amplitude);
  visit("reach", record.reach);
  visit("background", record.background);
  visit("mass_scale", record.scales.mass);
  visit("energy_scale", record.scales.energy);
  visit("probes", record.findings.probes);
  visit("probed_error", record.findings.error);
  visit("probed_departure", record.findings.departure);
  visit("probed_frequency", record.findings.frequency);
  visit("projected", record.projected);
  visit("highest_u", record.extremes.most);
  visit("lowest_u", record.extremes.least);
  visit("undamped", record.evidence.undamped);
  for (const auto& [prefix, supply] : {std::pair("supplied_", &carried.supply),
                                       {"previous_supplied_", &carried.previous_supply}}) {
    for (const auto& [name, value] : {std::pair("momentum", &supply->momentum),
                                      {"mass", &supply->mass},
                                      {"energy", &supply->energy},
                                      {"modified_energy", &supply->modified_energy}})
      visit(std::string(prefix) + name, *value);
  }
}

/// False for an unused slot, or if a count is not one.
bool read_scalars(std::span<const double> scalars, Carried& carried, Record& record) {
  auto next = scalars.begin();
  bool valid = !std::isnan(*next);
  visit_scalars(carried, record, [&]<class T>(std::string_view, T& value) {
    const double saved = *next++;
    if (std::isnan(saved)) return;
    valid = valid && (std::is_floating_point_v<T> || (saved >= 0 && saved < 1e18));
    if (valid) value = static_cast<T>(saved);
  });
  return valid;
}

}  // namespace

std::vector<Cell> result_cells() {
  std::vector<Cell> cells{{"error_linf", "largest absolute error at T"},
                          {"error_l2", "L2 norm of the error at T"}};
  for (const Diagnostic& invariant : kInvariants) {
    cells.push_back({std::string(invariant.name) + "_drift",
                     "largest change over all steps: " + std::string(invariant.description)});
  }
  for (const Summary& summary : kSummaries)
    cells.push_back({std::string(summary.name), std::string(summary.description)});
  for (const auto& [name, description] : kSearchCells) cells.push_back({name, description});
  return cells;
}

Simulation::Simulation(Run run, TransformCache& transforms, SnapshotObserver on_snapshot)
    : run_(std::move(run)),
      transforms_(transforms),
      on_snapshot_(std::move(on_snapshot)),
      model_(run_.equation, run_.grid, transforms.get(run_.grid.n), run_.dealias),
      state_(model_, run_.scheme->two_step),
      series_(kSeriesCount * static_cast<std::size_t>(run_.samples), kNoValue),
      exact_(run_.initial.exact ? model_.points() : 0),
      whole_(run_.equation.flux.is_formula() ? model_.points() : 0),
      counted_transforms_(model_.transform().count()) {}

void Simulation::start() {
  state_.u = sample(run_.initial, model_, transforms_);
  const Range range = remove_background(model_, state_.u);
  record_.background = model_.background();
  record_.amplitude = range.peak();
  record_.reach = range.most - range.least;
  for (std::size_t i = 0; run_.nudge != 0 && i < state_.u.size(); ++i) {
    const auto point = static_cast<double>(Patch::of(model_).first) + static_cast<double>(i);
    state_.u[i] += run_.nudge * record_.reach * std::sin(point * point);
  }
  update_from_values(model_, state_);
  start_auxiliary(model_.flux(), state_, run_.c0);
  std::ranges::fill(series_, kNoValue);
  record_.start = state_.integrals;
  record_.wave_height = wave_height(model_, state_);
  record_.scales = wave_scales(model_, state_);
  if (run_.equation.forcing) foresee_growth();
  record_.evidence.cut_off = run_.initial.cut_off;
  // A part of a random sea may lie beyond the grid, and leave no tail on it.
  const double variance = run_.initial.modes.variance;
  if (const double lost = variance - state_.integrals.mass / run_.grid.length();
      record_.background == 0 && lost > 1e-8 * variance && variance > 0)
    record_.evidence.spectral_tail = std::sqrt(lost / variance);
  for (std::size_t i = 0; i < kInvariants.size(); ++i) {
    const double first = kInvariants[i].measure(now());
    const double none = std::isnan(first) ? kNoValue : 0;
    record_.invariants[i] = {first, none, none};
  }
  if (!std::isfinite(state_.integrals.energy())) return end(Status::diverged);
  record_.evidence.undamped = undamped_part(now()) / record_.wave_height;
  prepare();
  record_if_due();
}

Simulation::Position Simulation::saved_position(std::span<const double> scalars) {
  Carried carried;
  Record record;
  if (!read_scalars(scalars, carried, record)) return {};
  return {carried.steps, record.samples, record.snapshots};
}

void Simulation::restore(std::span<const double> scalars) {
  read_scalars(scalars, state_.carried, record_);
  if (record_.amplitude == 0 &&
      !run_.equation.forcing) {  // as in a checkpoint from before these were kept
    record_.amplitude = record_.reach = record_.start.peak;
    record_.scales = {record_.start.mass, record_.start.energy_scale()};
  }
  model_.set_background(record_.background, record_.reach);
  update_from_values(model_, state_);
  prepare();
  counted_transforms_ = model_.transform().count();
}

void Simulation::prepare() {
  settings_ = {run_.dt(), run_.tolerance, run_.max_iterations, true, typical_speed(model_, state_)};
  stepper_ = run_.scheme->make(model_, settings_);
  if (run_.project) projection_.emplace(model_, record_.start);
  if (run_.probes) probe_.emplace(model_, run_, settings_);
  if (!run_.times.empty()) side_step_.emplace(model_, run_, settings_);
  next_snapshot_ = run_.snapshot_time(record_.snapshots);
  status_ = Status::partial;
}

void Simulation::step() {
  const simd::FlushDenormals flush;
  state_.t = now().t();
  const bool probed = probe_ && probe_->is_due(state_.carried.steps);
  if (probed) probe_->remember(state_);
  const bool passes_snapshot =
      next_snapshot_ < run_.time_at(state_.carried.steps + 1) - run_.time_rounding();
  if (passes_snapshot && side_step_) side_step_->begin_at(state_);
  StepResult result = stepper_->step(state_);
  if (result == StepResult::done) ++state_.carried.steps;
  if (result == StepResult::done && passes_snapshot) result = take_snapshots_within_step();
  if (result != StepResult::done)
    return end(result == StepResult::stalled ? Status::stalled : Status::diverged);

  // Before the projection, which would hide a collapse.
  if (run_.equation.is_open()) follow_growth();
  const bool collapsed = has_collapsed(record_.start, state_, record_.scales);
  if (probed && !collapsed) probe();
  if (projection_ && !collapsed) {
    record_.projected += projection_->apply(state_);
    state_.carried.sav_potential = state_.integrals.potential;
  }
  track_invariants();
  if (collapsed) return end(Status::diverged);
  record_if_due();
  if (state_.carried.steps == run_.steps) end(Status::ok);
}

/// Until a forcing sets in, drifts are compared with a small part of what it will raise.
void Simulation::foresee_growth() {
  Solution guess(model_);
  guess.hat.assign(state_.hat);
  add_response(run_, model_, std::clamp<std::int64_t>(run_.steps / 4, 16, 1024), guess);
  const Scales scales = wave_scales(model_, guess);
  raise_to(record_.scales.mass, 1e-2 * scales.mass);
  raise_to(record_.scales.energy, 1e-2 * scales.energy);
  raise_to(record_.reach, wave_height(model_, guess));
  model_.set_background(record_.background, record_.reach);
}

/// Forcing can raise waves from rest, so what errors and drifts are compared with grows too.
void Simulation::follow_growth() {
  const Integrals& start = record_.start;
  const Integrals& reached = state_.integrals;
  if (!std::isfinite(reached.energy())) return;
  raise_to(record_.scales.mass, std::abs(reached.mass - start.mass));
  raise_to(record_.scales.energy, std::abs(reached.kinetic - start.kinetic) +
                                      std::abs(reached.potential_size - start.potential_size));
  const double height = grown_height(model_, state_, start.momentum);
  if (height > record_.wave_height)
    record_.evidence.error *= std::exchange(record_.wave_height, height) / height;
}

void Simulation::probe() {
  const std::int64_t before = model_.transform().count();
  if (probe_) probe_->compare(state_, record_.findings);
  // The column `transforms` is the scheme's work alone.
  counted_transforms_ += model_.transform().count() - before;
}

const Field& Simulation::with_background(const Field& u) {
  if (record_.background == 0) return u;
  for (std::size_t i = 0; i < whole_.size(); ++i) whole_[i] = u[i] + record_.background;
  return whole_;
}

void Simulation::take_snapshot(double t, const Field& u) {
  if (on_snapshot_) on_snapshot_(record_.snapshots, t, with_background(u));
  next_snapshot_ = run_.snapshot_time(++record_.snapshots);
}

StepResult Simulation::take_snapshots_within_step() {
  while (side_step_ && next_snapshot_ < now().t() - run_.time_rounding()) {
    if (const StepResult result = side_step_->go_to(next_snapshot_); result != StepResult::done)
      return result;
    take_snapshot(next_snapshot_, side_step_->u());
  }
  return StepResult::done;
}

void Simulation::track_invariants() {
  if (!std::isfinite(state_.integrals.energy())) return;
  const Instant instant = now();
  simd::unrolled<kInvariants.size()>([&](auto i) {
    record_.invariants[i].change = kInvariants[i].measure(instant) - record_.invariants[i].first -
                                   kInvariants[i].supplied(instant);
  });
  for (Tracked& invariant : record_.invariants)
    raise_to(invariant.drift, std::abs(invariant.change));
  raise_to(record_.evidence.energy_gap,
           std::abs(instant.energy() - instant.modified_energy()) / record_.scales.energy);
}

void Simulation::record_if_due() {
  const std::int64_t step = state_.carried.steps;
  if (step >= next_due_) {
    const bool is_stored = step == run_.output_step(record_.samples, run_.samples);
    // The verdict looks at both ends, even of a run that stores no series.
    if (is_stored || step == 0 || step == run_.steps) take_sample(is_stored);
    next_due_ = std::min(run_.output_step(record_.samples, run_.samples), run_.steps);
  }
  while (next_snapshot_ <= now().t() + run_.time_rounding())
    take_snapshot(next_snapshot_, state_.u);
}

void Simulation::take_sample(bool store) {
  sample_.spectral_tail = spectral_tail(model_, state_);
  // What is left of a damped wave matters only as much as it is high.
  if (run_.equation.is_open() && sample_.spectral_tail > 0)
    sample_.spectral_tail *= std::min(
        1.0, wave_height(model_, state_) / std::max(record_.wave_height, 0.01 * record_.reach));
  const Field& whole = u();
  sample_.range = range_of(model_, whole);
  sample_.shape = shape_of(model_, state_, sample_.range.most - sample_.range.least);
  record_.extremes.add(sample_.range.least);
  record_.extremes.add(sample_.range.most);
  if (run_.initial.exact) {
    sample_exact(run_.initial, model_, now().t(), exact_);
    sample_.error = difference(whole, exact_, run_.grid.spacing(), model_.transform());
  }
  raise_to(record_.evidence.spectral_tail, sample_.spectral_tail);
  raise_to(record_.evidence.error, sample_.error.linf / record_.wave_height);
  if (!store) return;
  const auto sample = static_cast<std::size_t>(record_.samples++);
  const Instant instant = now();
  simd::unrolled<kSeriesCount>([&](auto i) {
    constexpr Diagnostic diagnostic = series_diagnostic(decltype(i)::value);
    series(i)[sample] = diagnostic.measure(instant) + diagnostic.of_background(instant);
  });
}

void Simulation::end(Status status) {
  status_ = status;
  if (status != Status::ok && std::isfinite(state_.integrals.energy())) {
    // The last state of a failed run shows how it failed, so it takes the next free place.
    const std::int64_t step = state_.carried.steps;
    const bool recorded =
        status == Status::stalled || !has_collapsed(record_.start, state_, record_.scales);
    take_sample(record_.samples < run_.samples &&
                !(recorded && run_.output_step(record_.samples - 1, run_.samples) == step));
    const double gap = std::abs(run_.snapshot_time(record_.snapshots - 1) - now().t());
    if (record_.snapshots < run_.snapshots && !(recorded && gap <= run_.time_rounding()))
      take_snapshot(now().t(), state_.u);
  }
  if (status != Status::ok) sample_.error = {};
  if (status == Status::ok && !run_.initial.exact && run_.probes)
    record_.evidence.suspicion = suspicion(now(), record_);
  if (run_.initial.typed_exact && record_.evidence.error > 1e-3)
    record_.evidence.residual = find_residual(run_).size;
  record_.evidence.projection = harm_of_projection(now(), record_);
  update_costs();
}

void Simulation::update_costs() {
  const auto time = std::chrono::steady_clock::now();
  record_.wall_seconds += std::chrono::duration<double>(time - std::exchange(clock_, time)).count();
  const std::int64_t count = model_.transform().count();
  record_.transforms += count - std::exchange(counted_transforms_, count);
}

const std::vector<std::string>& Simulation::scalar_names() {
  static const auto names = [] {
    std::vector<std::string> list;
    Carried carried;
    Record record;
    visit_scalars(carried, record, [&](std::string_view name, auto) { list.emplace_back(name); });
    return list;
  }();
  return names;
}

std::vector<double> Simulation::saved_scalars() {
  update_costs();
  std::vector<double> scalars;
  visit_scalars(state_.carried, record_, [&](std::string_view, auto value) {
    scalars.push_back(static_cast<double>(value));
  });
  return scalars;
}

std::vector<Field*> Simulation::saved_fields() {
  if (run_.scheme->two_step) return {&state_.u, &state_.previous};
  return {&state_.u};
}

Outcome Simulation::outcome() {
  const auto copy = [](const Field& field) {
    return std::vector(field.values().begin(), field.values().end());
  };
  return {status_,           warnings(),        results(), series_,
          record_.snapshots, Patch::of(model_), copy(u()), copy(exact_)};
}

std::vector<Cell> Simulation::results() const {
  std::vector<Cell> cells = result_cells();
  auto next = cells.begin();
  for (const double norm : {sample_.error.linf, sample_.error.l2}) (next++)->value = norm;
  for (const auto& invariant : record_.invariants) (next++)->value = invariant.drift;
  for (const Summary& summary : kSummaries) (next++)->value = summary.measure(now(), record_);
  return cells;
}

}  // namespace gkdv
