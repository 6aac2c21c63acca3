// Travelling waves that are given by their height.

#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <initializer_list>
#include <numbers>
#include <string>

#include "solving.hpp"

namespace gkdv::test {
namespace {

const std::string kPeriodic = "[domain]\nL = pi\n[initial]\nkind = periodic\nheight = 1\n";
const std::string kWhithamWave =
    "[equation]\nflux = 3/4*u^2\nphase_speed = sqrt(tanh(k)/k)\n" + kPeriodic;

InitialData data_of(const std::string& text, const Keys& keys) {
  const Study loaded = study(text, keys);
  return make_run(loaded, loaded.rows.back()).problem.initial;
}

TEST(PeriodicWave, IsTheCnoidalWaveOfKdv) {
  for (const double modulus : {0.01, 0.7, 0.9999}) {
    const double m = modulus * modulus;
    const double quarter = boost::math::ellint_1(modulus);
    const double steepness = quarter / std::numbers::pi;
    const double height = 12 * m * steepness * steepness;
    const double trough = 5 - height / m * (boost::math::ellint_2(modulus) / quarter - 1 + m);
    const InitialData data =
        data_of(kPeriodic, {fmt::format("initial.height={}", height), "initial.mean=5",
                            "initial.periods=3", "domain.L=3pi", "initial.x0=1"});
    EXPECT_NEAR(data.speed, trough + 4 * (2 * m - 1) * steepness * steepness, 2e-11);
    for (const double x : {1.0, 0.37, -2.9, 8.3}) {
      const double cn = boost::math::jacobi_cn(modulus, steepness * (x - 1));
      EXPECT_NEAR(data.formula(x, 0), trough + height * cn * cn, 2e-11) << modulus;
    }
  }
}

TEST(PeriodicWave, IsAnExactSolution) {
  const Solved run(kWhithamWave, {"initial.height=0.2", "equation.inertia=1 + k^2/10",
                                  "domain.N=256", "time.T=3", "time.dt=0.05", "scheme.name=irk8"});
  EXPECT_LT(run["error_linf"], 1e-12);
}

TEST(PeriodicWave, DoesNotDependOnTheOtherHeights) {
  EXPECT_EQ(data_of(kWhithamWave, {"initial.height=0.1, 0.4, 0.3"}).speed,
            data_of(kWhithamWave, {"initial.height=0.3"}).speed);
}

// A dense Newton solve in NumPy puts the highest wave, with f'(crest) = speed, just below 0.78.
TEST(PeriodicWave, IsRefusedPastTheEndOfItsBranch) {
  EXPECT_THAT(refusal(kWhithamWave),
              testing::ContainsRegex("initial.height: .* greatest height .* is 0\\.7[5-7]"));
}

TEST(SolitaryWave, IsFoundByItsHeight) {
  const Keys soliton{"initial.kind=soliton", "domain.L=80"};
  const auto speed_of = [&](Keys keys) {
    keys.insert(keys.end(), soliton.begin(), soliton.end());
    return data_of(kPeriodic, keys).speed;
  };
  EXPECT_NEAR(speed_of({"initial.height=6"}), 2, 1e-14);
  EXPECT_NEAR(
      speed_of({"equation.inertia=1 + k^2", "equation.phase_speed=1", "initial.height=1.5"}), 1.5,
      1e-13);
  EXPECT_NEAR(speed_of({"equation.flux=3/4*u^2", "equation.phase_speed=sqrt(tanh(k)/k)",
                        "initial.height=0.2125323693"}),
              1.1, 1e-10);
  // Gardner's waves have c = H / 3 - H^2 / 6, and end at the height 1.
  EXPECT_NEAR(speed_of({"equation.flux=u^2/2 - u^3/3", "initial.height=0.99"}),
              0.33 - 0.99 * 0.99 / 6, 1e-12);
}

}  // namespace
}  // namespace gkdv::test
