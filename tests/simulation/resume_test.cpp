#include "solving.hpp"

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

namespace gkdv::test {
namespace {

void expect_same_with_pauses(const std::string& text, const Keys& keys) {
  const Study loaded = study(text, keys);
  const Outcome undisturbed = solve_with_pauses(loaded, 0);
  for (const std::int64_t pause : {1, 7})
    EXPECT_THAT(differences(undisturbed, solve_with_pauses(loaded, pause)), testing::IsEmpty())
        << testing::PrintToString(keys) << ", every " << pause << " steps";
}

TEST(Resuming, ChangesNoBitOfAnyScheme) {
  const std::vector<Keys> problems{
      {"domain.N=128"},
      {"domain.N=45", "scheme.dealias=true", "output.times=0.013, 0.016, 0.019, 0.1, 0.177"},
      {"equation.forcing=sin(x - 3t)", "equation.damping=0.1k", "time.start=-0.1"},
      {"equation.forcing=sin(x)", "output.times=0.055, 0.155"},
      {"equation.flux=abs(u)^1.5", "initial.u0=5 + cos(x)", "domain.N=128"}};
  for (const Scheme& scheme : schemes()) {
    if (scheme.order > 8 && scheme.name != "irk14") continue;
    for (Keys keys : problems) {
      keys.insert(keys.begin(), {"scheme.name=" + scheme.name, "time.T=0.2"});
      expect_same_with_pauses(kWave, keys);
    }
  }
}

TEST(Resuming, ChangesNoBitOfAProjectedOrFailingRun) {
  expect_same_with_pauses(kSoliton, {"scheme.project=true"});
  expect_same_with_pauses(kBreather, {"time.dt=0.04", "time.T=40", "output.samples=1001"});
  expect_same_with_pauses(kWave, {"initial.u0=2cos(x) + 2cos(2x)", "scheme.c0=0", "time.T=0.3"});
}

TEST(Resuming, LeavesAChaoticRunWhereItWouldHaveEnded) {
  const Keys kuramoto_sivashinsky{"domain.L=16pi",
                                  "domain.N=256",
                                  "equation.dispersion=0",
                                  "equation.damping=k^4 - k^2",
                                  "time.T=600",
                                  "time.dt=0.25",
                                  "scheme.name=irk6",
                                  "initial.u0=cos(x/16)*(1 + sin(x/16))"};
  const Study loaded = study(kWave, kuramoto_sivashinsky);
  EXPECT_THAT(differences(solve_with_pauses(loaded, 0), solve_with_pauses(loaded, 301)),
              testing::IsEmpty());

  Keys nudged = kuramoto_sivashinsky;
  nudged.back() += " + 1e-15*sin(x)";
  EXPECT_GT(distance(Solved(kWave, kuramoto_sivashinsky).u(), Solved(kWave, nudged).u()), 1);
}

}  // namespace
}  // namespace gkdv::test
