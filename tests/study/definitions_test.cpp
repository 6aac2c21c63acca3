// Named formulas, given vectors, and breather(...).

#include "solving.hpp"

#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <numbers>
#include <string>
#include <utility>

#include "study/cost.hpp"
#include "study/equation_text.hpp"

namespace gkdv::test {
namespace {

using testing::HasSubstr;

double u0_at(const Keys& keys, double x) {
  const Study loaded = study(kWave, keys);
  return make_run(loaded, loaded.rows[0]).problem.initial.formula(x, 0);
}

TEST(Definitions, StandInBracketsAndInAnyOrder) {
  EXPECT_DOUBLE_EQ(u0_at({"initial.u0=2g^2 + 1e3/h", "define.g=h - x", "define.h=1 + a",
                          "define.e3=7", "parameters.a=3"},
                         1),
                   18 + 250);
  EXPECT_DOUBLE_EQ(u0_at({"initial.u0=sum(j, 1, 2, term)", "define.term=j*x"}, 2), 6);
  EXPECT_DOUBLE_EQ(u0_at({"initial.u0=sin(sin)", "define.sin=x/2"}, 2), std::sin(1));
}

TEST(Definitions, StandWhereverTheirTextMay) {
  const Solved run(
      kWave, {"define.rate=0.1*k^2", "equation.damping=rate", "define.pace=1 + t",
              "equation.dispersion=pace", "define.none=0*u", "equation.flux=none", "define.end=2",
              "time.T=end", "define.square=u^2", "measure.m=mean(square)"});
  EXPECT_NEAR(run["m"], std::exp(-0.4) / 2, 1e-8);
}

TEST(Definitions, KeepTheirNamesInTheEquationAndTheFile) {
  const Study loaded =
      study(kWave, {"define.depth=1 + bump", "define.bump=cos(x)/4", "equation.flux=u^2/depth"});
  EXPECT_THAT(write_equations(loaded)[0],
              HasSubstr("(u^2/depth)_x + u_xxx = 0, with depth = 1 + bump, with bump = cos(x)/4"));
  const std::string file = write_cases(loaded.cases);
  EXPECT_THAT(file, HasSubstr("flux = u^2/depth"));
  EXPECT_EQ(study(file).texts, loaded.texts);
}

TEST(Definitions, AreRefusedWithTheCause) {
  Keys doubling{"define.d0=x", "initial.u0=d60"};
  for (int i = 1; i <= 60; ++i)
    doubling.push_back(fmt::format("define.d{0}=d{1} + d{1}", i, i - 1));
  for (const auto& [keys, words] :
       {std::pair(doubling, "has over 4000 characters"),
        {Keys{"define.a=b", "define.b=1 + a"}, "a circle: a -> b -> a"},
        {Keys{"define.a=1", "parameters.a=2"}, "there is also parameters.a"},
        {Keys{"define.T=tanh(x)"}, "there is also time.T"},
        {Keys{"define.a=1, 2"}, "is a list"},
        {Keys{"define.a=1) + (2"}, "brackets"},
        {Keys{"define.f(x)=x"}, "has no arguments"},
        {Keys{"define.f=x", "initial.u0=f(x - 1)"}, "takes no arguments"},
        {Keys{"define.f=u", "initial.u0=f"}, "cannot depend on u"},
        {Keys{"define.f=j*x", "parameters.j=2", "initial.u0=sum(j, 1, 2, f)"}, "index of the sum"},
        {Keys{"equation.forcing=-u_x^2/2"}, "solve for v = u_x"}})
    EXPECT_THAT(refusal(kWave, keys), HasSubstr(words));
}

TEST(Vectors, GiveAllTheirElementsToOneRun) {
  const Keys keys{"parameters.a=vector(0.6, top, 1:2)", "parameters.top=4",
                  "initial.u0=sum(j, 1, 4, a[j]*x^j)"};
  EXPECT_DOUBLE_EQ(u0_at(keys, 2), 1.2 + 16 + 8 + 32);
  const Study loaded = study(kWave, keys);
  EXPECT_EQ(loaded.rows.size(), 1);
  EXPECT_FALSE(loaded.rows[0].has("ensemble.members"_key));
  EXPECT_THAT(refusal(kWave, {"parameters.a=[1, 2]", "initial.u0=a[1]"}), HasSubstr("a = vector("));
}

TEST(Vectors, CountInTheCostOfTheirSum) {
  const auto cost = [](const std::string& terms) {
    const Study loaded =
        study(kWave, {"time.dt=1", "parameters.a=uniform(0, 1, n)", "parameters.n=" + terms,
                      "initial.u0=sum(j, 1, n, a[j]*sin(j*x)/j^9)"});
    return estimated_seconds(loaded, loaded.rows[0]);
  };
  EXPECT_GT(cost("50000"), 100 * cost("5"));
}

TEST(Vectors, InAnotherOrderAreAnotherProblem) {
  const Study loaded = study(kWave +
                                 "[case.a]\nparameters.a = vector(1, 2)\ntime.dt = 0.1\n"
                                 "[case.b]\nparameters.a = vector(2, 1)\ntime.dt = 0.05\n",
                             {"initial.u0=a[1]*cos(x)"});
  EXPECT_NE(loaded.rows[0].parameters, loaded.rows[1].parameters);
  EXPECT_EQ(loaded.rows[0].dt_group, kNone);
  const Study sizes = study(
      kWave, {"parameters.a=vector(1e9, b*1e-9)", "parameters.b=1, 1.001", "initial.u0=a[2]"});
  EXPECT_GT(std::abs(sizes.rows[0].parameters[0] / sizes.rows[1].parameters[0] - 1), 1e-10);
}

TEST(Formulas, KnowTheEndsAndJuliasSpellings) {
  EXPECT_DOUBLE_EQ(u0_at({"initial.u0=xmax - xmin + 2 .* sech.(x) .- cospi(x)"}, 0),
                   2 * std::numbers::pi + 1);
  EXPECT_DOUBLE_EQ(u0_at({"initial.u0=sinpi(x/pi)", "parameters.pi=2"}, 1), 1);
  EXPECT_EQ(u0_at({"initial.u0=sinpi(1e6 + x) + cospi(x + 0.5)"}, 3), 0);
  EXPECT_EQ(u0_at({"initial.u0=sinpi(1e10 + x)"}, 0.5), 1);
  EXPECT_NEAR(u0_at({"initial.u0=sinpi(x) * cospi(-2*x)"}, 7.0 / 6), -0.25, 1e-15);
  EXPECT_DOUBLE_EQ(u0_at({"initial.u0=xmax", "parameters.xmax=7"}, 0), 7);
  EXPECT_EQ(values(study(kWave, {"time.T=-xmin"}), "time.T"_key)[0], std::numbers::pi);
}

TEST(Formulas, HaveABreatherThatSolvesTheEquationAroundTheDomain) {
  const Solved run(
      "equation.p = 3\nequation.nonlinearity = 6\nequation.dispersion = 0.5\ndomain.L = 25\n"
      "domain.N = 768\ntime.T = 6\ntime.dt = 0.01\nscheme.name = irk12\n",
      {"initial.exact=breather(2, 1, x - 1, t)", "measure.gap=norm(u - breather(2, 1, x - 1, t))"});
  EXPECT_LT(run["error_linf"], 1e-8);
  EXPECT_LT(run["gap"], 1e-8);
  // A narrower one has no copy within the domain.
  EXPECT_LT(
      std::abs(u0_at({"equation.p=3", "domain.L=20", "initial.u0=breather(1, 1, 2*x, 0)"}, -19.9)),
      1e-15);
  EXPECT_THAT(refusal(kWave, {"initial.u0=breather(2, 1, x, 0)"}), HasSubstr("with p = 3"));
}

}  // namespace
}  // namespace gkdv::test
