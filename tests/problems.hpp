#pragma once

// Problems for the tests of the engine, which are built and solved without a study.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <map>
#include <memory>
#include <numbers>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "formula/local_formula.hpp"
#include "goal/control/search.hpp"
#include "goal/diagnosis/fixed_run_check.hpp"
#include "schemes/auxiliary.hpp"
#include "simulation/column_ids.hpp"
#include "simulation/simulation.hpp"
#include "waves/waves.hpp"

namespace gkdv::test {

enum class ExactWave { soliton, two_soliton, breather };

/// A problem and its method, or some changes to one. A text is a formula in u, x, t or k. The
/// equation is KdV unless it says otherwise, and a search chooses what it leaves out of the method.
struct Example {
  std::optional<int> p;
  std::optional<double> nonlinearity, dispersion;
  std::optional<std::string> varying_dispersion, flux, phase_speed, damping, forcing, inertia;

  std::optional<ExactWave> wave;  ///< of a closed equation; a formula takes its place
  std::optional<double> speed;    ///< of the soliton
  std::optional<std::string> u0, exact;

  std::optional<double> half_length, absorbing, start, end;
  std::optional<double> end_height;  ///< the run ends once u exceeds it

  std::optional<std::string> scheme;
  std::optional<std::int64_t> points;
  std::optional<double> dt, tolerance, c0;
  std::optional<bool> project, dealias;

  std::optional<double> goal;
  std::optional<std::string> goal_of;
  std::optional<std::int64_t> most_points;
  std::optional<double> most_work;
  std::optional<bool> adapts;

  std::optional<std::int64_t> samples, snapshots;
  std::optional<std::vector<double>> times;
  std::optional<Measures> measures;

