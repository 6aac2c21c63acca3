#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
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

/// A study's first run, solved.
class Solved {
 public:
  explicit Solved(const std::string& text, const Keys& keys = {},
                  TransformCache::Factory transform = make_serial_transform)
      : study_(study(text, keys)),
        transforms_(std::move(transform)),
        simulation(make_run(study_, study_.rows[0]), transforms_) {
    simulation.start();
    while (simulation.status() == Status::partial) simulation.step();
    u_ = &simulation.u();
  }

  double operator[](const std::string& column) const {
    const auto cells = simulation.results();
    return cells
        .at(static_cast<std::size_t>(std::ranges::find(cells, column, &Cell::name) - cells.begin()))
        .value;
  }
  std::string_view status() const { return name(simulation.status()); }
  std::string warnings() const { return simulation.warnings(); }
  const Field& u() const { return *u_; }
  const State& state() const { return simulation.state(); }
  std::span<double> series(std::string_view name) {
    std::size_t index = 0;
    while (series_diagnostic(index).name != name) ++index;
    return simulation.series(index);
  }

 private:
  Study study_;
  TransformCache transforms_;
  const Field* u_;

 public:
  Simulation simulation;
};

/// A run's first state, for a test that does the steps itself.
struct Started {
  explicit Started(Run problem)
      : run(std::move(problem)),
        model(run.equation, run.grid, make_serial_transform(run.grid.n), false),
        state(model, run.scheme->two_step) {
    TransformCache transforms;
    state.u = sample(run.initial, model, transforms);
    update_from_values(model, state);
    start_auxiliary(model.flux(), state, {});
  }

  /// False if a step fails.
  bool finish(double speed) {
    return finish(*run.scheme->make(model, {.dt = run.dt(), .speed = speed}));
  }

  bool finish(Stepper& stepper) {
    for (; state.carried.steps < run.steps; ++state.carried.steps) {
      state.t = run.time_at(state.carried.steps);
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
