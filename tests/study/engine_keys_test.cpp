// What a study makes of the keys for the equation and the scheme, and what it refuses.

#include <cstddef>
#include <initializer_list>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "allocations.hpp"
#include "solving.hpp"
#include "study/equation_text.hpp"
#include "study/tableaux.hpp"

namespace gkdv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kForcedStudy = R"([equation]
damping = k^2/10 + 1/2
forcing = exp(-2t)*sin(2(x - t))/2 - exp(-t)*(0.4sin(x - t) + (2 - sin(t))*cos(x - t)) + cos(t) + sin(t)/2
[domain]
L = pi
N = 32
[initial]
exact = exp(-t)*sin(x - t) + sin(t)
[time]
T = 2
dt = 0.1
)";

const std::string kTimed = R"([equation]
nonlinearity = 1 + sin(t)/2
dispersion = 1 + sin(t)/2
[domain]
L = 40
N = 512
[initial]
exact = 3sech((x - t - (1 - cos(t))/2)/2)^2
[time]
T = 5
dt = 0.1
[scheme]
name = irk4
)";

const std::string kTableaux = R"([parameters]
g = 1/(2 - 2^(1/3))
[tableau.jump]
A = [[g/2, 0, 0],          # three midpoint steps
     [g, (1 - 2g)/2, 0],
     [g, 1 - 2g, g/2]]
b = [g, 1 - 2g, g]
[tableau.Radau]
A = "[[5/12, -1/12], [3/4, 1/4]]"
b = '[3/4, 1/4]'
c = [1/3, 1]
[tableau.rk4]
A = [[0, 0, 0, 0], [1/2, 0, 0, 0], [0, 1/2, 0, 0], [0, 0, 1, 0]]
b = 1/6, 1/3, 1/3, 1/6
)";
const std::string kStudyWithTableau =
    kTableaux + "[domain]\nL = 40\nN = 384\n[initial]\nkind = soliton\n[time]\nT = 5\ndt = 0.05\n";

TEST(Study, HaveTheDefaultsThatTheEngineIsTestedWith) {
  const std::string open = "domain.L = pi\ninitial.u0 = cos(x)\ntime.T = 1\n";
  for (const auto& [of_study, direct] :
       {std::pair(searched(kSoliton, {}), searched(kKdvSoliton)),
        {searched(kBreather, {}), searched(kMkdvBreather)},
        {searched(open, {}), searched(kOpenCosine)},
        {searched(open, {"equation.forcing=sin(x - t)", "time.until=max(u) > 1.1"}),
         searched(kOpenCosine, {.forcing = "sin(x - t)", .end_height = 1.1})}})
    EXPECT_THAT(differences(of_study, direct), testing::IsEmpty());
}

TEST(FormulaFlux, RightPotentialsAreAccepted) {
  const std::string pulse = "domain.L = 40\ndomain.N = 256\ntime.T = 0.1\ntime.dt = 0.01\n";
  for (const Keys& keys : std::vector<Keys>{
           {"equation.flux=sin(u)", "equation.potential=1 - cos(u)", "initial.u0=0.01*sech(x/2)^2"},
           {"equation.flux=sin(u)", "equation.potential=1 - cos(u)", "initial.u0=1e-9*sech(x/2)^2"},
           {"equation.flux=tanh(u)", "equation.potential=log(cosh(u))",
            "initial.u0=0.01*sech(x/2)^2"},
           {"equation.flux=exp(u - 100)", "equation.potential=exp(u - 100)",
            "initial.u0=100 + sech(x/2)^2"},
           {"equation.flux=abs(u)^1.5", "equation.potential=0.4*u*abs(u)^1.5",
            "initial.u0=(1.25*sech(x/4)^2)^2"},
           {"equation.flux=log(u)", "equation.potential=u*log(u) - u",
            "initial.u0=0.5 + sech(x/2)^2"}})
    EXPECT_EQ(Solved(pulse, keys).status(), "ok") << keys[0];
}

TEST(Balance, DampingTakesItsLimitAtZero) {
  const Solved run(kWave, {"equation.damping=tanh(k)/k", "initial.u0=2", "scheme.name=metdrk4"});
  EXPECT_NEAR(run.u()[0], 2 / std::numbers::e, 1e-9);
  EXPECT_EQ(Solved(kWave, {"equation.damping=(1 - cos(k))/k"}).run().problem.equation.decay(0), 0);
}