  Example with(const Example& changes) const;
};

void for_members_of_example(const auto& use) {
  using E = Example;
  const auto use_all = [&](auto... members) { (use(members), ...); };
  use_all(&E::p, &E::nonlinearity, &E::dispersion, &E::varying_dispersion, &E::flux,
          &E::phase_speed, &E::damping, &E::forcing, &E::inertia, &E::wave, &E::speed, &E::u0,
          &E::exact, &E::half_length, &E::absorbing, &E::start, &E::end, &E::end_height, &E::scheme,
          &E::points, &E::dt, &E::tolerance, &E::c0, &E::project, &E::dealias, &E::goal,
          &E::goal_of, &E::most_points, &E::most_work, &E::adapts, &E::samples, &E::snapshots,
          &E::times, &E::measures);
}

inline Example Example::with(const Example& changes) const {
  Example changed = *this;
  for_members_of_example([&](auto member) {
    if (changes.*member) changed.*member = changes.*member;
  });
  return changed;
}

inline std::ostream& operator<<(std::ostream& out, const Example& example) {
  for_members_of_example([&](auto member) {
    if (example.*member) out << testing::PrintToString(*(example.*member)) << ' ';
  });
  return out;
}

inline const Example kOpenKdvSoliton{.wave = ExactWave::soliton, .half_length = 40, .end = 3};
inline const Example kOpenCosine{.u0 = "cos(x)", .half_length = std::numbers::pi, .end = 1};
inline const Example kKdvSoliton = kOpenKdvSoliton.with({.end = 1, .points = 256, .dt = 0.05});
inline const Example kCosine = kOpenCosine.with({.points = 64, .dt = 0.01});
inline const Example kMkdvBreather{.p = 3,
                                   .wave = ExactWave::breather,
                                   .half_length = 10 * std::numbers::pi,
                                   .end = 1,
                                   .points = 1024,
                                   .dt = 0.02};

inline Formula parse_term(const std::string& text) {
  return {text, {{{"u", "u"}, {"x", "x"}, {"t", "t"}, {"k", "k"}}}};
}

/// A formula in t and one other variable, where u = 0.
inline Coefficient coefficient_in(const std::string& variable,
                                  const std::optional<std::string>& text) {
  if (!text) return {};
  const Formula formula = parse_term(*text);
  const BoundFormula bound = formula.bind(variable, "t", fixing({}, {{"u", 0}}));
  return {bound, bound.bounds(), formula.uses("t")};
}

inline Equation equation_of(const Example& example, double xmin, double start) {
  Equation equation{.flux = Flux::power(example.p.value_or(2), example.nonlinearity.value_or(1)),
                    .dispersion = example.dispersion.value_or(1),
                    .phase_speed = coefficient_in("k", example.phase_speed),
                    .damping = coefficient_in("k", example.damping),
                    .varying_dispersion = coefficient_in("", example.varying_dispersion)};
  equation.set_time(start);
  if (example.flux) {
    const Formula flux = parse_term(*example.flux);
    const BoundFormula first = flux.bind("u", "", fixing({}, {{"x", xmin}, {"t", start}}));
    equation.flux = Flux::formula(first, [first](double u) { return first.polynomial(u); });
    if (flux.uses("x") || flux.uses("t")) equation.varying_flux = bind_local(flux, {});
  }
  if (const Coefficient inertia = coefficient_in("k", example.inertia))
    equation.inertia = [inertia](double k) { return inertia(k, 0); };
  equation.forcing = coefficient_in("x", example.forcing);
  if (example.forcing && parse_term(*example.forcing).uses("u"))
    equation.forcing_in_u = bind_local(parse_term(*example.forcing), {});
  return equation;
}

inline InitialData data_of(const Example& example, const Problem& problem, const Grid& grid) {
  if (const std::optional<std::string> text = example.u0 ? example.u0 : example.exact) {
    const Formula formula = parse_term(*text);
    const BoundFormula u0 = formula.bind("x", "t", {});
    InitialData data{.formula = u0,
                     .formula_at_points = u0,
                     .bounds = u0.bounds(),
                     .is_costly = formula.has_sum(),
                     .cut_off = seam_mismatch(u0, problem.start_time, grid)};
    if (const Coefficient exact = coefficient_in("x", example.exact)) {
      data.exact = exact;
      data.typed_exact = exact.values;
    }
    return data;
  }
  if (example.wave == ExactWave::breather) return breather(problem.equation, grid, 3, 1);
  if (example.wave == ExactWave::two_soliton)
    return two_soliton(problem.equation, grid, {}, {problem.start_time, problem.end_time});
  return soliton(problem.equation, grid, example.speed.value_or(1)).placed_at(0, grid);
}

/// Such as max(u), or at(u, `argument`).
inline MeasureStep reading_of_u(Reading reading, std::optional<double> argument = {}) {
  MeasureStep step{.reading = reading};
  step.field = {.fill = [](Numbers, const FieldValues& fields,
                           std::span<double> u) { std::ranges::copy(fields[0], u.begin()); },
                .may_hide = [](Numbers, const FieldValues&) { return false; },
                .rounding = [](Numbers, std::span<const double>) { return 0.0; },
                .uses = {true},
                .degree = 1,
                .is_plain = true};
  if (argument) step.number = [x = *argument](Numbers) { return x; };
  return step;
}

/// u at these places, by the measures' names.
inline Measures gauges_at(const std::map<std::string, double>& places) {
  Measures measures;
  for (const auto& [name, x] : places) {
    measures.steps.push_back(reading_of_u(Reading::at, x));
    measures.named.push_back({kMeasurePrefix + name, measures.steps.size()});
  }
  return measures;
}

inline Event rise_above(double height) {
  const OfNumbers margin = [=](Numbers numbers) { return numbers[1] - height; };
  return {.measures = {.steps = {reading_of_u(Reading::max)}},
          .holds = [=](Numbers numbers) { return margin(numbers) > 0; },
          .margin = margin,
          .comparisons = {margin}};
}

inline Problem problem_of(const Example& example) {
  Problem problem{.xmin = -example.half_length.value(),
                  .xmax = example.half_length.value(),
                  .start_time = example.start.value_or(0),
                  .end_time = example.end.value(),
                  .absorbing = example.absorbing.value_or(0)};
  const Grid grid = problem.grid(example.points.value_or(1024));
  problem.equation = equation_of(example, problem.xmin, problem.start_time);
  problem.initial = data_of(example, problem, grid);
  problem.initial.time = problem.start_time;
  if (problem.equation.varying_flux || problem.equation.forcing_in_u || example.absorbing) {
    problem.initial.levels = levels_at_ends(problem.initial, grid);
    problem.equation.set_levels(problem.initial.levels);
  }
  if (example.end_height) problem.event = rise_above(*example.end_height);
  return problem;
}

inline Run run_of(const Example& example) {
  Run run{problem_of(example)};
  const double duration = run.problem.duration();
  const double steps = (duration - run.problem.time_rounding()) / example.dt.value_or(duration);
  run.method = {.scheme = &find_scheme(example.scheme.value_or("sav-irk4")),
                .points = example.points.value_or(1024),
                .steps = static_cast<std::int64_t>(std::ceil(steps)),
                .tolerance = example.tolerance.value_or(Method().tolerance),
                .c0 = example.c0,
                .project = example.project.value_or(false),
                .dealias = example.dealias.value_or(false)};
  run.output = {
      .samples = example.samples.value_or(101),
      .snapshots = example.times ? std::ssize(*example.times) : example.snapshots.value_or(11),
      .times = example.times.value_or(std::vector<double>()),
      .measures = example.measures.value_or(Measures())};
  return run;
}

inline Goal goal_of(const Example& example) {
  return {.error = example.goal.value_or(1e-6),
          .of = example.goal_of ? std::vector{*example.goal_of} : std::vector<std::string>(),
          .most_points = example.most_points.value_or(65536),
          .most_work = example.most_work.value_or(2e11),
          .chooses_points = !example.points,
          .chooses_steps = !example.dt,
          .chooses_scheme = !example.scheme,
          .chooses_tolerance = !example.tolerance && !example.dt,
          .adapts = example.adapts.value_or(!example.points && !example.dt)};
}

/// A run without a goal, solved, with its last state.
class Simulated {
 public:
  explicit Simulated(const Run& run, TransformCache::Factory transform = make_serial_transform)
      : transforms_(std::move(transform)),
        simulation_(run, fixed_run_observers(run, {}, 1, transforms_), transforms_),
        outcome_(simulation_.solve()) {}

