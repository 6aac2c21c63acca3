#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <string>

#include "solving.hpp"

namespace gkdv::test {
namespace {

const std::string kHumps =
    "[domain]\nL = 60\nN = 512\n[initial]\nu0 = 3sech(x/2)^2 + sech((x - 6)/3)^2\n"
    "[time]\nT = 1\ndt = 0.01\n[scheme]\ntolerance = 1e-14\n";

TEST(MovingFrame, HoldsASolitonAtRest) {
  for (const Scheme& scheme : moving_schemes()) {
    // Splitting errs on a steady wave too.
    if (scheme.name == "moving-ss") continue;
    const Solved moving(kSoliton, {"domain.N=384", "initial.c=2", "scheme.name=" + scheme.name});
    EXPECT_LT(moving["error_linf"], 1e-9) << scheme.name;
  }
}

TEST(MovingFrame, KeepsEachSchemesOrderInTheUsersFrame) {
  for (const char* damping : {"equation.damping=0", "equation.damping=0.1k^2"}) {
    const Solved truth(kHumps, {damping, "scheme.name=irk16", "time.dt=0.002"});
    for (const char* name : {"sav-irk2", "irk4", "mcn", "sav-lf", "ss", "metdrk4"}) {
      const auto error = [&](double dt) {
        const Solved moving(kHumps, {damping, fmt::format("scheme.name=moving-{}", name),
                                     fmt::format("time.dt={}", dt)});
        EXPECT_GT(moving.state().carried.frame_speed, 0.5);
        return distance(moving.u(), truth.u());
      };
      EXPECT_NEAR(std::log2(error(0.005) / error(0.0025)), find_scheme(name).order, 0.4) << name;
    }
  }
}

TEST(MovingFrame, AddsNoDriftOfItsOwn) {
  const Solved moving(kHumps, {"scheme.name=moving-sav-irk4", "domain.N=768", "time.T=100"});
  EXPECT_LT(moving["relative_mass_drift"], 1e-12);
  EXPECT_LT(moving["relative_modified_energy_drift"], 1e-12);
}

TEST(MovingFrame, FindsItsSpeedAgainOnceSolitonsHaveFormed) {
  const Keys keys{"initial.u0=exp(-(x/8)^2)", "domain.L=60", "domain.N=384", "time.dt=0.1",
                  "scheme.name=moving-irk8"};
  const auto speed_at = [&](const std::string& end) {
    Keys until = keys;
    until.push_back("time.T=" + end);
    return Solved(kHumps, until).state().carried.frame_speed;
  };
  // At first it is the mean of u under the weight u_x^2, less what dispersion takes.
  EXPECT_NEAR(speed_at("3"), std::pow(2.0 / 3, 1.5) - 3.0 / 64, 1e-6);
  // Then it is a mean of the solitons' speeds, of which the highest is 0.55.
  EXPECT_THAT(speed_at("100"), testing::AllOf(testing::Gt(0.3), testing::Lt(0.48)));
}

TEST(MovingFrame, RestsUnderAForcing) {
  const auto forced = [](const char* name) {
    return Solved(kHumps, {"equation.forcing=sech(x)", name})["highest_u"];
  };
  EXPECT_EQ(forced("scheme.name=moving-irk4"), forced("scheme.name=irk4"));
}

TEST(MovingFrame, ResumesToTheBit) {
  for (const char* name : {"irk6", "sav-lf", "mcn", "ss", "metdrk4"}) {
    const Study loaded = study(kHumps, {fmt::format("scheme.name=moving-{}", name), "time.T=4",
                                        "equation.damping=0.3", "output.times=0.123, 3.777"});
    EXPECT_THAT(differences(solve_with_pauses(loaded, 0), solve_with_pauses(loaded, 3)),
                testing::IsEmpty())
        << name;
  }
}

}  // namespace
}  // namespace gkdv::test