TEST(Equation, RefusesWhatItCannotSolve) {
  EXPECT_THAT(refusal(kWave, {"equation.phase_speed=1/(k - 3)"}), HasSubstr("at k = 3 "));
  EXPECT_THAT(refusal(kWave, {"equation.damping=1/k"}), HasSubstr("at k = 0 "));
  EXPECT_THAT(refusal(kWave, {"equation.forcing=log(t)"}), HasSubstr("t = 0"));
  EXPECT_THAT(refusal(kWave, {"equation.damping=1", "scheme.project=true"}),
              HasSubstr("projection"));
  EXPECT_THAT(refusal(kBreather, {"equation.phase_speed=-k"}), HasSubstr("built-in breather"));
}

TEST(Equation, AWrongSolutionIsNamedBeforeTheRun) {
  const std::string typed =
      "[domain]\nL = 40\nN = 256\n[time]\nT = 1\ndt = 0.1\n[initial]\nexact = ";
  EXPECT_THAT(study(typed + "sech((x - t)/2)^2/2").notes,
              ElementsAre(HasSubstr("fit 6 times the flux")));
  EXPECT_THAT(Solved(typed + "3sech((x + t)/2)^2").warnings(), HasSubstr("wrong-exact"));
  for (const Keys& keys :
       {Keys{}, {"domain.L=8"}, {"time.T=1e4", "time.dt=1e3"}, {"domain.L=3000"}})
    EXPECT_THAT(study(typed + "3sech((x - t)/2)^2", keys).notes, testing::IsEmpty());
  EXPECT_THAT(study(typed + "1e6 + 3sech((x - t)/2)^2", {"equation.flux=(u - 1e6)^2/2"}).notes,
              testing::IsEmpty());
  EXPECT_THAT(study(kForcedStudy).notes, testing::IsEmpty());
}

TEST(Equation, IsWrittenAsMathematics) {
  EXPECT_THAT(write_equations(study(
                  kWave, {"equation.phase_speed=2 - k^2 - k^4", "equation.damping=k^2/10, k"})),
              ElementsAre("u_t + u u_x + 2 u_x + u_xxx - u_xxxxx = 0.1 u_xx",
                          "u_t + u u_x + 2 u_x + u_xxx - u_xxxxx = -d(D) u, with d(k) = k"));
  EXPECT_EQ(
      write_equations(study(kWave, {"equation.inertia=1 + k^2", "equation.phase_speed=1"}))[0],
      "u_t - u_xxt + u u_x + u_x = 0");
  EXPECT_EQ(write_equations(study(kTimed))[0], "u_t + (1+sin(t)/2) u u_x + (1+sin(t)/2) u_xxx = 0");
}

TEST(Stepping, AllocatesNothingEvenWhereItsStepChanges) {
  for (const Scheme& scheme : schemes()) {
    const Study loaded =
        study(kSoliton, {"scheme.name=" + scheme.name, "output.times=geomspace(0.1, 0.9, 7)",
                         "initial.perturbation=wave/100",
                         "measure.m=crest(1) + norm(u, 1) + integral(abs(u_x))",
                         "time.until=t > 0.95 && min(u) < m",
                         scheme.two_step ? "scheme.dealias=true" : "scheme.project=true"});
    TransformCache transforms;
    const auto simulation =
        simulation_of(loaded, transforms, [](const Patch&, double, std::span<const double>) {});
    simulation->start();
    simulation->step();  // plans the complex transform, which later runs share
    const std::size_t before = allocations;
    while (simulation->progress() < 0.5) simulation->step();
    simulation->begin_segment(256, 17);
    while (!simulation->has_ended()) simulation->step();
    EXPECT_EQ(allocations, before) << scheme.name;
    EXPECT_EQ(simulation->outcome().status, Status::ok) << scheme.name;
  }
}

TEST(Steps, AllocateNothingWithTwoLevelsOrScatteringData) {
  for (const Keys& keys :
       {Keys{"initial.u0=tanh(x)", "equation.flux=(1 + t)*u^2/2", "equation.forcing=u - u^3"},
        Keys{"initial.u0=sech(x)^2", "measure.m=solitons() + soliton_height(1)"},
        Keys{"initial.u0=breather(1, 0.5, x, 0)", "equation.p=3", "measure.m=breather_beta(1)"}}) {
    const Study loaded =
        study("[domain]\nL = 60\nabsorbing = 30\nN = 1024\n[time]\nT = 0.1\ndt = 0.01\n", keys);
    TransformCache transforms;
    const auto simulation =
        simulation_of(loaded, transforms, [](const Patch&, double, std::span<const double>) {});
    simulation->start();
    simulation->step();
    const std::size_t before = allocations;
    while (simulation->progress() < 0.8) simulation->step();
    EXPECT_EQ(allocations, before) << keys[0];
  }
}

