#include "simulation/observers/drifts.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>

#include "model/invariants.hpp"

namespace gkdv {
namespace {

/// A run that has broken the balance of mass or energy by this part of it has collapsed.
constexpr double kCollapse = 0.1;
/// A SAV scheme whose two energies differ by more owes its stability to the wrong one.
constexpr double kWideEnergyGap = 1e-4;

/// The rate of damping changes slowly, and costs a pass over the modes.
constexpr std::int64_t kStepsBetweenRates = 16;

/// The part of the waves' mass that damping takes in a unit of time, whatever growth puts back.
double damping_rate(const Model& model, const Solution& solution) {
  std::array<double, 2> sums{};
  for (std::size_t i = 0; i < model.modes(); ++i) {
    const double power = model.mode_sizes()[i] > 0 ? std::norm(solution.hat[i]) : 0;
    sums[0] += 2 * std::max(model.damping()[i], 0.0) * power;
    sums[1] += power;
  }
  model.transform().reduce(sums, {});
  return sums[1] > 0 ? sums[0] / sums[1] : 0;
}

/// The names and descriptions of all that is stored of an invariant.
struct Names {
  std::string value, description, drift, of_drift, change, of_change, supplied, of_supplied;

  Names(const std::string& name, const std::string& what, const std::string& remark = "")
      : value(name),
        description(what + remark),
        drift(name + "_drift"),
        of_drift("largest change over all steps: " + description),
        change(name + "_change"),
        of_change("change of the " + what + " since the start, beyond what was supplied"),
        supplied(name + "_supplied"),
        of_supplied(what +
                    " that damping, forcing, the medium and the absorbing layer have added") {}
};

const Names& names_of(std::size_t place) {
  static const std::array<Names, Drifts::kCount> names{
      Names{"momentum", "momentum", " (u, 1)"},
      {"mass", "mass", " (u, m(D) u), with the inertia m"},
      {"energy", "true energy"},
      {"modified_energy", "modified energy", " of a SAV scheme"},
      {"beta", "breather's beta, from the mass"},
      {"gamma", "breather's gamma, from the true energy"},
      {"gamma_modified", "breather's gamma, from the modified energy"}};
  return names.at(place);
}

Drifts::Values listed(const Invariants& of) {
  return {of.momentum, of.mass, of.energy, of.modified_energy};
}

Invariants invariants(const Integrator& now) {
  return invariants_of(now.model(), now.state().integrals,
                       now.scheme().sav ? now.state().carried.sav_potential : kNoValue);
}

Drifts::Values with_breather(const Integrator& now, const Invariants& of) {
  const auto& breather = now.problem().initial.breather;
  Drifts::Values values = listed(of);
  values[Drifts::kBeta] = breather ? breather->beta(of.mass) : kNoValue;
  values[Drifts::kGamma] = breather ? breather->gamma(of.mass, of.energy) : kNoValue;
  values[Drifts::kModifiedGamma] =
      breather ? breather->gamma(of.mass, of.modified_energy) : kNoValue;
  return values;
}

}  // namespace

double Drifts::relative() const {
  return std::fmax(0, std::fmax(recent_drift_[kMass] / size_.scales().mass,
                                recent_drift_[kEnergy] / size_.scales().energy));
}

void Drifts::declare(Quantities& quantities) const {
  auto& [series, columns] = quantities;
  for (std::size_t i = 0; i < kCount; ++i) {
    const Names& names = names_of(i);
    columns.push_back(Quantity::kept(names.drift, names.of_drift, drift_[i]));
    series.push_back(Quantity::kept(names.value, names.description, whole_[i]));
    if (i <= kModifiedEnergy)
      series.push_back(Quantity::kept(names.change, names.of_change, change_[i]));
    if (i <= kEnergy)
      series.push_back(Quantity::kept(names.supplied, names.of_supplied, supplied_[i]));
  }
  using Now = const Integrator&;
  const auto at_start = [this](Now now) {
    return with_background(now.model(), {first_[kMomentum], first_[kMass], first_[kEnergy]});
  };
  columns.insert(
      columns.end(),
      {{"speed", "speed of the soliton or the periodic wave",
        [](Now now) { return now.problem().initial.speed; }},
       {"initial_mass", "mass at the start", [=](Now now) { return at_start(now).mass; }},
       {"initial_energy", "true energy at the start",
        [=](Now now) { return at_start(now).energy; }},
       {"relative_mass_drift", "mass drift over the mass of the waves",
        [this](Now) { return drift_[kMass] / size_.scales().mass; }},
       {"relative_energy_drift", "true energy drift over the size of the waves' energy",
        [this](Now) { return drift_[kEnergy] / size_.scales().energy; }},
       {"relative_modified_energy_drift",
        "modified energy drift over the size of the waves' energy",
        [this](Now) { return drift_[kModifiedEnergy] / size_.scales().energy; }}});
}

void Drifts::start(const Integrator& now) {
  first_ = with_breather(now, invariants(now));
  for (std::size_t i = 0; i < kCount; ++i)
    change_[i] = drift_[i] = std::isnan(first_[i]) ? kNoValue : 0;
}

Ending Drifts::judge_step(const Integrator& now) {
  const Invariants reached = invariants(now);
  const Invariants added = supplied(now.model(), now.state().carried.budget);
  const bool holds = std::abs(reached.mass - first_[kMass] - added.mass - faded_[kMass]) <=
                         kCollapse * size_.scales().mass &&
                     std::abs(reached.energy - first_[kEnergy] - added.energy - faded_[kEnergy]) <=
                         kCollapse * size_.scales().energy;
  return holds ? Ending() : Status::diverged;
}

Ending Drifts::after_step(const Integrator& now) {
  if (!now.is_finite()) return std::nullopt;
  const Values reached = with_breather(now, invariants(now));
  const Values added = listed(supplied(now.model(), now.state().carried.budget));
  for (std::size_t i = 0; i < kCount; ++i) {
    change_[i] = reached[i] - first_[i] - added[i];
    raise_to(drift_[i], std::abs(change_[i]));
    raise_to(recent_drift_[i], std::abs(change_[i] - faded_[i]));
  }
  if (now.problem().equation.is_open()) let_fade(now);
  raise_to(energy_gap_,
           std::abs(reached[kEnergy] - reached[kModifiedEnergy]) / size_.scales().energy);
  return std::nullopt;
}

void Drifts::let_fade(const Integrator& now) {
  if (now.steps() % kStepsBetweenRates == 1) damping_rate_ = damping_rate(now.model(), now.state());
  const double supplied_mass = now.state().carried.budget.mass;
  const double turned_over =
      damping_rate_ * now.segment().dt() +
      std::abs(supplied_mass - std::exchange(supplied_mass_, supplied_mass)) / size_.scales().mass;
  for (const Place i : {kMass, kEnergy})
    faded_[i] += turned_over > 0 ? (change_[i] - faded_[i]) * std::min(turned_over, 1.0) : 0;
}

void Drifts::after_failure(const Integrator& now) { after_step(now); }

void Drifts::sample(const Integrator& now) {
  whole_ = with_breather(now, invariants(now));
  const Values with_level = listed(with_background(now.model(), invariants(now)));
  std::copy_n(with_level.begin(), kModifiedEnergy + 1, whole_.begin());
  supplied_ = listed(supplied_with_background(now.model(), now.state().carried.budget));
}

void Drifts::report(const Integrator& /*now*/, Outcome& outcome) {
  outcome.warnings.set(Warning::energy_gap, energy_gap_ > kWideEnergyGap);
}

void Drifts::transfer(const Integrator& /*now*/, const Archive& archive) {
  for (std::size_t i = 0; i < kCount; ++i) {
    archive(names_of(i).value + "_first", first_[i]);
    archive(names_of(i).drift, drift_[i]);
  }
  // A checkpoint that lacks the recent drifts had no window.
  if (archive.loads()) recent_drift_ = drift_;
  archive("recent_drift", recent_drift_);
  archive("faded", faded_);
  archive("latest_supplied_mass", supplied_mass_);
  archive("damping_rate", damping_rate_);
  archive("energy_gap", energy_gap_);
}

}  // namespace gkdv
