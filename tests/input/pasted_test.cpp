#include "solving.hpp"

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <vector>

namespace gkdv::test {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;

double at(const std::string& formula, double x) {
  const Scope scope{{{"x", "x"}, {"c", "c"}}};
  return Formula(formula, scope).bind("x", "", {[](const std::string&) { return 0.5; }})(x);
}

std::vector<double> list(const std::string& text) {
  return values(study(kSoliton + "[initial]\nx0 = " + text), "initial.x0"_key);
}

TEST(Pasted, FormulasMeanTheSameInEveryLanguage) {
  for (const char* formula :
       {"3.*sech(.5*(x-2)).^2", "@(x) 3./cosh(c.*(x-2)).^2", "3/np.cosh(0.5*(x-2))**2",
        "3*numpy.power(math.cosh(c*x - 1), -2)", "3*Sech[0.5*(x-2)]^2", "3 Sech[1/2 (x - 2)]^2",
        "30*^-1 Sech[c x - 1]^2", "12 E^(x-2)/(1 + Exp[x - 2])^2", "3sech^2(c (x-2))",
        "3 sech²(x/2 - 1)", "np.where((x > 0) & (x < 9), 3, 0)*sech(x/2 - 1)^2"})
    EXPECT_NEAR(at(formula, 0.7), 3 / std::pow(std::cosh(0.65), 2), 1e-14) << formula;
}

TEST(Pasted, WhatHasTwoReadingsIsRefused) {
  EXPECT_THAT(refusal_of([] { at("0 < x < 1", 0); }), HasSubstr("&&"));
  EXPECT_THAT(refusal_of([] { at("sin^-1(x)", 0); }), HasSubstr("in brackets"));
  EXPECT_THAT(refusal_of([] { at("Log[2, x]", 0); }), HasSubstr("2 arguments"));
  EXPECT_THAT(refusal_of([] { at("1/2 c", 0); }), HasSubstr("may mean"));
  EXPECT_THAT(refusal_of([] { list("[0.1]*3"); }), HasSubstr("repeats the list"));
  EXPECT_THAT(refusal_of([] { list("5:2"); }), HasSubstr("first:step:last"));
  EXPECT_THAT(refusal_of([] { list("(2,5)"); }), HasSubstr("comma"));
}

TEST(Pasted, Lists) {
  for (const char* text :
       {"[2, 3, 4]", "[2,3,4]", "[2 3 4]", "{2, 3, 4}", "(2, 3, 4)", "2:4", "[2:3, 4]", "2:1:4.5",
        "range(2, 5)", "Range[2, 4]", "np.arange(2, 5, 1)", "np.array([2, 3, 4])",
        "np.linspace(2, 4, num=3)", "2*[1, 1.5, 2]", "1 + (1:3)"})
    EXPECT_THAT(list(text), ElementsAre(2, 3, 4)) << text;
  EXPECT_THAT(list("logspace(-3, -1, 3)"), ElementsAre(1e-3, 1e-2, 1e-1));
  EXPECT_THAT(list("0.1:0.1:0.3"), ElementsAre(0.1, DoubleEq(0.2), 0.3));
  EXPECT_THAT(list("0.1./2.^(0:1), 2**np.arange(5, 7)"), ElementsAre(0.1, 0.05, 32, 64));
  EXPECT_THAT(list("[1 -2], [1 - 2], 1 > 0 ? 7 : 8, (1 + max(1, 2))"),
              ElementsAre(1, -2, -1, 7, 3));
  EXPECT_EQ(study(kSoliton, {"scheme.name=['mcn', 'ss']"}).rows.size(), 2U);
}

TEST(Functions, StepsAndEllipticOnesHaveTheirTabulatedValues) {
  EXPECT_THAT(std::vector({at("heaviside(x)", -1), at("heaviside(x)", 0),
                           at("np.heaviside(x, 1)", 0), at("HeavisideTheta[x]", 2)}),
              ElementsAre(0, 0.5, 1, 1));
  // Abramowitz and Stegun, table 17.1 and section 16.5, for m = 1/2.
  EXPECT_NEAR(at("ellipk(c)", 0), 1.854074677301372, 1e-15);
  EXPECT_NEAR(at("EllipticE[c]", 0), 1.350643881047676, 1e-15);
  EXPECT_NEAR(at("sn(ellipk(c)/2, c)", 0), 1 / std::sqrt(1 + std::sqrt(0.5)), 1e-15);
  EXPECT_NEAR(at("dn(ellipk(c), c)", 0), std::sqrt(0.5), 1e-15);
  EXPECT_NEAR(at("JacobiCN[x, 1]", 0.8), 1 / std::cosh(0.8), 1e-15);
}

TEST(Functions, ACnoidalWaveSolvesTheEquation) {
  const Solved run(kWave, {"parameters.m=0.9", "domain.L=ellipk(m)", "initial.u0=12m*cn(x, m)^2",
                           "initial.exact=12m*cn(x - 4(2m - 1)*t, m)^2", "scheme.name=irk12"});
  EXPECT_LT(run["error_linf"], 1e-10);
  EXPECT_EQ(run.warnings(), "");
}

TEST(Formulas, GiveTheSameForManyPointsAsForOne) {
  const BoundFormula formula =
      Formula("x > c ? max(x, 2, c)^3 - sqrt(c)/x : -exp(x)*2^x", {{{"x", "x"}, {"c", "c"}}})
          .bind("x", "", {[](const std::string&) { return 0.5; }});
  std::vector<double> points(700), results(700);
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = 0.01 * static_cast<double>(i) - 3;
  formula(points, 0, results);
  for (std::size_t i = 0; i < points.size(); ++i) EXPECT_DOUBLE_EQ(results[i], formula(points[i]));
}

}  // namespace
}  // namespace gkdv::test