  /// By its id, or a measure by its name.
  double operator[](const std::string& column) const { return outcome_[id_of(column)]; }
  const std::vector<double>& series(const std::string& name) const {
    return outcome_.series.at(id_of(name));
  }
  std::string_view status() const { return name(outcome_.status); }
  std::string warnings() const { return outcome_.warnings.text(); }
  const Field& u() const { return simulation_.integrator().u(); }
  const State& state() const { return simulation_.integrator().state(); }

 private:
  std::string id_of(const std::string& name) const {
    return outcome_.cells.contains(name) || outcome_.series.contains(name) ? name
                                                                           : kMeasurePrefix + name;
  }

  TransformCache transforms_;
  Simulation simulation_;
  Outcome outcome_;
};

inline Simulated simulate(const Example& example, const Example& changes = {}) {
  return Simulated(run_of(example.with(changes)));
}

using SolverFactory = std::function<std::unique_ptr<Solver>(TransformCache&)>;

/// After every `pause` steps it hands the run to a new solver through a checkpoint. With 0 it never
/// does.
inline Outcome solve_with_pauses(const SolverFactory& make, std::int64_t pause) {
  TransformCache transforms;
  auto solver = make(transforms);
  solver->start();
  for (std::int64_t step = 1; !solver->has_ended(); ++step) {
    solver->step();
    if (pause == 0 || step % pause != 0 || solver->has_ended()) continue;
    Entries entries;
    solver->transfer({entries, Archive::Direction::save});
    solver = make(transforms);
    solver->transfer({entries, Archive::Direction::load});
  }
  return solver->outcome();
}

/// With a search, or if it has no goal and leaves nothing open, with the check of a fixed run.
inline Outcome solve_with_pauses(const Example& example, std::int64_t pause) {
  const auto make = [&](TransformCache& transforms) -> std::unique_ptr<Solver> {
    const Run run = run_of(example);
    if (example.goal || !example.points || !example.dt)
      return std::make_unique<Search>(run, goal_of(example), transforms);
    return std::make_unique<Simulation>(run, fixed_run_observers(run, {}, 1, transforms),
                                        transforms);
  };
  return solve_with_pauses(make, pause);
}

inline Outcome searched(const Example& example, const Example& changes = {}) {
  return solve_with_pauses(example.with(changes), 0);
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

inline void expect_same_after_restores(const Example& example, std::int64_t pause) {
  EXPECT_THAT(differences(searched(example), solve_with_pauses(example, pause)), testing::IsEmpty())
      << example;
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
