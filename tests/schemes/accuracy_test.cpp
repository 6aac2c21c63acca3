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
  // u -> A u with a -> a / A is the same problem, so the relative error must be the same. C0 stands
  // beside the potential, which grows like A^2.
  for (const std::string scheme : {"irk4", "sav-irk4", "mcn", "ss", "sav-lf"}) {
    const auto solve = [&](double amplitude) {
      return Solved(kSoliton, {"scheme.name=" + scheme,
                               fmt::format("equation.nonlinearity={}", 1 / amplitude),
                               fmt::format("scheme.c0={}", 100 * amplitude * amplitude)});
    };
    const double unit = solve(1)["error_linf"];
    for (const double amplitude : {1e-6, 1e4, -1e4}) {
      SCOPED_TRACE(fmt::format("{} at {}", scheme, amplitude));
      const Solved run = solve(amplitude);
      // For small data C0 is raised to the paper's 10, which dwarfs the potential. Then V / R = 1,
      // and the scheme errs as it does with any huge C0.
      const bool is_raised = run["c0_adjustments"] > 0;
      EXPECT_EQ(is_raised, find_scheme(scheme).sav && amplitude == 1e-6);
      const double expected =
          is_raised ? Solved(kSoliton, {"scheme.name=" + scheme, "scheme.c0=1e13"})["error_linf"]
                    : unit;
      EXPECT_NEAR(run["error_linf"] / std::abs(amplitude) / expected, 1, 1e-3);
      if (find_scheme(scheme).sav) {
        EXPECT_LT(run["modified_energy_drift"] / amplitude / amplitude, 1e-13);
      }
    }
  }
}

const std::string kTwoSoliton =
    "[domain]\nL = 30pi\nN = 2048\n[initial]\nkind = two-soliton\n[time]\nT = 200\ndt = "
    "0.1\n[output]\nsamples = 2\n";

// The paper prints two or three digits. It does not give its C0, and 100 reproduces its table.
TEST(Paper, TwoSolitonErrors) {
  EXPECT_NEAR(Solved(kTwoSoliton, {"scheme.name=sav-irk2", "scheme.c0=100"})["error_linf"], 4.3e-4,
              0.1e-4);
  EXPECT_NEAR(Solved(kTwoSoliton, {"scheme.name=sav-irk4", "scheme.c0=100"})["error_linf"], 3.89e-9,
              0.01e-9);
}

TEST(Paper, LeapfrogCollapsesOnTheBreatherNearTheSameTime) {
  const Solved leapfrog(kBreather, {"scheme.name=sav-lf", "time.dt=1e-4"});
  EXPECT_EQ(leapfrog.status(), "diverged");
  EXPECT_NEAR(leapfrog["t_reached"], 0.525, 0.075);
  EXPECT_LT(leapfrog.state().integrals.peak, 10);
}

// The paper lacks the values below. They come from a separate program in NumPy, which follows its
// formulas line by line.
TEST(NumPyReference, TwoSolitonErrorsOfEveryScheme) {
  const std::vector<std::pair<std::string, double>> expected{{"sav-irk4", 1.430e-9},
                                                             {"irk4", 4.156e-9},
                                                             {"mcn", 3.729e-4},
                                                             {"ss", 2.964e-4},
                                                             {"metdrk4", 1.572e-6}};
  for (const auto& [scheme, error] : expected)
    EXPECT_NEAR(Solved(kTwoSoliton, {"scheme.name=" + scheme})["error_linf"] / error, 1, 0.02)
        << scheme;
  EXPECT_EQ(Solved(kTwoSoliton, {"scheme.name=ss", "time.dt=0.2"}).status(), "stalled");
}

TEST(NumPyReference, BreatherDriftsAndCollapses) {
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

  const Solved strang(kBreather, {"scheme.name=ss", "time.dt=2e-3", "time.T=10"});
  EXPECT_EQ(strang.status(), "diverged");
  EXPECT_GT(strang["t_reached"], 4);
  EXPECT_EQ(Solved(kBreather, {"time.dt=0.04", "time.T=2"}).status(), "diverged");
}

}  // namespace
}  // namespace gkdv::test
