#include "goal/estimate/estimate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "goal/control/planner.hpp"
#include "problems.hpp"

namespace gkdv::test {
namespace {

/// A problem whose exact solution is known, and any solves of it.
struct Analysed {
  explicit Analysed(const Example& changes = {})
      : example(kOpenCosine.with(changes)),
        run(run_of(example)),
        analysis(analyse_problem(run.problem, goal_of(example), 1024, transforms)) {}

  Outcome solve(const Discretisation& setting) {
    gkdv::Run own = run;
    own.method = {setting.scheme, setting.points, setting.steps, setting.tolerance};
    own.output.snapshots = 6;
    return Simulation(own, standard_observers(own, {}, false), transforms).solve();
  }

  double true_error(const Outcome& outcome) const {
    const std::vector<double> x = outcome.patch.x();
    double error = 0;
    for (const Snapshot& snapshot : outcome.snapshots) {
      for (std::size_t i = 0; i < x.size(); ++i)
        raise_to(error, std::abs(snapshot.u[i] - run.problem.initial.exact(x[i], snapshot.t)));
    }
    return error;
  }

  Example example;
  TransformCache transforms;
  gkdv::Run run;
  APrioriAnalysis analysis;
  Estimator estimator{run, analysis};
};

Outcome cosines(std::int64_t points, double height, const std::vector<double>& times) {
  Outcome outcome{.status = Status::ok,
                  .patch = {{-std::numbers::pi, std::numbers::pi, points}, 0, std::size_t(points)}};
  std::vector<double> u = outcome.patch.x();
  for (double& value : u) value = height * std::cos(3 * value);
  for (const double t : times) outcome.snapshots.push_back({t, u});
  return outcome;
}

TEST(Estimate, ComparesSolvesOnTheFinerGridAtTheTimesThatTheyShare) {
  Analysed wave;
  Outcome coarse = cosines(10, 1, {0, 0.3, 1});
  const Outcome fine = cosines(48, 1.25, {0, 0.5, 1 - 1e-15});
  const Errors found = distances(fine, coarse, wave.run.problem, wave.transforms);
  ASSERT_EQ(found.size(), 2);
  EXPECT_NEAR(found[1].error, 0.25, 1e-14);
  coarse.status = Status::stalled;
  EXPECT_TRUE(std::isinf(largest(distances(fine, coarse, wave.run.problem, wave.transforms))));
}

TEST(Estimate, HasItsAssumptionMetByTheStepsThatASearchPlans) {
  for (const auto& [scheme, goal] : {std::pair("metdrk4", 1e-4),
                                     {"irk2", 1e-4},
                                     {"irk4", 1e-4},
                                     {"irk8", 1e-7},
                                     {"irk16", 1e-9}}) {
    Analysed wave({.u0 = "3sech(x/2)^2",
                   .exact = "3sech((x - t)/2)^2",
                   .half_length = 50,
                   .end = 20,
                   .scheme = scheme,
                   .goal = goal,
                   .samples = 2});
    const SearchTarget target = make_target(wave.run, goal_of(wave.example), wave.analysis);
    const Planner planner(target, {});
    Discretisation kept = planner.next(), other = planner.coarser(kept);
    // The steps alone must do it.
    kept.points = other.points = 384;
    kept.tolerance = other.tolerance = 1e-13;
    const Outcome u = wave.solve(kept), v = wave.solve(other);
    const double error = wave.true_error(u);
    EXPECT_GE(wave.true_error(v), 1.8 * error) << scheme;
    const Estimate estimate =
        wave.estimator.of_solve({kept, u}, {other, v}, {}, {}, wave.transforms);
    EXPECT_THAT(largest(estimate.errors),
                testing::AllOf(testing::Ge(error), testing::Le(2 * wave.true_error(v))))
        << scheme;
  }
}

TEST(Estimate, MakesUpForAnOrderThatThreeSolvesShowToBeLow) {
  const std::array<double, 3> steps{40, 70, 100};
  for (const double order : {0.6, 1.0, 1.5, 2.0, 4.0}) {
    const auto error = [&](std::size_t solve) { return std::pow(steps[solve], -order); };
    const double distance = error(1) - error(2);
    const double estimate =
        1.25 * distance * order_correction(steps, error(0) - error(1), distance);
    EXPECT_GE(estimate, error(2)) << order;
    EXPECT_LE(estimate, std::max(1.25 * distance, 1.7 * error(2))) << order;
  }
}

TEST(Estimate, CoversWhatBothSolvesMissAlike) {
  struct Case {
    const char* term;
    Example problem;
    std::int64_t steps;
  };
  const std::vector<Case> cases{
      {"stalled", {.exact = "cos(x + t) + 1e-4cos(25x + 15625t)"}, 20},
      {"detuned resonance",
       {.forcing = "1e-3cos(12x + 1728t)", .exact = "cos(x + t) + 1e-3t*cos(12x + 1728t)"},
       20},
      {"detuned growth",
       {.damping = "-8exp(-(k - 20)^2)", .exact = "cos(x + t) + 1e-6exp(8t)*cos(20x + 8000t)"},
       40},
      {"grid", {.exact = "cos(x + t) + 1e-4cos(193x + 193^3*t)"}, 20}};
  for (const auto& [term, problem, steps] : cases) {
    Example linear = problem.with({.nonlinearity = 0});
    linear.u0 = linear.exact;
    Analysed wave(linear);
    const Discretisation kept{&find_scheme("irk4"), 96, steps, 1e-14};
    const Discretisation other{&find_scheme("irk4"), 64, steps / 2, 1e-13};
    const Outcome u = wave.solve(kept), v = wave.solve(other);
    const Estimate estimate =
        wave.estimator.of_solve({kept, u}, {other, v}, {}, {}, wave.transforms);
    const double error = wave.true_error(u);
    EXPECT_LT(2 * estimate.distance, error) << term;
    EXPECT_THAT(largest(estimate.errors),
                testing::AllOf(testing::Ge(error), testing::Le(10 * error)))
        << term;
  }
}

TEST(Estimate, OfAnExactSchemeIsAFewRoundings) {
  Analysed wave({.nonlinearity = 0, .u0 = "cos(x)", .exact = "cos(x + t)"});
  const Discretisation kept{&find_scheme("metdrk4"), 32, 1000},
      other{&find_scheme("metdrk4"), 24, 500};
  const Outcome u = wave.solve(kept), v = wave.solve(other);
  const Estimate estimate = wave.estimator.of_solve({kept, u}, {other, v}, {}, {}, wave.transforms);
  EXPECT_THAT(largest(estimate.errors),
              testing::AllOf(testing::Ge(wave.true_error(u)), testing::Le(1e-12)));
}

TEST(Estimate, MeetsAGoalOnlyIfEveryTimeDoes) {
  const Analysed wave({.u0 = "7 + 2cos(x)"});
  const Errors errors{{0, 0}, {0.2, 1.9e-6}, {0.4, 2.1e-6}, {1, 1e-6}};
  EXPECT_FALSE(wave.estimator.meets(errors, 1e-6));
  EXPECT_TRUE(wave.estimator.meets(errors, 1.1e-6));
  EXPECT_EQ(wave.estimator.held_until(errors, 1e-6), 0.2);
  EXPECT_FALSE(wave.estimator.meets({}, 1));
  EXPECT_FALSE(wave.estimator.meets({{0, kNoValue}, {1, 0}}, 1));
}

TEST(Estimate, OfAGivenRunAddsThatOfTheKeptSolveAtItsNextTime) {
  Analysed wave;
  const Estimate estimate =
      wave.estimator.of_given_run(cosines(16, 2, {0.3, 0.9}), cosines(16, 1, {0.3, 0.9}),
                                  {.errors = {{0, 0}, {0.5, 0.25}}}, wave.transforms);
  EXPECT_NEAR(estimate.errors[0].error, 1.25, 1e-15);
  EXPECT_TRUE(std::isinf(estimate.errors[1].error));
}

/// On these, two solves have agreed by chance: on a plateau of mETDRK4's error, and with one
/// radiated mode whose phases differed by whole turns.
TEST(Estimate, HoldsOnLongRunsOfAPeriodicWave) {
  for (const auto& [height, goal] : {std::pair("0.5", 1e-2), {"0.7", 1e-4}}) {
    const Example wave = kOpenCosine.with(
        {.p = 3, .nonlinearity = 6, .u0 = height + std::string("*cos(x)"), .end = 300});
    const Outcome run = searched(wave, {.goal = goal});
    const Outcome truth = searched(wave, {.scheme = "sav-irk14", .points = 64, .dt = 0.01});
    TransformCache transforms;
    EXPECT_EQ(run.warnings.text(), "");
    EXPECT_LE(largest(distances(run, truth, run_of(wave).problem, transforms)),
              run["error_estimate"])
        << height;
  }
}

}  // namespace
}  // namespace gkdv::test
