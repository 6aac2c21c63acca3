// Equations with an inertia, such as that of Benjamin, Bona and Mahony.

#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <memory>
#include <string>

#include "solving.hpp"
#include "study/equation_text.hpp"

namespace gkdv::test {
namespace {

const std::string kBbm = R"([equation]
inertia = 1 + k^2
phase_speed = 1
[domain]
L = 60
N = 512
[initial]
exact = 1.5*sech((x - 1.5t)/(2*sqrt(3)))^2
[time]
T = 20
dt = 0.2
)";

TEST(Inertia, BbmHasTheReferenceErrorsAndMass) {
  const Solved coarse(kBbm, {"scheme.name=irk4"}), fine(kBbm, {"scheme.name=irk4", "time.dt=0.1"});
  EXPECT_NEAR(coarse["error_linf"] / 1.067e-5, 1, 0.02);
  EXPECT_NEAR(fine["error_linf"] / 6.68e-7, 1, 0.02);
  EXPECT_NEAR(fine.series("mass").back(), 11.08512516844, 1e-11);
  EXPECT_EQ(write_equations(study(kBbm))[0], "u_t - u_xxt + u u_x + u_x = 0");
}

TEST(Inertia, KeepsEveryOrderAndInvariant) {
  for (const auto* list : {&schemes(), &moving_schemes()}) {
    for (const Scheme& scheme : *list) {
      if (scheme.order > 6) continue;
      const auto solve = [&](double dt) {
        return std::make_unique<Solved>(
            kBbm, Keys{"scheme.name=" + scheme.name, fmt::format("time.dt={}", dt), "time.T=2",
                       "scheme.tolerance=1e-15"});
      };
      const double dt = scheme.order > 2 ? 0.5 : 0.1;
      const auto coarse = solve(dt);
      const Solved& run = *coarse;
      // In its frame the wave stands still, and most schemes keep it to round-off.
      if (run["error_linf"] > 1e-11) {
        EXPECT_GT(std::log2(run["error_linf"] / (*solve(dt / 2))["error_linf"]), scheme.order - 0.3)
            << scheme.name;
      }
      EXPECT_LT(run["relative_mass_drift"], scheme.conserves_mass ? 1e-13 : 1e-2) << scheme.name;
      EXPECT_LT(run["relative_energy_drift"], scheme.conserves_energy ? 1e-13 : 1e-2)
          << scheme.name;
      if (scheme.sav && !scheme.moves()) {
        EXPECT_LT(run["relative_modified_energy_drift"], 1e-13) << scheme.name;
      }
    }
  }
}

TEST(Inertia, DividesDampingAndForcingToo) {
  const Keys light{"equation.damping=k^2/10 + 0.5", "equation.forcing=cos(x - t) + 1",
                   "equation.flux=u^2/2", "initial.u0=5 + cos(x)"};
  const Keys heavy{"equation.damping=k^2 + 5", "equation.forcing=10*cos(x - t) + 10",
                   "equation.flux=5u^2",       "initial.u0=5 + cos(x)",
                   "equation.dispersion=10",   "equation.inertia=10"};
  const Solved a(kWave, light), b(kWave, heavy);
  EXPECT_LT(distance(a.u(), b.u()), 1e-8);
  EXPECT_NEAR(b.series("mass_supplied").back() / a.series("mass_supplied").back(), 10, 1e-7);
  EXPECT_LT(b["relative_mass_drift"], 1e-12);
}

TEST(Inertia, ProjectionHoldsItsMass) {
  const Solved run(kWave, {"equation.inertia=2 + k^2", "initial.u0=1 + 3cos(x)", "time.dt=0.1",
                           "scheme.name=metdrk4", "scheme.project=true"});
  EXPECT_LT(run["relative_mass_drift"] + run["relative_energy_drift"], 1e-13);
}

TEST(Inertia, MustBePositive) {
  EXPECT_THAT(refusal(kWave, {"equation.inertia=1 - k^2"}),
              testing::HasSubstr(
                  "equation.inertia: the value at k = 1 is 0; give a formula that is positive"));
}

TEST(Inertia, GoalIsMet) {
  std::string free = kBbm;
  free.erase(free.find("N = 512"), 7).erase(free.find("dt = 0.2"), 8);
  const Outcome found = searched(free, {"accuracy.goal=1e-8", "time.T=5"});
  EXPECT_EQ(found.warnings.text(), "");
  EXPECT_LT(found["error_linf"], found["error_estimate"]);
  EXPECT_LT(found["error_estimate"], 1.5e-8);
}

}  // namespace
}  // namespace gkdv::test
