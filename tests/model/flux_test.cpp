#include "solving.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

namespace gkdv::test {
namespace {

struct Known {
  const char* flux;
  double origin, height;
  long double (*potential)(long double w);  ///< of f(origin + w) - f(origin)
};

TEST(FormulaFlux, HasItsPotentialWorkedOut) {
  const std::vector<Known> cases{
      {"sin(u)", 0, 3, [](long double w) { return 1 - std::cos(w); }},
      {"sin(u)", 0, 1e-7, [](long double w) { return w * w / 2 - w * w * w * w / 24; }},
      {"exp(u - 100)", 100, 5, [](long double w) { return std::expm1(w) - w; }},
      {"abs(u)^1.5", 0, 1e5, [](long double w) { return w * std::pow(std::abs(w), 1.5L) / 2.5L; }},
      {"sqrt(abs(u))", 0, 1, [](long double w) { return w * std::sqrt(std::abs(w)) / 1.5L; }},
      {"max(u - 0.3, 0)", 0, 1,
       [](long double w) { return std::pow(std::max(w - 0.3L, 0.0L), 2) / 2; }},
      {"heaviside(u - 0.7)", 0, 1, [](long double w) { return std::max(w - 0.7L, 0.0L); }},
      {"tanh(40u)", 0, 2, [](long double w) { return std::log(std::cosh(40 * w)) / 40; }}};
  std::mt19937 random(6);
  std::uniform_real_distribution<double> part(-2, 2);
  for (const Known& known : cases) {
    const BoundFormula formula = Formula(known.flux, {{{"u", "u"}}}).bind("u", "", {});
    FluxTable table([&](double u) { return formula(u); }, known.origin, known.height);
    const double size = std::abs(formula(known.origin + 2 * known.height));
    for (int trial = 0; trial < 500; ++trial) {
      const double w = known.height * std::pow(part(random), 3) / 4;
      double flux = w;
      double potential = w;
      table.flux({&flux, 1});
      table.potential({&potential, 1});
      ASSERT_NEAR(flux, formula(known.origin + w) - formula(known.origin), 1e-13 * size)
          << known.flux << " at " << w;
      ASSERT_NEAR(potential, static_cast<double>(known.potential(w)), 1e-13 * size * known.height)
          << known.flux << " at " << w;
    }
  }
}

const std::string kPulse =
    "domain.L = 40\ndomain.N = 256\ninitial.u0 = sech(x/2)^2\ntime.T = 0.1\n";

TEST(FormulaFlux, CancellationStallsNoScheme) {
  for (const std::string flux : {"(1+u)^1.5", "exp(u)", "tanh(u)", "sin(u)", "1 - cos(u/1000)"}) {
    const auto solve = [&](const std::string& scheme, const std::string& dt) {
      return Solved(kPulse, {"equation.flux=" + flux, "scheme.name=" + scheme, "time.dt=" + dt});
    };
    const Solved fine = solve("irk8", "0.005");
    EXPECT_NEAR(
        distance(solve("mcn", "2e-3").u(), fine.u()) / distance(solve("mcn", "2e-4").u(), fine.u()),
        100, 2)
        << flux;
    const Solved tiny(kPulse,
                      {"equation.flux=" + flux, "scheme.name=mcn", "time.dt=1e-5", "time.T=1e-3"});
    EXPECT_EQ(tiny.status(), "ok") << flux;
    EXPECT_LT(tiny["relative_energy_drift"], 1e-13) << flux;
  }
}

TEST(FormulaFlux, WavesMayGrowFromWhereRoundingMakesItAStaircase) {
  for (const std::string height : {"1e-10", "1e-8", "3e-7"}) {
    const Keys keys{"initial.u0=" + height + "*cos(x)", "equation.damping=-8"};
    const Solved cancelling(kWave, {keys[0], keys[1], "equation.flux=1 - cos(u)"});
    ASSERT_EQ(cancelling.status(), "ok") << height;
    EXPECT_LT(distance(cancelling.u(), Solved(kWave, keys).u()), 1e-12) << height;
  }
}

TEST(FormulaFlux, RightPotentialsAreAccepted) {
  for (const Keys& keys : std::vector<Keys>{
           {"equation.flux=sin(u)", "equation.potential=1 - cos(u)", "initial.u0=0.01*sech(x/2)^2"},
           {"equation.flux=sin(u)", "equation.potential=1 - cos(u)", "initial.u0=1e-9*sech(x/2)^2"},
           {"equation.flux=tanh(u)", "equation.potential=log(cosh(u))",
            "initial.u0=0.01*sech(x/2)^2"},
           {"equation.flux=exp(u - 100)", "equation.potential=exp(u - 100)",
            "initial.u0=100 + sech(x/2)^2"},
           {"equation.flux=log(u)", "equation.potential=u*log(u) - u",
            "initial.u0=0.5 + sech(x/2)^2"}})
    EXPECT_EQ(Solved(kPulse + "time.dt = 0.01", keys).status(), "ok") << keys[0];
}

}  // namespace
}  // namespace gkdv::test