TEST(Inertia, MustBePositive) {
  EXPECT_THAT(
      refusal(kWave, {"equation.inertia=1 - k^2"}),
      HasSubstr("equation.inertia: the value at k = 1 is 0; give a formula that is positive"));
}

TEST(Medium, TakesFactorsInTime) {
  EXPECT_NEAR(Solved(kTimed)["error_linf"] / 2.50e-6, 1, 0.02);
  EXPECT_THAT(
      Solved(kSoliton, {"equation.nonlinearity=(t < 1.234 ? 1 : 0.25)", "time.T=3"}).warnings(),
      HasSubstr("passed-over"));
}

TEST(Medium, RefusesWithTheReason) {
  EXPECT_THAT(refusal(kWave, {"equation.dispersion=1 + x^2"}),
              HasSubstr("Let distance play the part of time"));
  EXPECT_THAT(refusal(kWave, {"equation.phase_speed=x*k^2"}),
              HasSubstr("Let distance play the part of time"));
  EXPECT_THAT(refusal(kWave, {"equation.dispersion=1/t"}),
              HasSubstr("equation.dispersion: the value at t = 0 is inf"));
  EXPECT_THAT(refusal(kWave, {"equation.forcing=log(u)"}), HasSubstr("the value at u = -1, x ="));
  EXPECT_THAT(refusal(kTimed, {"scheme.name=sav-lf"}),
              HasSubstr("sav-lf cannot solve this equation: its energy"));
  EXPECT_THAT(refusal(kTimed, {"scheme.project=true"}), HasSubstr("varying coefficients"));
}

TEST(Medium, TakesNoNameAway) {
  const Study tension = study(
      kWave, {"parameters.T=1", "equation.dispersion=2T", "equation.damping=sum(t, 1, 2, t)"});
  EXPECT_FALSE(tension.is_timed(tension.rows[0]));
  EXPECT_EQ(tension.rows[0]["equation.dispersion"_key], 2);
  EXPECT_EQ(make_run(tension, tension.rows[0]).problem.equation.decay(1), 3);

  const Study mixed = study(kWave, {"time.T=4", "equation.dispersion=1/T, 1 + t/T"});
  EXPECT_EQ(mixed.rows[0]["equation.dispersion"_key], 0.25);
  EXPECT_EQ(make_run(mixed, mixed.rows[1]).problem.equation.varying_dispersion(0, 2), 1.5);
}

TEST(OwnTableau, IsReadAndDescribed) {
  EXPECT_THAT(
      describe_tableaux(
          study(kStudyWithTableau, {"scheme.name=SAV_JUMP, jump, moving-radau, lawson-rk4, mcn"})),
      ElementsAre("jump has order 4, is symplectic, and is implicit with 3 stages",
                  "radau has order 3, is not symplectic, and is implicit with 2 stages",
                  "rk4 has order 4, is not symplectic, and is explicit with 4 stages"));
  EXPECT_NEAR(Solved(kStudyWithTableau, {"scheme.name=sav-jump"})["error_linf"] / 2.836e-6, 1,
              0.02);
}

TEST(OwnTableau, IsRefusedWithTheCause) {
  for (const auto& [key, words] :
       {std::pair("tableau.radau.b=[0.75, 0.2]",
                  "tableau.radau.b: the tableau is inconsistent: b adds up to 0.95"),
        {"tableau.radau.c=[1/2, 1]", "row 1 of A adds up to 0.333"},
        {"tableau.radau.b=[1]", "A has 2 rows, so this list needs 2 numbers, and not 1"},
        {"tableau.radau.A=[[1, 0], [1]]", "each row needs 2 numbers"},
        {"tableau.radau.A=[1/4 0", "write it as [[5/12"},
        {"tableau.radau.A=[[1/0, 0], [0, 0]]", "give a finite number"},
        {"tableau.other.A=[[1]]", "tableau.other.b is missing"},
        {"tableau.irk_4.A=[[1]]", "would be taken for another scheme"},
        {"tableau.radau.d=[1]", "give A and b"},
        {"reference.scheme=lawson-radau",
         "reference.scheme: lawson-radau needs an explicit tableau"}})
    EXPECT_THAT(refusal(kStudyWithTableau, {"scheme.name=radau", key}), HasSubstr(words));
}

}  // namespace
}  // namespace gkdv::test
