#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "gkdv/error.hpp"
#include "schemes/auxiliary.hpp"
#include "simulation/simulation.hpp"
#include "tables/tabulate.hpp"

namespace gkdv::test {

using Keys = std::vector<std::string>;

inline const std::string kSoliton =
    "[domain]\nL = 40\nN = 256\n[initial]\nkind = soliton\n[time]\nT = 1\ndt = 0.05\n";
inline const std::string kBreather =
    "[domain]\nL = 10pi\nN = 1024\n[initial]\nkind = breather\n[time]\nT = 1\ndt = 0.02\n";
inline const std::string kWave =
    "[domain]\nL = pi\nN = 64\n[initial]\nu0 = cos(x)\n[time]\nT = 1\ndt = 0.01\n";

inline Study study(const std::string& text, const Keys& keys = {}) {
  return load_study({text, "s.ini", keys});
}

inline std::vector<double> values(const Study& study, Key key) {
  std::vector<double> found;
  for (const Row& row : study.rows) found.push_back(row[key]);
  return found;
}

/// The message with which `action` refuses its input.
template <class Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline std::string refusal(const std::string& text, const Keys& keys = {}) {
  return refusal_of([&] { study(text, keys); });
}

/// A study's first run, with the observers of any run.
inline std::unique_ptr<Simulation> simulation_of(const Study& loaded, TransformCache& transforms,
                                                 SnapshotSink sink = {}) {
  const Run run = make_run(loaded, loaded.rows[0]);
  return std::make_unique<Simulation>(run, standard_observers(run, std::move(sink)), transforms);
}

/// A study's first run, solved.
class Solved {
 public:
  explicit Solved(const std::string& text, const Keys& keys = {},
                  TransformCache::Factory transform = make_serial_transform)
      : study_(study(text, keys)),
        transforms_(std::move(transform)),
        simulation_(simulation_of(study_, transforms_)),
        outcome_(simulation_->solve()) {}

  /// By its id, or a measure by its name.
  double operator[](const std::string& column) const { return outcome_[id_of(column)]; }
  const std::vector<double>& series(const std::string& name) const {
    return outcome_.series.at(id_of(name));
  }
  std::string_view status() const { return name(outcome_.status); }
  std::string warnings() const { return outcome_.warnings.text(); }
  const Field& u() const { return simulation_->integrator().u(); }
  const State& state() const { return simulation_->integrator().state(); }
  Run run() const { return make_run(study_, study_.rows[0]); }

 private:
  std::string id_of(const std::string& name) const {
    return outcome_.cells.contains(name) || outcome_.series.contains(name) ? name
                                                                           : kMeasurePrefix + name;
  }

  Study study_;
  TransformCache transforms_;
  std::unique_ptr<Simulation> simulation_;
  Outcome outcome_;
};

/// Solves a study's first run, and after every `pause` steps hands it to a new solver through a
/// checkpoint. With 0 it never does.
inline Outcome solve_with_pauses(const Study& loaded, std::int64_t pause) {
  TransformCache transforms;
  auto solver =
      make_solver(loaded, loaded.rows[0], make_run(loaded, loaded.rows[0]), transforms, {});
  solver->start();
  for (std::int64_t step = 1; !solver->has_ended(); ++step) {
    solver->step();
    if (pause == 0 || step % pause != 0 || solver->has_ended()) continue;
    Entries entries;
    solver->transfer({entries, Archive::Direction::save});
    solver = make_solver(loaded, loaded.rows[0], make_run(loaded, loaded.rows[0]), transforms, {});
    solver->transfer({entries, Archive::Direction::load});
  }
  return solver->outcome();
}

inline Outcome searched(const std::string& text, const Keys& keys) {
  return solve_with_pauses(study(text, keys), 0);
}

/// The names of all that differs in any bit, the time that it took aside.
inline std::vector<std::string> differences(Outcome a, Outcome b) {
  Entries of_a, of_b;
  a.transfer({of_a, Archive::Direction::save});
  b.transfer({of_b, Archive::Direction::save});
  const auto same = [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); };
  std::vector<std::string> names;
  for (const auto& [name, values] : of_a) {
    if (name != "cells.wall_seconds" && !std::ranges::equal(values, of_b[name], same))
      names.push_back(name);
  }
  return names;
}

/// A run's first state, for a test that does the steps itself.
struct Started {
  explicit Started(Run given)
      : run(std::move(given)),
        model(run.problem.equation, run.grid(), make_serial_transform(run.method.points), false),
        state(model) {
    TransformCache transforms;
    state.u = sample(run.problem.initial, model, transforms);
    update_from_values(model, state);
    start_auxiliary(model.flux(), state, {});
  }

  /// False if a step fails.
  bool finish(double speed) {
    return finish(
        *run.method.scheme->make(model, {.dt = run.first_segment().dt(), .speed = speed}));
  }

  bool finish(Stepper& stepper) {
    for (std::int64_t step = 0; step < run.method.steps; ++step) {
      state.t = run.first_segment().time_at(step);
      if (stepper.step(state) != StepResult::done) return false;
    }
    return true;
  }

  Run run;
  Model model;
  State state;
};

inline double distance(const Field& a, const Field& b, double scale_of_b = 1) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double gap = std::abs(a[i] - scale_of_b * b[i]);
    if (!(gap <= largest)) largest = gap;
  }
  return largest;
}

}  // namespace gkdv::test
