#include "schemes/auxiliary.hpp"
#include "solving.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace gkdv::test {
namespace {

using testing::HasSubstr;

TEST(Verdict, CleanRunsHaveNoWarning) {
  EXPECT_EQ(Solved(kSoliton).warnings(), "");
  EXPECT_EQ(Solved(kSoliton, {"time.T=100"}).warnings(), "") << "a soliton that wraps around";
  EXPECT_EQ(Solved(kWave).warnings(), "");
  EXPECT_EQ(Solved(kWave, {"initial.u0=5 + sin(x + 0.3)"}).warnings(), "");
  EXPECT_EQ(Solved(kWave, {"initial.u0=1e-6*sin(3x)"}).warnings(), "");
  EXPECT_EQ(Solved(kBreather, {"scheme.name=sav-irk12", "time.T=10"}).warnings(), "");
}

TEST(Verdict, EachFaultHasItsWarning) {
  EXPECT_EQ(Solved(kSoliton, {"domain.N=96"}).warnings(), "under-resolved");
  EXPECT_THAT(Solved(kSoliton, {"domain.L=8"}).warnings(), HasSubstr("boundary"));
  EXPECT_THAT(Solved(kWave, {"initial.u0=sech(x)^2"}).warnings(), HasSubstr("boundary"));
  EXPECT_THAT(Solved(kWave, {"initial.u0=sin(1.5x)"}).warnings(), HasSubstr("boundary"));
  EXPECT_THAT(
      Solved(kSoliton, {"initial.kind=two-soliton", "domain.L=30pi", "time.T=600", "time.dt=1"})
          .warnings(),
      HasSubstr("boundary"));
  EXPECT_EQ(Solved(kBreather, {"time.T=2"}).warnings(), "inaccurate");
  EXPECT_THAT(Solved(kBreather, {"scheme.name=sav-irk2", "time.dt=0.01"}).warnings(),
              HasSubstr("energy-gap"));
}

TEST(Verdict, ARunWithoutAnErrorIsJudgedByItsOwnEvidence) {
  const std::string tall =
      "domain.xmin = 0\ndomain.xmax = 20\ndomain.N = 2048\ntime.T = 0.0156\nscheme.name = metdrk4\n"
      "initial.u0 = 1875*sech(12.5*(x-3))^2 + 1587*sech(11.5*(x-4))^2\n";
  EXPECT_EQ(Solved(tall, {"time.dt=1e-5"}).warnings(), "suspect");

  // A nearly linear wave of frequency 27 keeps every invariant, and loses its phase.
  const Keys ripple{"initial.u0=1e-4*cos(3x)", "scheme.name=irk2"};
  const Solved coarse(kWave, ripple);
  EXPECT_LT(coarse["relative_energy_drift"], 1e-8);
  EXPECT_EQ(coarse.warnings(), "suspect");
  EXPECT_NEAR(coarse["suspicion"], 27 - 200 * std::atan(0.135), 0.01);
  EXPECT_EQ(Solved(kWave, {ripple[0], "scheme.name=irk8"}).warnings(), "");
}

TEST(Verdict, ProbesLeaveTheTrajectoryAlone) {
  for (const Scheme& scheme : schemes()) {
    const Solved probed(kWave, {"scheme.name=" + scheme.name, "time.T=0.1"});
    Started bare(probed.run());
    ASSERT_TRUE(bare.finish(typical_speed(bare.model, bare.state)));
    EXPECT_EQ(distance(probed.u(), bare.state.u), 0) << scheme.name;
  }
}

TEST(Verdict, AProjectionThatDoesHarmIsNamed) {
  Keys keys{"equation.p=5", "domain.L=30",  "domain.N=128",       "initial.c=0.5",
            "time.T=10",    "time.dt=0.01", "scheme.project=true"};
  EXPECT_THAT(Solved(kSoliton, keys).warnings(), HasSubstr("projection"));
  EXPECT_EQ(
      Solved(kBreather, {"scheme.name=metdrk4", "time.dt=1e-3", "scheme.project=true"}).warnings(),
      "");
}

TEST(Verdict, ABackgroundHidesNoFault) {
  // On the background 1, a small ripple cos(3x) has the frequency 3^3 - 3.
  const Keys ripple{"initial.u0=1 + 1e-4*cos(3x)", "initial.exact=1 + 1e-4*cos(3x + 24t)"};
  const Solved resolved(kWave, ripple);
  EXPECT_EQ(resolved.warnings(), "");
  EXPECT_NEAR(resolved["wave_height"], 1e-4, 1e-15);
  EXPECT_EQ(Solved(kWave, {ripple[0], ripple[1], "scheme.name=mcn"}).warnings(), "inaccurate");
  EXPECT_THAT(Solved(kWave, {"initial.u0=1 + 1e-7*x"}).warnings(), HasSubstr("boundary"));
  EXPECT_EQ(Solved(kWave, {"initial.u0=0.7", "initial.exact=0.7"}).warnings(), "");
}

TEST(Verdict, AFailedRunKeepsWhatItComputed) {
  Solved run(kBreather, {"time.dt=0.04", "time.T=40", "output.samples=101"});
  const auto& times = run.series("t");
  const auto taken =
      static_cast<std::size_t>(std::ranges::count_if(times, [](double t) { return t >= 0; }));
  EXPECT_EQ(times[taken - 1], run["t_reached"]);
  EXPECT_GT(times[taken - 1], times[taken - 2]);
  EXPECT_LT(taken, times.size());
  EXPECT_TRUE(std::isnan(run["error_linf"]));
  EXPECT_EQ(Solved(kSoliton, {"scheme.max_iterations=1"}).status(), "stalled");
  EXPECT_EQ(Solved(kWave, {"initial.u0=1e150*cos(x)"}).status(), "diverged");
}

TEST(Sampling, DriftsCoverEveryStepWhateverTheSamples) {
  const Keys keys{"scheme.name=mcn", "time.dt=0.002", "output.samples=501"};
  Solved dense(kBreather, keys);
  const auto& mass = dense.series("mass");
  double largest = 0;
  for (const double value : mass) largest = std::max(largest, std::abs(value - mass[0]));
  EXPECT_EQ(Solved(kBreather, {keys[0], keys[1], "output.samples=2"})["mass_drift"], largest);
  EXPECT_GT(largest, 1.01 * std::abs(mass.back() - mass[0]));
}

TEST(Sampling, IncludesBothEndsAndNoStepTwice) {
  Solved few(kSoliton, {"time.dt=0.3"});
  EXPECT_THAT(std::vector(few.series("t").begin(), few.series("t").begin() + 6),
              testing::ElementsAre(0, 0.25, 0.5, 0.75, 1, testing::IsNan()));
}

}  // namespace
}  // namespace gkdv::test
