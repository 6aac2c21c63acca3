#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <numbers>
#include <random>
#include <set>
#include <string>

#include "solving.hpp"

namespace gkdv::test {
namespace {

/// One problem, with u = background + height w(x / length, t / time).
struct Units {
  double background = 0, height = 1, length = 1, time = 1;
};

Keys in_units(const Units& units, const std::string& flux, const std::string& scheme, double dt) {
  const auto& [b, a, l, s] = units;
  const std::string w = fmt::format("((u - {})/{})", b, a);
  return {fmt::format("equation.flux={}*({})", a * l / s, fmt::format(fmt::runtime(flux), w)),
          fmt::format("equation.dispersion={}", l * l * l / s),
          fmt::format("domain.L={}", 25 * l),
          fmt::format("initial.u0={} + {}*3*sech(x/{})^2", b, a, 2 * l),
          fmt::format("time.T={}", 3 * s),
          fmt::format("time.dt={}", dt * s),
          "scheme.name=" + scheme,
          "domain.N=256"};
}

void expect_the_same(const Solved& plain, const Solved& other, const Units& units,
                     double tolerance) {
  ASSERT_EQ(other.status(), plain.status());
  EXPECT_EQ(other.warnings(), plain.warnings());
  if (plain.status() != "ok") return;
  EXPECT_NEAR(other["suspicion"], plain["suspicion"], 0.02 * plain["suspicion"] + 1e-6);
  double gap = 0;
  for (std::size_t i = 0; i < plain.u().size(); ++i)
    gap = std::max(gap, std::abs((other.u()[i] - units.background) / units.height - plain.u()[i]));
  EXPECT_LT(gap, tolerance);
}

const Keys kFluxes{"{0}^2/2", "{0}^3/3 - {0}", "exp({0}/2)"};

TEST(Invariance, ABackgroundChangesNothingAndCostsNothing) {
  std::mt19937 random(7);
  std::set<std::string> verdicts;
  for (const Scheme& scheme : schemes()) {
    const std::string& flux = kFluxes[random() % kFluxes.size()];
    const double dt = std::array{0.01, 0.1, 0.5}.at(random() % 3);
    const Units shifted{std::array{1025.0, -7.0, 3e4, 0.5}.at(random() % 4)};
    SCOPED_TRACE(fmt::format("{}, {}, dt = {}, b = {}", scheme.name, flux, dt, shifted.background));
    const Solved plain("", in_units({}, flux, scheme.name, dt));
    const Solved other("", in_units(shifted, flux, scheme.name, dt));
    expect_the_same(plain, other, shifted, 1e-8);
    EXPECT_EQ(other["steps"], plain["steps"]);
    EXPECT_LE(other["iterations"], 1.25 * plain["iterations"]);
    verdicts.insert(std::string(plain.status()) + plain.warnings());
  }
  EXPECT_GE(verdicts.size(), 3U);
}

TEST(Invariance, UnitsChangeNothing) {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> exponent(-5, 5);
  const auto any = [&] { return std::pow(10, exponent(random)); };
  // The default C0 of the SAV schemes is a number with units.
  for (const std::string scheme : {"irk2", "irk4", "irk10", "mcn", "ss", "metdrk4"}) {
    for (const double dt : {0.02, 0.3}) {
      const std::string& flux = kFluxes[random() % kFluxes.size()];
      const Units units{0, any(), any(), any()};
      SCOPED_TRACE(fmt::format("{}, {}, dt = {}", scheme, flux, dt));
      expect_the_same(Solved("", in_units({}, flux, scheme, dt)),
                      Solved("", in_units(units, flux, scheme, dt)), units, 1e-7);
    }
  }
}

TEST(Invariance, SeriesAreThoseOfUWithItsBackground) {
  Solved run(kWave, {"equation.flux=1 + u^2", "initial.u0=10 + cos(x)", "time.T=0.01"});
  constexpr double pi = std::numbers::pi;
  EXPECT_EQ(run["background"], 10);
  EXPECT_EQ(run["amplitude"], 11);
  EXPECT_NEAR(run.series("momentum")[0], 20 * pi, 1e-12);
  EXPECT_NEAR(run.series("mass")[0], 201 * pi, 1e-11);
  EXPECT_NEAR(run.series("energy")[0], pi / 2 - 20 * pi - 2030 * pi / 3, 1e-10);
}

}  // namespace
}  // namespace gkdv::test
