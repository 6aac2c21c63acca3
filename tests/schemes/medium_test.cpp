// Coefficients that depend on x or t, and a forcing that depends on u.

#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "solving.hpp"
#include "study/equation_text.hpp"

namespace gkdv::test {
namespace {

using testing::HasSubstr;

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

/// Every coefficient varies. Each case leaves some of them on.
const std::string kVarying = R"([domain]
L = pi
N = 48
[initial]
u0 = 0.3 + cos(x)/2
[time]
T = 1
dt = 0.1
[scheme]
tolerance = 1e-15
)";
const std::vector<Keys> kMedia{
    {"equation.flux=(2 + sin(x))*u^2/4 + cos(x)/5", "equation.dispersion=0.05"},
    {"equation.nonlinearity=1 + t", "equation.dispersion=0.05 + sin(2t)/40"},
    {"equation.flux=sin(u + cos(x - t)/2)", "equation.inertia=1 + k^2/4",
     "equation.phase_speed=cos(t) - k^2/20", "equation.damping=(1 + t)*k^2/100"},
    {"equation.forcing=u*(cos(x + t) - u^2)", "equation.dispersion=0.05"}};

Keys with(Keys keys, const Keys& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

TEST(Medium, InTimeHasTheReferenceErrors) {
  EXPECT_NEAR(Solved(kTimed)["error_linf"] / 2.50e-6, 1, 0.02);
  EXPECT_NEAR(Solved(kTimed, {"time.dt=0.05"})["error_linf"] / 1.50e-7, 1, 0.02);
  EXPECT_EQ(write_equations(study(kTimed))[0], "u_t + (1+sin(t)/2) u u_x + (1+sin(t)/2) u_xxx = 0");
}

TEST(Medium, ShoalingHasTheReferenceValues) {
  const Outcome found = searched(
      "[equation]\nflux = 3u^2\ndispersion = 0.7 - 0.3tanh(2(t - 3))\n[domain]\nL = "
      "64\n[initial]\nu0 = 2sech(x + 20)^2\n[time]\nT = 8\n[measure]\na = at(u, 0)\nb = at(u, "
      "18)\n",
      {"accuracy.goal=2e-8", "output.samples=2"});
  EXPECT_EQ(found.warnings.text(), "");
  EXPECT_NEAR(found["measure.a"], 0.00538194, 1e-8);
  EXPECT_NEAR(found["measure.b"], 0.7376501, 1e-7);
}

TEST(Medium, BumpHasTheReferenceValues) {
  const Outcome found = searched(
      "[equation]\nflux = u^2/2 - 0.6sech(x/4)^2*u\n[domain]\nL = 40\n[initial]\nu0 = 3sech((x + "
      "10)/2)^2\n[time]\nT = 15\n[measure]\na = at(u, -5)\nb = at(u, 0)\nd = at(u, 5)\n",
      {"accuracy.goal=1e-8", "output.samples=2"});
  EXPECT_EQ(found.warnings.text(), "");
  EXPECT_NEAR(found["measure.a"], -0.21997782, 1e-8);
  EXPECT_NEAR(found["measure.b"], 0.56185980, 1e-8);
  EXPECT_NEAR(found["measure.d"], 2.58166843, 1e-8);
  EXPECT_NEAR(found.series.at("energy_supplied").back(), 0, 1e-12);
  EXPECT_GT(std::abs(found.series.at("mass_supplied").back()), 1);
}

void expect_order_and_balance(const Scheme& scheme, const Keys& medium, const Field& truth) {
  const Keys keys = with(medium, {"scheme.name=" + scheme.name});
  SCOPED_TRACE(scheme.name + " with " + medium[0]);
  if (scheme.two_step && refusal(kVarying, keys).find("cannot solve this") != std::string::npos)
    return;
  const double dt = scheme.order > 4 ? 0.0625 : 0.025;
  const Solved coarse(kVarying, with(keys, {fmt::format("time.dt={}", dt)}));
  const Solved fine(kVarying, with(keys, {fmt::format("time.dt={}", dt / 2)}));
  const double error = distance(fine.u(), truth);
  EXPECT_GT(std::log2(distance(coarse.u(), truth) / error), scheme.order - 0.35);
  const bool keeps_mass = scheme.gauss_stages > 0;
  EXPECT_LT(fine["relative_mass_drift"], keeps_mass ? 1e-13 : 30 * error);
  EXPECT_LT(fine["relative_energy_drift"], scheme.conserves_energy ? 1e-13 : 30 * error);
  if (scheme.sav && !scheme.moves()) {
    EXPECT_LT(fine["relative_modified_energy_drift"], 1e-12);
  }
}

TEST(Medium, KeepsEveryOrderAndBalance) {
  for (const Keys& medium : kMedia) {
    const Solved truth(kVarying, with(medium, {"scheme.name=irk16", "time.dt=0.05"}));
    for (const auto* list : {&schemes(), &moving_schemes()}) {
      for (const Scheme& scheme : *list) {
        if (scheme.order <= 6) expect_order_and_balance(scheme, medium, truth.u());
      }
    }
  }
}

TEST(Medium, AForcingInUIsADamping) {
  const Solved damped(kVarying,
                      {"equation.flux=(u - 7)^2/2", "initial.u0=7 + cos(x)", "equation.damping=0.5",
                       "equation.forcing=3.5", "scheme.name=irk8"});
  const Solved forced(kVarying, {"equation.flux=(u - 7)^2/2", "initial.u0=7 + cos(x)",
                                 "equation.forcing=(7 - u)/2", "scheme.name=irk8"});
  EXPECT_LT(distance(damped.u(), forced.u()), 1e-12);
}

TEST(Medium, ExponentialStepsTurnFreeWavesExactly) {
  const Solved run(
      kWave, {"equation.nonlinearity=0", "equation.dispersion=1 + t^2", "initial.u0=cos(20x)",
              "initial.exact=cos(20x + 8000(t + t^3/3))", "scheme.name=metdrk4", "time.dt=0.25"});
  EXPECT_LT(run["error_linf"], 1e-10);
}

TEST(Medium, ResumesToTheBit) {
  for (const Keys& medium : kMedia) {
    for (const char* name : {"moving-sav-irk4", "metdrk4", "mcn", "ss"}) {
      const Study loaded = study(
          kVarying, with(medium, {std::string("scheme.name=") + name, "output.times=0.33, 0.71"}));
      EXPECT_THAT(differences(solve_with_pauses(loaded, 0), solve_with_pauses(loaded, 3)),
                  testing::IsEmpty())
          << name << medium[0];
    }
  }
}

const std::string kFree = "[domain]\nL = 30\n[time]\nT = 3\n[accuracy]\ngoal = 1e-6\n";

TEST(Medium, AGoalFindsASwitchAndAPulse) {
  // Both coefficients share a factor, which only changes the soliton's clock.
  for (const auto& [factor, clock] :
       {std::pair("(t < 1.234 ? 1 : 0.25)", "min(t, 1.234) + max(t - 1.234, 0)/4"),
        {"1 + 1000/sqrt(pi)*exp(-(1000(t - 1.234))^2)", "t + (1 + erf(1000(t - 1.234)))/2"}}) {
    const Keys keys{fmt::format("equation.nonlinearity={}", factor),
                    fmt::format("equation.dispersion={}", factor)};
    const Outcome found =
        searched(kFree, with(keys, {fmt::format("initial.exact=3sech((x - ({}))/2)^2", clock)}));
    EXPECT_EQ(found.warnings.text(), "") << factor;
    EXPECT_LT(found["error_linf"], 3e-6) << factor;
    EXPECT_THAT(Solved(kSoliton, with(keys, {"time.T=3"})).warnings(), HasSubstr("passed-over"))
        << factor;
  }
}

TEST(Medium, ABumpBetweenThePointsIsNoticed) {
  const Keys bump{"equation.flux=u^2/2 + 20exp(-(300(x - 0.151))^2)*u"};
  EXPECT_THAT(Solved(kSoliton, bump).warnings(), HasSubstr("passed-over"));
  EXPECT_THAT(searched(kFree, with(bump, {"initial.kind=soliton", "accuracy.max_N=512",
                                          "accuracy.max_work=1e8"}))
                  .warnings.text(),
              HasSubstr("goal-missed"));
}

TEST(Medium, AFluxInXRaisesWavesFromRest) {
  const Outcome in_flux = searched(kFree, {"initial.u0=0", "equation.flux=u^2/2 + exp(-x^2/4)"});
  const Outcome forced = searched(kFree, {"initial.u0=0", "equation.forcing=x/2*exp(-x^2/4)"});
  EXPECT_EQ(in_flux.warnings.text(), "");
  EXPECT_NEAR(in_flux.series.at("max_u").back(), forced.series.at("max_u").back(), 2e-6);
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

TEST(Medium, ABackgroundChangesNothing) {
  const auto solve = [](const char* level) {
    return std::make_unique<Solved>(
        kVarying, Keys{fmt::format("equation.flux=(2 + sin(x - t))*(1 - cos(u - {}))", level),
                       fmt::format("initial.u0={} + cos(x)/2", level), "time.dt=0.02"});
  };
  const auto low = solve("0"), high = solve("645");
  EXPECT_EQ(high->warnings(), "");
  EXPECT_LT(distance(low->state().u, high->state().u), 1e-11);
  EXPECT_NEAR((*high)["energy_drift"], (*low)["energy_drift"], 1e-11);
}

TEST(Medium, AFluxMustNotJumpAtTheEnds) {
  const Keys shelf{"equation.flux=(2 + tanh(x))*u^2/4", "time.T=0.1"};
  EXPECT_EQ(Solved(kSoliton, shelf).warnings(), "");
  EXPECT_THAT(Solved(kSoliton, with(shelf, {"initial.perturbation=1"})).warnings(),
              HasSubstr("boundary"));
}

}  // namespace
}  // namespace gkdv::test
