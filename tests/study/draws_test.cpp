#include "study/draws.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "solving.hpp"
#include "study/philox.hpp"

namespace gkdv::test {
namespace {

using testing::HasSubstr;

double first_value(const std::string& formula, double x, const Keys& keys = {}) {
  Keys all = keys;
  all.push_back("initial.u0=" + formula);
  const Study loaded = study(kWave, all);
  const InitialData data = make_run(loaded, loaded.rows[0]).problem.initial;
  std::array<double, 9> values{};
  data.formula_at_points(std::vector(values.size(), x), 0, values);
  EXPECT_NEAR(values[0], data.formula(x, 0), 1e-13) << formula;
  return values[0];
}

std::vector<double> drawn(const std::string& law, const Keys& keys = {}, std::size_t run = 0) {
  const Study loaded = study(kWave + "[parameters]\na = " + law + "\n", keys);
  return loaded.drawn(loaded.rows[run], 0);
}

TEST(Sums, RunOverAnIndex) {
  EXPECT_EQ(first_value("sum(j, 1, 100, j)", 0), 5050);
  EXPECT_EQ(first_value("sum(n, 1, 3, sum(m, 1, n, m*x))", 2), 20);
  EXPECT_EQ(first_value("1 + sum(j, 1, 0, j)", 0), 1);
  EXPECT_NEAR(first_value("sum(j, 1, 50, cos(j*x))", 0.3),
              std::sin(50.5 * 0.3) / 2 / std::sin(0.15) - 0.5, 1e-13);
  EXPECT_NEAR(first_value("sum(j, 0, 1, sech(x + 900j)^2 + exp(-x) + sin(x))", 1),
              std::pow(std::cosh(1.0), -2) + 2 / std::numbers::e + 2 * std::sin(1.0), 1e-14);
}

TEST(Sums, HideANameBehindTheirIndex) {
  EXPECT_EQ(first_value("sum(x, 1, 2, x) + x", 5), 8);
  EXPECT_EQ(first_value("sum(j, 1, j, j)", 0, {"parameters.j=10"}), 55);
}

TEST(Draws, ThatNoMachineCouldHoldAreRefusedAtOnce) {
  EXPECT_THAT(
      refusal(kWave, {"initial.u0=a[1]", "ensemble.members=1e6", "parameters.a=normal(0, 1, 1e5)"}),
      HasSubstr("parameters.a: 1000000 runs would draw 100000 numbers each"));
}

TEST(Sums, RefuseWhatHasNoValue) {
  const Keys vector{"parameters.a=uniform(0, 1, 3)"};
  const auto refused = [&](const char* formula) {
    return refusal_of([&] { first_value(formula, 0, vector); });
  };
  EXPECT_THAT(refused("sum(j, 0, 2, a[j])"), HasSubstr("there is no a[0]"));
  EXPECT_THAT(refused("a*x"), HasSubstr("is a vector"));
  EXPECT_THAT(refused("sum(j, 1, 2.5, j)"), HasSubstr("whole numbers"));
  EXPECT_THAT(refused("sum(i, 1, 1e4, sum(j, 1, 1e4, j))"), HasSubstr("the limit"));
  EXPECT_THAT(refused("uniform(0, 1)"), HasSubstr("under [parameters]"));
}

TEST(Draws, FollowTheirLaws) {
  const auto moments = [](const std::vector<double>& values) {
    std::array<double, 2> sums{};
    for (const double value : values) sums = {sums[0] + value / 1e5, sums[1] + value * value / 1e5};
    return std::array{sums[0], sums[1] - sums[0] * sums[0]};
  };
  const auto near = [](double mean, double variance) {
    return testing::ElementsAre(testing::DoubleNear(mean, 4 * std::sqrt(variance / 1e5)),
                                testing::DoubleNear(variance, 0.02 * variance));
  };
  EXPECT_THAT(moments(drawn("uniform(1, 3, 1e5)")), near(2, 1.0 / 3));
  EXPECT_THAT(moments(drawn("normal(-1, 2, 1e5)")), near(-1, 4));
  EXPECT_THAT(moments(drawn("integers(1, 6, 1e5)")), near(3.5, 35.0 / 12));
  EXPECT_THAT(moments(drawn("-log(uniform(0, 1, 1e5))")), near(1, 1));
}

TEST(Draws, DependOnSeedMemberNameAndIndexAlone) {
  const std::vector<double> third = drawn("uniform(0, 1, 2)", {"ensemble.members=3"}, 2);
  const std::vector<double> again = drawn(
      "uniform(0, 1, 5)", {"ensemble.members=9", "domain.N=32", "parameters.b=normal(0, 1)"}, 2);
  EXPECT_EQ(third, std::vector(again.begin(), again.begin() + 2));
  EXPECT_NE(third, drawn("uniform(0, 1, 2)"));
  EXPECT_NE(third, drawn("uniform(0, 1, 2)", {"ensemble.members=3", "ensemble.seed=1"}, 2));
  EXPECT_NE(RandomNumbers(0, 0, "a")[1], RandomNumbers(0, 0, "b")[1]);
}

TEST(Philox, GivesThePublishedTestVectors) {
  EXPECT_THAT(philox({}, {}), testing::ElementsAre(0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8));
  EXPECT_THAT(philox({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, {0xa4093822, 0x299f31d0}),
              testing::ElementsAre(0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1));
}

TEST(Draws, NeverChange) {
  // From Philox 4x32-10 written out in Python, which gives the published test vectors.
  EXPECT_THAT(RandomNumbers(7, 3, "a")[2],
              testing::ElementsAre(0.13657049684757328, 0.39824706344010863));
}

TEST(Draws, RefuseWhatHasNoLaw) {
  for (const auto& fault : {std::pair("uniform(2, 1)", "lower end first"),
                            {"normal(0, -1)", "standard deviation"},
                            {"uniform(0, 1), 2", "part of a list"},
                            {"uniform(0, 1, 1e9)", "elements"},
                            {"uniform(0, a)", "depends on itself"}})
    EXPECT_THAT(refusal_of([&] { drawn(fault.first); }), HasSubstr(fault.second));
}

const std::string kSea =
    "[domain]\nL = 20pi\nN = 256\n[initial]\nspectrum = exp(-8(k - K)^2)\nrms = "
    "0.1\n[parameters]\nK = 1\n[time]\nT = 1e-9\ndt = 1\n";

TEST(RandomSea, NeedsADomainWhoseModesResolveItsPeak) {
  const std::string narrow =
      "domain.N = 256\ntime.T = 1e-9\ntime.dt = 1\nmeasure.variance = mean(u^2)\n"
      "initial.spectrum = exp(-(k - 1)^2/0.001)\n";
  for (const char* domain : {"domain.L=20", "domain.L=6pi"})
    EXPECT_THAT(refusal(narrow, {domain}), HasSubstr("raise domain.L to"));
  EXPECT_THAT(refusal(narrow, {"domain.L=20"}), HasSubstr("raise domain.L to 80 or more"));
  EXPECT_NEAR(Solved(narrow, {"domain.L=80"})["variance"], std::sqrt(1e-3 * std::numbers::pi),
              1e-3);
  EXPECT_THAT(refusal(narrow, {"domain.L=pi", "initial.spectrum=exp(-100*k^2)"}),
              HasSubstr("below the first mode"));
  for (const char* thin : {"1e5*exp(-((k - 2.03)/1e-5)^2)", "1e5*(abs(k - 2.03) < 1e-5)"})
    EXPECT_THAT(refusal(narrow, {"domain.L=pi", std::string("initial.spectrum=k^-4 + ") + thin}),
                HasSubstr("far too narrow"));
  for (const auto& [modes, variance] :
       {std::pair("k <= 4", 4.0), {"k == 3", 1}, {"abs(k - 3) < 1e-6", 1}, {"k^-4", 1.08232}})
    EXPECT_NEAR(
        Solved(narrow, {"domain.L=pi", std::string("initial.spectrum=") + modes})["variance"],
        variance, 1e-4);
}

TEST(RandomSea, IsOneWaveOnAllGrids) {
  const Solved coarse(kSea), fine(kSea, {"domain.N=512"});
  EXPECT_NEAR(coarse.series("mass")[0] / (40 * std::numbers::pi), 0.01, 1e-15);
  EXPECT_NEAR(coarse.series("momentum")[0], 0, 1e-14);
  for (std::size_t i = 0; i < 256; ++i) ASSERT_NEAR(coarse.u()[i], fine.u()[2 * i], 1e-13);
}

TEST(RandomSea, WarnsOfAPartBeyondTheGrid) {
  EXPECT_EQ(Solved(kSea).warnings(), "");
  EXPECT_EQ(Solved(kSea, {"initial.spectrum=exp(-8(k - 1)^2) + exp(-8(k - 30)^2)"}).warnings(),
            "under-resolved");
  EXPECT_THAT(refusal(kSea, {"initial.spectrum=1"}), HasSubstr("has not decayed"));
  EXPECT_THAT(refusal(kSea, {"initial.spectrum=cos(k)"}), HasSubstr("nowhere negative"));
}

TEST(Shape, OfACosine) {
  const Solved wave(kWave, {"initial.u0=5+cos(x-pi/2)", "time.T=1e-12"});
  EXPECT_NEAR(wave["final_kurtosis"], 1.5, 1e-9);
  EXPECT_NEAR(wave["final_skewness"], 0, 1e-9);
  EXPECT_NEAR(wave["highest_u"], 6, 1e-9);
  EXPECT_NEAR(wave["lowest_u"], 4, 1e-9);
}

TEST(RandomSea, HasItsPeakBetweenThePoints) {
  for (const char* amplitudes : {"fixed", "gaussian"}) {
    const Solved sea(kSea, {"initial.peak=0.7", "initial.spectrum=k < 2",
                            std::string("initial.amplitudes=") + amplitudes});
    EXPECT_NEAR(std::max(sea.series("max_u")[0], -sea.series("min_u")[0]), 0.7, 1e-13);
    EXPECT_EQ(sea.warnings(), "");
  }
}

TEST(RandomSea, GaussianModesHaveExponentialPowers) {
  const Study loaded =
      study(kSea, {"initial.spectrum=k < 500.01", "initial.amplitudes=gaussian", "initial.rms=2"});
  const Modes modes = make_run(loaded, loaded.rows[0]).problem.initial.modes;
  ASSERT_EQ(modes.highest, 10000);
  double squares = 0;
  for (std::int64_t mode = 1; mode <= modes.highest; ++mode)
    squares += std::pow(std::norm(modes.coefficient(mode)) / 2e-4, 2) / 10000;
  // Within three standard errors. Fixed amplitudes would give 1 for the second.
  EXPECT_NEAR(modes.variance(), 4, 0.12);
  EXPECT_NEAR(squares, 2, 0.14);
}

}  // namespace
}  // namespace gkdv::test
