#include "solving.hpp"

#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <string>
#include <tuple>
#include <vector>

namespace gkdv::test {
namespace {

/// 3 sech^2((x - t)/2) until T = 5, with what its measures then are.
const std::string kMeasuredSoliton = "domain.L = 60\ninitial.kind = soliton\ntime.T = 5\n";
const std::vector<std::tuple<std::string, std::string, double>> kOfSoliton{
    {"height", "max(u)", 3},
    {"place", "argmax(u)", 5},
    {"speed", "(crest_x(1) - first(place))/max(t, 1)", 1},
    {"gauge", "at(u, 3)", 3 / std::pow(std::cosh(1), 2)},
    {"far", "at(u, 25)", 3 / std::pow(std::cosh(10), 2)},
    {"bend", "at(u_xx, 5)", -1.5},
    {"steepest", "max(u_x)", 2 / std::sqrt(3)},
    {"ahead", "integral(u*(x > 3))", 6 * (1 + std::tanh(1))},
    {"centre", "integral(x*u^2)/integral(u^2)", 5},
    {"h1", "norm(u, 1)", std::sqrt(24 + 24.0 / 5)},
    {"third", "integral(u_xx^2 - 5/3*u*u_x^2 + 5/36*u^4)", 72.0 / 7},
    {"lag", "max(abs(u - exact))", 0},
    {"top", "largest(gauge)", 3}};

TEST(ErrorBars, HoldTheExactValuesOfASoliton) {
  for (const Keys& method :
       std::vector<Keys>{{"accuracy.goal=1e-2"},
                         {"accuracy.goal=1e-5"},
                         {"accuracy.goal=1e-10"},
                         {"accuracy.goal=1e-4", "scheme.name=sav-irk2"},
                         {"accuracy.goal=1e-3", "domain.N=256", "time.dt=0.05"},
                         {"accuracy.goal=1e-6", "accuracy.of=height, third"}}) {
    Keys keys = method;
    for (const auto& [name, formula, value] : kOfSoliton)
      keys.push_back(fmt::format("measure.{}={}", name, formula));
    const Outcome run = searched(kMeasuredSoliton, keys);
    EXPECT_EQ(run.warnings.text(), "") << method.back();
    for (const auto& [name, formula, value] : kOfSoliton) {
      EXPECT_LE(std::abs(run[kMeasurePrefix + name] - value), run[kErrorPrefix + name])
          << name << ", " << method.back();
      EXPECT_LE(run[kErrorPrefix + name], 500 * run["error_estimate"])
          << name << ", " << method.back();
    }
  }
}

TEST(ErrorBars, HoldTheTimeOfAnEvent) {
  for (const double goal : {1e-3, 1e-6, 1e-10}) {
    for (const char* of : {"accuracy.of=t_reached", "time.start=0", "time.dt=0.002"}) {
      const Outcome run = searched(kMeasuredSoliton, {fmt::format("accuracy.goal={}", goal),
                                                      "time.T=30", "time.until=at(u, 10) > 1", of});
      const double error = std::abs(run["t_reached"] - 10 + 2 * std::acosh(std::sqrt(3)));
      EXPECT_EQ(run.warnings.text(), "") << goal << of;
      EXPECT_LE(error, run["t_reached_error"]) << goal << of;
      EXPECT_LE(run["t_reached_error"], goal * run["t_reached"]) << goal << of;
      EXPECT_EQ(run["goal_held_until"], run["t_reached"]);
    }
  }
}

TEST(ErrorBars, HoldAnEventWithinTheFirstStep) {
  const Outcome run =
      searched(kMeasuredSoliton, {"accuracy.goal=1e-3", "output.samples=2",
                                  "time.until=at(u, 2.45) > 1", "measure.h=at(u, 1)"});
  const double arrival = 2.45 - 2 * std::acosh(std::sqrt(3));
  EXPECT_GE(run["steps"], 8);
  EXPECT_LE(std::abs(run["t_reached"] - arrival), run["t_reached_error"]);
  EXPECT_LE(std::abs(run["measure.h"] - 3 / std::pow(std::cosh((1 - arrival) / 2), 2)),
            run["error.h"]);
}

/// The values are those of independent solves that agree at two resolutions.
TEST(ErrorBars, HoldWhatTheIterationLeavesInBothSolves) {
  const Outcome run = searched(
      "[equation]\nflux = (1 + 0.37sin(8.65t))*u^2/2 + 0.51sech((x - 2)/1.1)^2*cos(t)*u\n"
      "forcing = -0.09u^2/(1 + u^2)*cos(8.65t + pi*x/30)\ninertia = 1 + 0k^2\n",
      {"domain.L=30", "initial.u0=3.09exp(-x^2/4)", "time.T=4", "time.until=at(u, 2) > 1.545",
       "measure.h=max(u)", "accuracy.goal=1e-7"});
  EXPECT_NEAR(run["t_reached"], 0.2298433124924, run["t_reached_error"]);
  EXPECT_NEAR(run["measure.h"], 3.005832854131, run["error.h"]);
  EXPECT_LT(run["error.h"], run["measure.h"] * 1e-7);
}

TEST(NamedGoals, AreOfEachQuantitysOwnSize) {
  const Outcome run = searched(kMeasuredSoliton,
                               {"measure.far=at(u, 17)", "accuracy.of=far", "accuracy.goal=1e-4"});
  EXPECT_EQ(run.warnings.text(), "");
  EXPECT_NEAR(run["measure.far"] * std::pow(std::cosh(6), 2) / 3, 1, 1e-4);
  const Outcome zero =
      searched(kMeasuredSoliton, {"measure.zero=integral(u*u_x)", "accuracy.of=zero"});
  EXPECT_EQ(zero.warnings.text(), "goal-missed round-off");
}

TEST(NamedGoals, CostLessWhereTheFieldConvergesLater) {
  const std::string radiation =
      "domain.L = 60\ninitial.u0 = -sech(x)^2\ntime.T = 2\naccuracy.goal = 1e-6\n"
      "output.samples = 11\nmeasure.h1 = norm(u, 1)\n";
  const Outcome of_field = searched(radiation, {});
  const Outcome of_norm = searched(radiation, {"accuracy.of=h1"});
  const auto work = [](const Outcome& run) { return run["transforms"] * run["chosen_N"]; };
  EXPECT_LT(work(of_norm), work(of_field) / 1.5);
  EXPECT_NEAR(of_norm["measure.h1"], of_field["measure.h1"], 1e-6 * of_field["measure.h1"]);
}

}  // namespace
}  // namespace gkdv::test
