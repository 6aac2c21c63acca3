// The search's decisions and its cost model, on trials that are made up.

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "goal/control/decide.hpp"

#include "goal/control/planner.hpp"
#include "problems.hpp"

namespace gkdv::test {
namespace {

using Purpose = TrialPlan::Purpose;
using Stop = TrialResult::Ending;

const Example kLongSoliton = kOpenKdvSoliton.with({.end = 30});

class Story {
 public:
  explicit Story(const Example& changes = {})
      : run_(run_of(kLongSoliton.with(changes))),
        goal_(goal_of(kLongSoliton.with(changes))),
        target(make_target(run_, goal_, analyse_problem(run_.problem, goal_, 1024, transforms_))) {}

  Decision decision() const { return decide(target, trials); }
  TrialPlan next() const { return decision().next.value_or(TrialPlan()); }

  /// The next trial ends so. If it is measured, it is found to have this error.
  TrialResult& add(Stop ending, double error = 0) {
    const TrialPlan plan = next();
    TrialResult& trial =
        trials.emplace_back(TrialResult{.plan = plan,
                                        .ending = ending,
                                        .progress = ending == Stop::reached_end ? 1 : 0.1,
                                        .observed = {target.analysis.data}});
    trial.distance = error;
    trial.work = trial.progress * plan.setting.work();
    if (plan.partner && ending == Stop::reached_end) trial.errors = {{0, 0}, {30, error}};
    return trial;
  }

  /// Trials that stay so far apart, until something else than a refinement is asked for.
  void stagnate(double error) {
    while (decision().next && next().purpose == Purpose::refine && trials.size() < 30)
      add(Stop::reached_end, error);
  }

 private:
  TransformCache transforms_;
  gkdv::Run run_;
  Goal goal_;

