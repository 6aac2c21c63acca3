// The real line, by an absorbing layer.

#include <fmt/format.h>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "solving.hpp"

namespace gkdv::test {
namespace {

using testing::HasSubstr;

const std::string kLine =
    "[domain]\nL = 60\nabsorbing = 30\n[time]\nT = 10\n[output]\nsamples = 6\n";
const Keys kFixedLine{"domain.N=512", "time.dt=0.02", "scheme.name=metdrk4"};
/// The Gaussian exp(-x^2 / 4) under u_t + u_xxx = 0.
const Keys kAiry{"equation.nonlinearity=0", "initial.u0=exp(-x^2/4)"};

double airy_solution(double x, double t) {
  constexpr double dk = 1e-3;
  double sum = 0.5;
  for (int j = 1; j < 7000; ++j)
    sum += std::exp(-std::pow(j * dk, 2)) * std::cos(j * dk * x + std::pow(j * dk, 3) * t);
  return 2 * std::numbers::inv_sqrtpi * dk * sum;
}

double error_on_line(const Outcome& outcome) {
  double error = 0;
  const std::vector<double> x = outcome.patch.x();
  for (std::size_t i = 0; i < x.size(); i += 3) {
    if (outcome.patch.grid.is_interior(x[i]))
      raise_to(error, std::abs(outcome.u[i] - airy_solution(x[i], outcome["t_reached"])));
  }
  return error;
}

Keys joined(Keys keys, const Keys& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

TEST(Layer, GivesTheReferenceValueOfTheLine) {
  const Outcome found = searched(
      kLine, {"equation.p=4", "initial.u0=0.3exp(-x^2)", "domain.L=100", "domain.absorbing=40",
              "time.T=100", "measure.middle=at(u, 0)", "accuracy.goal=1e-4"});
  EXPECT_EQ(found.warnings.text(), "");
  // That of a periodic domain 256 times as wide, which no wave has time to go round.
  EXPECT_NEAR(found["measure.middle"], 0.0282213880, 1e-9);
  EXPECT_TRUE(std::isnan(found["t_soliton_lost"]));
}

TEST(Layer, AGoalCountsWhatItReflects) {
  for (const double width : {30, 12, 4}) {
    const Outcome found = searched(
        kLine, joined(kAiry, {fmt::format("domain.absorbing={}", width),
                              fmt::format("domain.L={}", 20 + width), "accuracy.goal=1e-5"}));
    EXPECT_EQ(found.warnings.has(Warning::narrow_layer), width < 30) << width;
    EXPECT_EQ(found.warnings.has(Warning::goal_missed), width < 30) << width;
    const double error = error_on_line(found);
    EXPECT_LT(error, found["error_estimate"]) << width;
    if (width < 30) {
      EXPECT_GT(error, found["error_of_layer"] / 10) << width;
    }
  }
}

TEST(Layer, AFixedRunWarnsOfReflectionsAndLeaps) {
  const Keys keys = joined(kAiry, {"domain.N=512", "scheme.name=metdrk4"});
  EXPECT_EQ(Solved(kLine, joined(keys, {"time.dt=0.1"})).warnings(), "");
  EXPECT_EQ(
      Solved(kLine, joined(keys, {"time.dt=0.1", "domain.L=14", "domain.absorbing=4"})).warnings(),
      "narrow-layer");
  EXPECT_THAT(searched(kLine, joined(keys, {"time.dt=20", "time.T=60"})).warnings.text(),
              HasSubstr("passed-over"));
}

TEST(Layer, EntersTheBalanceOfEveryScheme) {
  for (const char* name : {"sav-irk4", "moving-irk6", "mcn", "ss", "metdrk4"}) {
    const Scheme& scheme = find_scheme(name);
    const Solved run(kLine, {"equation.flux=(u - 100)^2/2", "initial.u0=100 - exp(-x^2/4)",
                             "domain.N=512", "time.dt=0.05", std::string("scheme.name=") + name});
    EXPECT_GT(std::abs(run.series("energy_supplied").back()), 0.05) << name;
    EXPECT_LT(run["relative_mass_drift"], scheme.gauss_stages > 0 ? 1e-11 : 1e-3) << name;
    EXPECT_LT(run["relative_energy_drift"], scheme.conserves_energy ? 1e-11 : 1e-2) << name;
    if (scheme.sav) {
      EXPECT_LT(run["relative_modified_energy_drift"], 1e-11);
    }
    EXPECT_NEAR(run.u()[0], 100, 1e-11) << name;
  }
}

TEST(Layer, ASolitonLeavesWithANote) {
  for (const Keys& keys : {Keys{"initial.c=1"}, Keys{"equation.inertia=1 + k^2",
                                                     "equation.phase_speed=0.5", "initial.c=1"}}) {
    const Keys all = joined(joined(kFixedLine, keys), {"initial.kind=soliton", "initial.x0=20"});
    const Solved entering(kLine, joined(all, {"time.T=12"})),
        gone(kLine, joined(all, {"time.T=50"}));
    EXPECT_NEAR(entering["t_soliton_lost"], 10, 0.5) << keys[0];
    EXPECT_LT(entering["error_linf"], 1e-5) << keys[0];
    EXPECT_EQ(entering.warnings(), "") << keys[0];
    EXPECT_THAT(gone.warnings(), HasSubstr("narrow-layer")) << keys[0];
  }
}

TEST(Layer, MeasuresAreOfTheInterior) {
  const Solved run(
      kLine, {"initial.u0=2sech(x - 30.5)^2 + sech(x)^2 + 3sech(x + 36)^2", "time.T=1e-12",
              "time.dt=1", "domain.N=1536", "domain.absorbing=30.01", "measure.area=integral(u)",
              "measure.average=mean(1 + 0*u)", "measure.top=max(u)", "measure.place=argmax(u)",
              "measure.count=crests(0.5)", "measure.plain=norm(u, 1)^2 - integral(u^2 + u_x^2)",
              "measure.between=norm(u, 1e-9)/norm(u, 0)"});
  EXPECT_NEAR(run["area"], 2 + 2 * (1 - std::tanh(0.51)) + 3 * (1 - std::tanh(6.01)), 1e-10);
  EXPECT_NEAR(run["average"], 1, 1e-13);
  EXPECT_NEAR(run["top"], 2 / std::pow(std::cosh(0.51), 2), 1e-10);
  EXPECT_NEAR(run["place"], 29.99, 1e-12);
  EXPECT_EQ(run["count"], 1);
  EXPECT_NEAR(run["plain"], 0, 1e-11);
  EXPECT_NEAR(run["between"], 1, 1e-8);

  const Solved pushed(kLine, joined(kFixedLine, {"initial.kind=soliton",
                                                 "initial.perturbation=wave/100 + exp(-(x + 38)^2)",
                                                 "time.T=1e-12"}));
  EXPECT_NEAR(pushed["orbit_distance"], 0.01, 1e-9);
}

TEST(Layer, GoesWithEventsAndResumes) {
  const Study loaded =
      study(kLine, {"initial.u0=exp(-x^2/4)", "equation.flux=(1 + tanh(x)/4)*u^2/2",
                    "measure.gauge=at(u, -20)", "time.until=gauge > 0.05", "accuracy.goal=1e-4",
                    "accuracy.of=t_reached"});
  const Outcome found = solve_with_pauses(loaded, 0);
  EXPECT_EQ(found.warnings.text(), "");
  EXPECT_EQ(found["triggered"], 1);
  EXPECT_THAT(differences(found, solve_with_pauses(loaded, 29)), testing::IsEmpty());
}

TEST(Layer, ResumesWithTwoLevelsAndWithScatteringData) {
  for (const Keys& keys : {Keys{"initial.u0=(1 - tanh(x/2))/2", "equation.dispersion=1 + t/10"},
                           Keys{"initial.u0=2exp(-x^2/4)", "measure.h=soliton_height(1)"}}) {
    const Study loaded = study(kLine, joined(keys, {"time.T=2", "accuracy.goal=1e-4"}));
    const Outcome found = solve_with_pauses(loaded, 0);
    EXPECT_EQ(found.warnings.text(), "") << keys[0];
    EXPECT_THAT(differences(found, solve_with_pauses(loaded, 29)), testing::IsEmpty()) << keys[0];
  }
}

TEST(Layer, IsRefusedWhereItCannotStandForTheLine) {
  for (const auto& [keys, words] :
       {std::pair(Keys{"initial.u0=tanh(x/40)"}, "needs both ends calm"),
        {Keys{"initial.u0=tanh(x)", "equation.damping=0.1"}, "moves the level -1 or 1"},
        {Keys{"initial.u0=tanh(x)", "equation.phase_speed=1/k^2 - k^2"}, "must tend to its value"},
        {Keys{"initial.spectrum=k < 1"}, "a random sea fills"},
        {Keys{"initial.u0=1 + exp(-x^2)", "equation.damping=0.1"}, "moves the level 1"},
        {Keys{"initial.u0=0", "equation.forcing=sin(t)"}, "moves the level 0"},
        {Keys{"initial.u0=0", "domain.absorbing=60"}, "leave nothing"},
        {Keys{"initial.u0=0", "domain.absorbing=0.2", "domain.N=256"}, "a length in x"},
        {Keys{"initial.u0=0", "scheme.name=sav-lf"}, "has two steps"},
        {Keys{"initial.u0=0", "scheme.project=true"}, "or a layer"},
        {Keys{"initial.u0=0", "measure.gauge=at(u, 31)"}, "lies in the absorbing layer"}})
    EXPECT_THAT(refusal(kLine, keys), HasSubstr(words));
}

TEST(Layer, EndsAGaugeThatLeavesTheInterior) {
  const Solved run(kSoliton, {"domain.absorbing=15", "measure.g=at(u, 80t)", "output.samples=5"});
  EXPECT_NEAR(run.series("g")[1], 3 / std::pow(std::cosh(19.75 / 2), 2), 1e-6);
  EXPECT_TRUE(std::isnan(run.series("g")[2]));
  EXPECT_TRUE(std::isnan(run["g"]));
}

TEST(Layer, RefusesAWaveOutsideTheDomain) {
  const std::string line = "domain.L = 60\ndomain.absorbing = 25\ntime.T = 20\n";
  EXPECT_THAT(refusal(line, {"initial.u0=sech(x)^2 + 12sech(x + 90)^2"}),
              testing::HasSubstr("between x = -180 and -60"));
  EXPECT_THAT(refusal(line, {"initial.u0=sech(x)^2", "equation.forcing=sech(x) + sech(x - 100)"}),
              testing::HasSubstr("the forcing has a wave"));
  EXPECT_EQ(refusal(line, {"initial.u0=1 + 4/(1 + x^2)"}), "(accepted)");
}

}  // namespace
}  // namespace gkdv::test
