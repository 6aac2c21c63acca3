// Searches whose step and grid follow the solution.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "goal/goal.hpp"
#include "problems.hpp"

namespace gkdv::test {
namespace {

/// It steepens for most of the run, and has broken up into solitons by the end.
const Example kBreakingWave{.dispersion = 1e-4, .u0 = "cos(pi*x)", .half_length = 1, .end = 0.36};
const Example kCollapse{.p = 6, .u0 = "1.01*21^0.2*sech(2.5*x)^0.4", .half_length = 20, .end = 5};

/// The largest distance of the last fields, over the wave's height.
double off_by(const Outcome& result) {
  const auto points = std::ssize(result.u);
  const std::int64_t stride = 1 + 2048 / points;
  const Outcome truth = searched(
      kBreakingWave,
      {.scheme = "sav-irk10", .points = stride * points, .dt = 0.36 / 400, .tolerance = 1e-13});
  double worst = 0;
  for (std::size_t i = 0; i < result.u.size(); ++i)
    worst = std::max(worst, std::abs(result.u[i] - truth.u[i * static_cast<std::size_t>(stride)]));
  return worst / result["wave_height"];
}

bool changes(const std::vector<double>& series) {
  return std::ranges::max(series) > 1.01 * std::ranges::min(series);
}

TEST(Adapt, FollowsABlowUpToThePublishedTimes) {
  for (const auto& [rise, time] : {std::pair(2, 1.878481), {3, 1.885167}}) {
    const Outcome run = searched(
        kCollapse, {.end_height = rise * 1.01 * std::pow(21, 0.2), .goal_of = "t_reached"});
    EXPECT_EQ(run.warnings.text(), "");
    EXPECT_NEAR(run["t_reached"], time, run["t_reached_error"] + 5e-7);
    const std::vector<double>&points = run.series.at("N"), &steps = run.series.at("dt");
    EXPECT_GE(run["chosen_N"], 2 * points.front());
    EXPECT_LT(run["chosen_dt"], steps.front() / 4);
    EXPECT_LT(run["steps"], run["t_reached"] / run["chosen_dt"] / 4);
  }
}

TEST(Adapt, FitsTheTimeAndTheExponentOfABlowUp) {
  const Outcome run = searched(kCollapse, {.goal = 1e-4, .most_points = 6144});
  EXPECT_TRUE(run.warnings.has(Warning::blow_up));
  EXPECT_NEAR(run["blow_up_time"], 1.8855, 5e-5);
  EXPECT_NEAR(run["blow_up_exponent"], 2.0 / 15, 0.003);
  const auto is_late = [](double t) { return t > 1.88; };
  EXPECT_GE(std::ranges::count_if(run.series.at("t"), is_late), 8);
}

TEST(Adapt, FindsABlowUpBeforeAnEventThatNoGridReaches) {
  const Outcome run = searched(kCollapse, {.end_height = 1000, .goal = 1e-3, .most_points = 4096});
  EXPECT_NEAR(run["blow_up_time"], 1.8855, 1e-4);
}

TEST(Adapt, FollowsAForcedBlowUp) {
  const Outcome run = searched(
      kCollapse,
      {.forcing = "1e-7*cos(pi*x/20)*heaviside(t - 1)", .goal = 1e-3, .most_points = 4096});
  EXPECT_NEAR(run["blow_up_time"], 1.8855, 1e-3);
}

TEST(Adapt, TakesFewMoreStepsOnALargeBackground) {
  const Outcome carried = searched(kBreakingWave, {.u0 = "300 + cos(pi*x)"});
  EXPECT_EQ(carried.warnings.text(), "");
  EXPECT_LT(carried["steps"], 3 * searched(kBreakingWave)["steps"]);
}

TEST(Adapt, EndsWellJustBeforeABlowUp) {
  const Outcome run = searched(kCollapse, {.end = 1.865, .goal = 1e-2});
  EXPECT_EQ(run.warnings.text(), "");
  EXPECT_TRUE(std::isnan(run["blow_up_time"]));
}

TEST(Adapt, LengthensTheStepsAsWavesDieAway) {
  const Example dying = kBreakingWave.with(
      {.dispersion = 0, .damping = "k^2/50", .end = 40, .scheme = "metdrk4", .goal = 1e-7});
  const Outcome run = searched(dying);
  EXPECT_EQ(run.warnings.text(), "");
  EXPECT_GT(run.series.at("dt").back(), 3 * run["chosen_dt"]);
  const Outcome uniform = searched(dying, {.adapts = false});
  EXPECT_FALSE(changes(uniform.series.at("dt")) || changes(uniform.series.at("N")));
  EXPECT_LT(2 * run["transforms"], uniform["transforms"]);
  EXPECT_NEAR(run["highest_u"], uniform["highest_u"], 1e-6);
  EXPECT_NEAR(run.series.at("max_u").back(), uniform.series.at("max_u").back(), 4e-7);
}

TEST(Adapt, MeetsTheGoalWithEveryKindOfScheme) {
  for (const char* scheme : {"sav-irk4", "moving-irk8", "metdrk4", "mcn", "sav-lf"}) {
    const Outcome run = searched(kBreakingWave, {.scheme = scheme, .goal = 1e-4});
    EXPECT_EQ(run.warnings.text(), "") << scheme;
    EXPECT_LE(off_by(run) * run["wave_height"], run["error_estimate"]) << scheme;
  }
}

TEST(Adapt, LeavesSettingsThatMeetTheGoalInAFixedRun) {
  const Outcome found = searched(kBreakingWave, {.goal = 1e-7});
  const std::string scheme(kSchemeCodes.at(static_cast<std::size_t>(found["chosen_stages"])));
  const Outcome copied =
      searched(kBreakingWave, {.scheme = "moving-" + scheme,
                               .points = std::llround(found["chosen_N"]),
                               .dt = found["chosen_dt"],
                               .tolerance = std::fmax(found["chosen_tolerance"], 1e-15)});
  EXPECT_LE(off_by(found), 1e-7);
  EXPECT_LE(off_by(copied), 1e-7);
}

TEST(Adapt, NeverChangesWhatWasGiven) {
  const Outcome on_grid = searched(kBreakingWave, {.points = 768, .adapts = true});
  EXPECT_THAT(on_grid.series.at("N"), testing::Each(768));
  const Outcome in_steps = searched(kBreakingWave, {.dt = 0.36 / 333, .adapts = true});
  EXPECT_THAT(in_steps.series.at("dt"), testing::Each(testing::DoubleNear(0.36 / 333, 1e-15)));
  for (const Outcome& run : {on_grid, in_steps}) EXPECT_LE(off_by(run), 1e-6);
}

TEST(Adapt, KeepsOneStepAndOneGridForASteadyWave) {
  const Outcome run = searched(kOpenKdvSoliton, {.end = 2000, .scheme = "sav-irk6", .goal = 1e-5});
  EXPECT_FALSE(changes(run.series.at("dt")) || changes(run.series.at("N")));
  EXPECT_LE(run["error_linf"], run["error_estimate"]);
}

TEST(Adapt, LaysNoGridForSolitonsThatNeverForm) {
  // Until the wave breaks at t = 0.216, u = u0(x - 6 u t) up to the tiny dispersion.
  const Outcome run = searched({.nonlinearity = 6,
                                .dispersion = 1e-9,
                                .u0 = "-sech(x)^2",
                                .half_length = 5 * std::numbers::pi,
                                .end = 0.1});
  EXPECT_EQ(run.warnings.text(), "");
  EXPECT_LT(run["transforms"] * run["chosen_N"], 2e7);
  const std::vector<double> x = run.patch.x();
  for (std::size_t i = 0; i < x.size(); ++i)
    ASSERT_NEAR(run.u[i], -std::pow(std::cosh(x[i] - 0.6 * run.u[i]), -2), 1e-6);
}

TEST(Adapt, SpendsLittleOnceNoGridWillDo) {
  const Outcome run = searched({.phase_speed = "-k^0.2",
                                .u0 = "sech(x)^2",
                                .half_length = 20,
                                .end = 4,
                                .most_points = 4096,
                                .most_work = 2e10});
  EXPECT_TRUE(run.warnings.has(Warning::size_limit));
  EXPECT_LT(run["transforms"] * run["chosen_N"], 1e9);
}

TEST(Adapt, GoesOnAfterARestoreAsItWouldHave) {
  expect_same_after_restores(kBreakingWave.with({.goal = 1e-4}), 7);
  expect_same_after_restores(kCollapse.with({.goal = 1e-3, .most_points = 1024, .snapshots = 2}),
                             7);
}

}  // namespace
}  // namespace gkdv::test
