// The wider equation: any dispersion, damping and forcing.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>
#include <string>

#include "solving.hpp"
#include "study/equation_text.hpp"

namespace gkdv::test {
namespace {

using testing::HasSubstr;

/// The mean is damped and forced too.
const std::string kForced = R"([equation]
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

TEST(Balance, EverySchemeKeepsItsOrder) {
  for (const Scheme& scheme : schemes()) {
    if (scheme.order > 8) continue;
    const double dt = scheme.order > 4 ? 0.125 : 0.02;
    const auto solve = [&](double step) {
      const Solved run(kForced, {"scheme.name=" + scheme.name, fmt::format("time.dt={}", step),
                                 "scheme.tolerance=1e-15"});
      return run["error_linf"];
    };
    EXPECT_GT(std::log2(solve(dt) / solve(dt / 2)), scheme.order - 0.2) << scheme.name;
  }
}

TEST(Balance, HoldsToRoundOffForWhatASchemeConserves) {
  for (const Scheme& scheme : schemes()) {
    const Solved run(kForced,
                     {"scheme.name=" + scheme.name, "scheme.tolerance=1e-15", "time.dt=0.05"});
    const auto expect = [&](bool conserves, const char* column) {
      EXPECT_LT(run[column], conserves ? 1e-13 : 0.02) << scheme.name << ' ' << column;
    };
    expect(!scheme.is_exponential(), "momentum_drift");
    expect(scheme.conserves_mass, "relative_mass_drift");
    expect(scheme.conserves_energy || scheme.order > 8, "relative_energy_drift");
    if (scheme.sav) expect(true, "relative_modified_energy_drift");
  }
}

TEST(Balance, AnyDispersionIsConservative) {
  for (const char* speed :
       {"-k", "-k^2 - k^4", "sqrt(tanh(k)/k)", "1 - k*coth(k)", "1/k^2 - k^2", "-k^1.5"}) {
    const Keys keys{std::string("equation.phase_speed=") + speed, "initial.u0=0.2cos(x)"};
    const Solved run(kWave, keys);
    EXPECT_LT(std::max(run["relative_mass_drift"], run["relative_modified_energy_drift"]), 1e-13)
        << speed;
    EXPECT_LT(
        Solved(kWave + "[scheme]\nname = metdrk4\nproject = true\n", keys)["relative_energy_drift"],
        1e-13)
        << speed;
  }
}

TEST(Balance, HealthyRunsGetNoWarning) {
  for (const std::string scheme : {"sav-irk4", "metdrk4"}) {
    for (Keys keys : {Keys{"equation.damping=40"},
                      {"equation.damping=20k^2", "equation.dispersion=0"},
                      {"initial.u0=0", "equation.forcing=1e-9sin(x)*exp(-((t - 0.7)/0.03)^2)"},
                      {"initial.u0=0", "equation.forcing=cos(x - t)"},
                      {"equation.flux=(u - 1025)^2/2", "initial.u0=1025+cos(x)",
                       "equation.damping=(1 - cos(k))/k"}}) {
      keys.push_back("scheme.name=" + scheme);
      const Solved run(kWave, keys);
      EXPECT_EQ(std::string(run.status()) + run.warnings(), "ok") << scheme << ' ' << keys[0];
    }
  }
}

TEST(Balance, StiffModesThatStayAreFlagged) {
  const std::string stiff = kWave + "[equation]\ndamping = k^4\n";
  EXPECT_THAT(Solved(stiff, {"initial.u0=cos(x)+0.1cos(20x)"}).warnings(), HasSubstr("undamped"));
  EXPECT_EQ(Solved(stiff, {"initial.u0=cos(x)+0.1cos(20x)", "scheme.name=metdrk4"}).warnings(), "");
  EXPECT_EQ(Solved(stiff).warnings(), "");
}

TEST(Balance, DampingTakesItsLimitAtZero) {
  const Solved run(kWave, {"equation.damping=tanh(k)/k", "initial.u0=2", "scheme.name=metdrk4"});
  EXPECT_NEAR(run.u()[0], 2 / std::numbers::e, 1e-9);
}

TEST(Equation, RefusesWhatItCannotSolve) {
  EXPECT_THAT(refusal(kWave, {"equation.phase_speed=1/(k - 3)"}), HasSubstr("at k = 3 "));
  EXPECT_THAT(refusal(kWave, {"equation.damping=1/k"}), HasSubstr("at k = 0 "));
  EXPECT_THAT(refusal(kWave, {"equation.forcing=log(t)"}), HasSubstr("t = 0"));
  EXPECT_THAT(refusal(kWave, {"equation.dispersion=0", "equation.damping=0*k"}),
              HasSubstr("shocks"));
  EXPECT_THAT(refusal(kWave, {"equation.damping=1", "scheme.project=true"}),
              HasSubstr("projection"));
  EXPECT_THAT(refusal(kBreather, {"equation.phase_speed=-k"}), HasSubstr("built-in breather"));
}

TEST(Equation, AWrongSolutionIsNamedBeforeTheRun) {
  const std::string typed =
      "[domain]\nL = 40\nN = 256\n[time]\nT = 1\ndt = 0.1\n[initial]\nexact = ";
  EXPECT_THAT(study(typed + "sech((x - t)/2)^2/2").notes,
              testing::ElementsAre(HasSubstr("fit 6 times the flux")));
  EXPECT_THAT(Solved(typed + "3sech((x + t)/2)^2").warnings(), HasSubstr("wrong-exact"));
  for (const Keys& keys :
       {Keys{}, {"domain.L=8"}, {"time.T=1e4", "time.dt=1e3"}, {"domain.L=3000"}})
    EXPECT_THAT(study(typed + "3sech((x - t)/2)^2", keys).notes, testing::IsEmpty());
  EXPECT_THAT(study(typed + "1e6 + 3sech((x - t)/2)^2", {"equation.flux=(u - 1e6)^2/2"}).notes,
              testing::IsEmpty());
  EXPECT_THAT(study(kForced).notes, testing::IsEmpty());
}

TEST(Equation, IsWrittenAsMathematics) {
  EXPECT_THAT(
      write_equations(
          study(kWave, {"equation.phase_speed=2 - k^2 - k^4", "equation.damping=k^2/10, k"})),
      testing::ElementsAre("u_t + u u_x + 2 u_x + u_xxx - u_xxxxx = 0.1 u_xx",
                           "u_t + u u_x + 2 u_x + u_xxx - u_xxxxx = -d(D) u, with d(k) = k"));
}

}  // namespace
}  // namespace gkdv::test
