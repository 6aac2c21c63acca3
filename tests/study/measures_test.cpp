#include "solving.hpp"

#include <initializer_list>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

namespace gkdv::test {
namespace {

using testing::HasSubstr;

TEST(Measures, ThatAreWrongAreRefusedWithThePlaceAndTheCure) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[measure]\na = u^2", "s.ini:10: measure.a: u has a value at each point"},
      {"[measure]\na = at(u)", "write at(f, x0)"},
      {"[measure]\na = at(u, x)", "x has a value at each point"},
      {"[measure]\na = at(u, 4)", "s.ini:10: measure.a: in at(u,4), x = 4 lies outside"},
      {"[measure]\na = crest(0)", "the tallest is number 1"},
      {"[measure]\na = max(u_t)", "there is no field 'u_t'"},
      {"[measure]\na = integrate(u)", "a measure has integral"},
      {"[measure]\na = max(u - exact)", "no exact solution"},
      {"[measure]\na = b\nb = max(u)", "above as a measure"},
      {"[measure]\na = max(u)\nb = max(a)", "largest(...)"},
      {"[measure]\na = max(u), min(u)", "one formula"},
      {"[measure]\na = max(u)\na = min(u)", "given twice"},
      {"[measure]\nstatus = 1", "every results file has a column 'status'"},
      {"[measure]\nu_x = 1\na = max(u_x)", "your measure or the field"},
      {"[measure]\na = max(u)\n[parameters]\na = 1", "there is a parameter"},
      {"[measure]\na = b[3]*max(u)\n[parameters]\nb = uniform(0, 1, 2)", "there is no b[3]"},
      {"[time]\nuntil = 5", "s.ini:10: time.until: '5' is no condition"},
      {"[accuracy]\ngoal = 1e-3\nof = height", "'height' is no measure"},
      {"[accuracy]\ngoal = 1e-3\nof = t_reached", "without time.until"},
      {"[initial]\nperturbation = t*wave", "cannot depend on t"},
      {"[initial]\nperturbation = 1/x", "s.ini:10: initial.perturbation: the value at x = 0"},
      {"[initial]\nperturbation = wave\n[parameters]\nwave = 1", "your parameter or the field"}};
  for (const auto& [lines, words] : cases)
    EXPECT_THAT(refusal(kWave + lines), HasSubstr(words)) << lines;
}

TEST(Measures, TakeNoNameFromAParameterAndKeepTheirPlaceWhenChanged) {
  const Solved run(
      kWave + "[parameters]\nmean = 2\nat = 3\n[measure]\na = 1\nb = a + mean*mean(u + at)",
      {"measure.a=10"});
  EXPECT_NEAR(run["b"], 16, 1e-13);
}

TEST(Measures, SumOverCrestsAndGauges) {
  const Solved run(kSoliton,
                   {"initial.kind=formula", "initial.u0=sech(x + 15)^2 + 2*sech(x - 15)^2",
                    "domain.N=1024", "time.T=1e-9", "measure.m=sum(j, 1, 2, j*crest(j))",
                    "measure.named=sum(exp, 1, 2, exp(1)*crest(exp))",
                    "measure.g=sum(i, 0, 1, sum(j, 0, i, at(u, 30(i - j) - 15)))"});
  EXPECT_NEAR(run["m"], 2 + 2 * 1, 1e-9);
  EXPECT_NEAR(run["named"], 3 * std::numbers::e, 1e-9);
  EXPECT_NEAR(run["g"], 1 + 1 + 2, 1e-9);
  EXPECT_THAT(refusal(kWave, {"measure.m=sum(j, 1, crests(0), crest(j))"}),
              HasSubstr("fixed whole numbers"));
}

TEST(Perturbations, AreAddedToDataOfAnyKind) {
  const std::string sea =
      "domain.L = 10\ndomain.N = 64\ninitial.spectrum = exp(-k^2)\ntime.T = 1e-12\ntime.dt = 1\n";
  for (const std::string& text : {kSoliton, kBreather, kWave, sea}) {
    const Keys keys{"time.T=1e-12", "measure.a=at(u, 0)"};
    const double plain = Solved(text, keys)["a"];
    EXPECT_NEAR(Solved(text + "[initial]\nperturbation = wave/2 + cos(pi*x/L)", keys)["a"],
                1.5 * plain + 1, 1e-9);
  }
}

TEST(Perturbations, ThatTheGridOrTheDomainCannotHoldAreWarnedOf) {
  EXPECT_THAT(Solved(kSoliton, {"initial.perturbation=exp(-1e6(x - 0.1)^2)"}).warnings(),
              HasSubstr("passed-over"));
  EXPECT_THAT(Solved(kSoliton, {"initial.perturbation=0.01cos(x)"}).warnings(),
              HasSubstr("boundary"));
  EXPECT_EQ(Solved(kSoliton, {"initial.perturbation=0.01wave*tanh(x)"}).warnings(), "");
}

}  // namespace
}  // namespace gkdv::test