 public:
  SearchTarget target;
  std::vector<TrialResult> trials;
};

TEST(Decide, ChecksEveryTrialOnAnotherGridWithShorterSteps) {
  Story story;
  const Discretisation first = story.add(Stop::reached_end).setting();
  const TrialPlan check = story.next();
  EXPECT_EQ(check.partner, 0);
  EXPECT_NE(check.setting.points, first.points);
  EXPECT_GE(4 * check.setting.steps, 5 * first.steps);
  EXPECT_LT(check.setting.tolerance, first.tolerance);

  story.add(Stop::reached_end, 0.9 * story.target.allowed_error);
  EXPECT_FALSE(story.decision().next);
  EXPECT_EQ(story.decision().best, 1);
}

TEST(Decide, TakesNoAgreementOfTwoSchemesForACheck) {
  Story story;
  story.add(Stop::reached_end);
  story.add(Stop::reached_end, 0.1 * story.target.allowed_error).plan.setting.scheme =
      &find_scheme("irk2");
  EXPECT_EQ(story.next().partner, 1);
}

TEST(Decide, PerturbsTheDataWhenErrorsStopFalling) {
  for (const auto& [response, cause] :
       {std::pair(1e-2, Warning::sensitive), {1e-12, Warning::round_off}}) {
    Story story({.scheme = "metdrk4", .goal = 1e-12, .most_work = 1e16});
    story.stagnate(10 * response);
    ASSERT_EQ(story.next().purpose, Purpose::twin);
    EXPECT_EQ(story.next().setting, story.trials.back().setting());
    story.add(Stop::reached_end, response);
    EXPECT_FALSE(story.decision().next);
    EXPECT_EQ(story.decision().cause, cause);
  }
}

TEST(Decide, GoesOnIfThePerturbationStaysSmall) {
  Story story;
  story.stagnate(1);
  story.add(Stop::reached_end, 1e-13);
  EXPECT_EQ(story.next().purpose, Purpose::refine);
}

TEST(Decide, SuspectsItsOwnIterationBeforeTheProblem) {
  Story story({.scheme = "irk8"});
  story.stagnate(1);
  story.add(Stop::reached_end, 1);
  EXPECT_EQ(story.next().setting.tolerance, kLeastTolerance);
  story.stagnate(1);
  story.add(Stop::reached_end, 1);
  EXPECT_EQ(story.decision().cause, Warning::sensitive);
}

TEST(Decide, GivesUpWithinTheLimitsAndNamesThem) {
  for (const auto& [ending, cause] : {std::pair(Stop::failed, Warning::work_limit),
                                      {Stop::grid_too_coarse, Warning::size_limit}}) {
    Story story({.most_points = 1024, .most_work = 1e9});
    while (story.next().purpose == Purpose::refine && story.trials.size() < 30) story.add(ending);
    story.add(Stop::reached_end);
    EXPECT_EQ(story.add(Stop::reached_end, 1).plan.purpose, Purpose::last_fine);
    EXPECT_EQ(story.decision().cause, cause);
    double work = 0;
    for (const TrialResult& trial : story.trials) {
      work += trial.work;
      EXPECT_LE(trial.setting().points, 1024);
    }
    EXPECT_LE(work, 1e9);
  }
}

TEST(Decide, CallsRunawaysABlowUpOnlyIfTheyKeepTime) {
  for (const auto& [delay, cause] : {std::pair(0.0, Warning::blow_up), {1.0, Warning::sensitive}}) {
    Story story({.p = 6, .most_points = 1 << 24, .most_work = 1e15});
    while (story.next().purpose == Purpose::refine && story.trials.size() < 60) {
      const double when = 5 + delay * static_cast<double>(story.trials.size());
      DoublingTimes& doublings = story.add(Stop::failed).doublings;
      story.trials.back().crest = 1;
      story.trials.back().plan.setting.points += std::ssize(story.trials);
      doublings.start(0, 1 / when);
      for (int step = 0; step < 60; ++step) {
        const double left = when * std::pow(0.9, step);
        doublings.add(when - left, 1 / left);
      }
    }
    EXPECT_EQ(story.next().cause, cause);
  }
}

TEST(Decide, MeasuresTheUsersRunAgainstWhatItHasFound) {
  Story story({.points = 100, .goal = 1e-6});
  story.stagnate(0);
  const TrialPlan own = story.next();
  EXPECT_EQ(own.purpose, Purpose::as_fixed);
  EXPECT_EQ(own.setting.points, 100);
  story.add(Stop::reached_end, 1e-3);
  EXPECT_EQ(story.add(Stop::reached_end, 0.9e-3).setting().steps, 2 * own.setting.steps);
  EXPECT_FALSE(story.decision().next);
  EXPECT_EQ(story.decision().cause, Warning::fixed_setting);
}

TEST(Planner, MendsWhatMadeATrialHopeless) {
  Story coarse({.scheme = "irk8"}), hasty({.scheme = "irk8"});
  const Discretisation first = coarse.add(Stop::grid_too_coarse).setting();
  EXPECT_GT(coarse.next().setting.points, first.points);
  hasty.add(Stop::step_too_long).drift = 1e-4;
  EXPECT_GE(hasty.next().setting.steps, 2 * first.steps);
}

TEST(Planner, TakesLongStepsAgainIfAnEarlyEventDoesNotRecur) {
  Story story({.end_height = 4, .most_work = 1e16});
  story.add(Stop::reached_end).progress = 1e-7;
  EXPECT_GT(story.next().setting.steps, 1e7);
  EXPECT_LT(story.next().thresholds.progress, 1e-3);
  story.add(Stop::outlasted_event).work = 0;
  EXPECT_LT(story.next().setting.steps, 1e4);
  EXPECT_GE(story.next().thresholds.progress, 1);
}

TEST(Planner, ForeseesASolitonsStepsWithinAFactorFour) {
  for (const std::string scheme : {"metdrk4", "irk4", "irk8"}) {
    const Discretisation planned = Story({.scheme = scheme}).next().setting;
    const auto error = [&](std::int64_t steps) {
      return simulate(kKdvSoliton, {.end = 30,
                                    .scheme = scheme,
                                    .dt = 30 / static_cast<double>(steps)})["error_linf"] /
             3;
    };
    EXPECT_LT(error(4 * planned.steps), 1e-6) << scheme;
    EXPECT_FALSE(error(planned.steps / 4) < 1e-6) << scheme;
  }
}

}  // namespace
}  // namespace gkdv::test
