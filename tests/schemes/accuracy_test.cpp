#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "solving.hpp"

namespace gkdv::test {
namespace {

double observed_order(const std::string& text, Keys keys, double dt) {
  keys.push_back(fmt::format("time.dt={}", dt));
  const double coarse = Solved(text, keys)["error_linf"];
  keys.back() = fmt::format("time.dt={}", dt / 2);
  return std::log2(coarse / Solved(text, keys)["error_linf"]);
}

// One mode is not stiff, so even order 16 shows before round-off hides it.
TEST(Order, OfEveryGaussSchemeOnALinearWave) {
  for (int order = 2; order <= 16; order += 2) {
    const double theta = 0.25 * order;
    const Keys keys{"equation.flux=-0.05u",
                    "initial.exact=cos(x + 1.05t)",
                    "domain.N=4",
                    fmt::format("scheme.name=irk{}", order),
                    fmt::format("time.T={}", 4 * theta),
                    "scheme.tolerance=1e-15",
                    "output.samples=2"};
    EXPECT_NEAR(observed_order(kWave, keys, theta), order, 0.35) << order;
  }
}

TEST(Order, TwoToEightOnASoliton) {
  struct Expected {
    int order;
    double dt;
  };
  for (const std::string family : {"sav-irk", "irk"}) {
    for (const auto [order, dt] : {Expected{2, 0.1}, {4, 0.05}, {6, 0.05}, {8, 0.05}}) {
      const Keys keys{"scheme.name=" + family + std::to_string(order), "domain.N=512", "time.T=2",
                      "scheme.tolerance=1e-14"};
      EXPECT_NEAR(observed_order(kSoliton, keys, dt), order, 0.5) << keys[0];
    }
  }
}

TEST(Order, OfEverySchemeForEveryKindOfFlux) {
  const std::vector<Keys> problems{
      {"equation.p=2"},
      {"equation.p=3", "initial.c=0.5"},
      {"equation.p=4", "initial.c=0.4"},
      {"equation.dispersion=-2", "equation.nonlinearity=3"},
      {"equation.flux=3u^2 + 2u^3", "initial.exact=0.5/(1 + sqrt(1.5)*cosh(sqrt(0.5)*(x - t/2)))",
       "initial.kind=formula"},
      {"equation.flux=abs(u)^1.5", "equation.potential=0.4*u*abs(u)^1.5",
       "initial.exact=(1.25*sech((x - t)/4)^2)^2", "initial.kind=formula"}};
  for (Keys keys : problems) {
    keys.insert(keys.end(), {"domain.N=512", "output.samples=2", ""});
    for (const char* scheme : {"sav-irk2", "irk2", "mcn", "sav-lf", "ss", "metdrk4"}) {
      keys.back() = std::string("scheme.name=") + scheme;
      EXPECT_NEAR(observed_order(kSoliton, keys, 0.02), find_scheme(scheme).order, 0.45)
          << keys[0] << ", " << scheme;
    }
  }
}

TEST(Accuracy, SixteenthOrderReachesRoundOff) {
  EXPECT_LT(
      Solved(kBreather, {"scheme.name=sav-irk16", "time.dt=0.004", "time.T=0.4"})["error_linf"],
      2e-12);
}

TEST(Accuracy, ScalesWithTheAmplitude) {
  // u -> A u with a -> a / A is the same problem, so the relative error must be the same.
  for (const std::string scheme : {"scheme.name=irk4", "scheme.name=sav-irk4", "scheme.name=mcn",
                                   "scheme.name=ss", "scheme.name=sav-lf"}) {
    const double unit = Solved(kSoliton, {scheme})["error_linf"];
    for (const double amplitude : {1e-6, 1e4, -1e4}) {
      const Solved run(kSoliton, {scheme, fmt::format("equation.nonlinearity={}", 1 / amplitude)});
      // SAV errors also depend on C0 over the potential.
      const double allowed = scheme.find("sav") == std::string::npos ? 1e-3 : 3;
      EXPECT_NEAR(run["error_linf"] / std::abs(amplitude) / unit, 1, allowed)
          << scheme << amplitude;
      EXPECT_LT(scheme == "scheme.name=sav-irk4"
                    ? run["modified_energy_drift"] / amplitude / amplitude
                    : 0,
                1e-13);
    }
  }
}

const std::string kTwoSoliton =
    "[domain]\nL = 30pi\nN = 2048\n[initial]\nkind = two-soliton\n[time]\nT = 200\ndt = "
    "0.1\n[output]\nsamples = 2\n";

TEST(Paper, TwoSolitonErrorsOfEveryScheme) {
  const std::vector<std::pair<Keys, double>> expected{
      {{"scheme.name=sav-irk2", "scheme.c0=100"}, 4.353e-4},
      {{"scheme.name=sav-irk4", "scheme.c0=100"}, 3.897e-9},
      {{"scheme.name=sav-irk4"}, 1.430e-9},
      {{"scheme.name=irk4"}, 4.156e-9},
      {{"scheme.name=mcn"}, 3.729e-4},
      {{"scheme.name=ss"}, 2.964e-4},
      {{"scheme.name=metdrk4"}, 1.572e-6}};
  for (const auto& [keys, error] : expected)
    EXPECT_NEAR(Solved(kTwoSoliton, keys)["error_linf"] / error, 1, 0.02) << keys[0];
  EXPECT_EQ(Solved(kTwoSoliton, {"scheme.name=ss", "time.dt=0.2"}).status(), "stalled");
}

TEST(Paper, BreatherDriftsAndCollapses) {
  const Solved mcn(kBreather, {"scheme.name=mcn", "time.dt=2e-3", "time.T=10"});
  EXPECT_NEAR(mcn["beta_drift"], 8.9e-7, 1e-7);
  EXPECT_NEAR(mcn["gamma_drift"], 2.3e-5, 2e-6);
  const Solved explicit_run(kBreather, {"scheme.name=metdrk4", "time.dt=5e-4", "time.T=10"});
  EXPECT_NEAR(explicit_run["beta_drift"], 2.1e-5, 1e-6);
  EXPECT_NEAR(explicit_run["gamma_drift"], 5.3e-5, 5e-6);
  const Solved sav(kBreather, {"scheme.tolerance=1e-11", "time.T=2"});
  EXPECT_NEAR(sav["error_linf"], 0.66, 0.01);
  EXPECT_NEAR(Solved(kBreather, {"time.T=100"})["gamma_drift"], 1.9e-3, 1e-4);
  EXPECT_LT(sav["gamma_modified_drift"], 1e-11);

  const Solved leapfrog(kBreather, {"scheme.name=sav-lf", "time.dt=1e-4"});
  EXPECT_EQ(leapfrog.status(), "diverged");
  EXPECT_NEAR(leapfrog["t_reached"], 0.525, 0.075);
  EXPECT_LT(leapfrog.simulation.state().integrals.peak, 10);
  const Solved strang(kBreather, {"scheme.name=ss", "time.dt=2e-3", "time.T=10"});
  EXPECT_EQ(strang.status(), "diverged");
  EXPECT_GT(strang["t_reached"], 4);
  EXPECT_EQ(Solved(kBreather, {"time.dt=0.04", "time.T=2"}).status(), "diverged");
}

}  // namespace
}  // namespace gkdv::test
