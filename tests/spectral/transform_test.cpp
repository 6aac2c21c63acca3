#include <random>

#include "gkdv/model/waves.hpp"
#include "gkdv/spectral/resample.hpp"
#include "solving.hpp"

namespace gkdv::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

TEST(Transform, MatchesTheDefinitionForAnySize) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (const std::size_t n : {2U, 3U, 16U, 17U, 45U, 97U, 100U}) {
    const auto transform = make_serial_transform(static_cast<std::int64_t>(n));
    Field u(n), back(n);
    for (double& value : u.values()) value = normal(random);
    Spectrum spectrum(n / 2 + 1);
    transform->forward(u, spectrum);
    for (std::size_t mode = 0; mode < spectrum.size(); ++mode) {
      std::complex<double> sum;
      for (std::size_t j = 0; j < n; ++j)
        sum += u[j] * std::polar(1.0, -kTurn * double(mode * j % n) / double(n));
      EXPECT_LT(std::abs(spectrum[mode] - sum), 1e-13) << n;
    }
    transform->inverse(spectrum, back);
    EXPECT_LT(distance(u, back, 1 / double(n)), 1e-14) << n;
  }
}

TEST(Resample, EvaluatesTheInterpolantOnGridsThatDoNotNest) {
  std::mt19937 random(2);
  const auto values = [](std::size_t n, double offset) {
    Field u(n);
    for (std::size_t i = 0; i < n; ++i) {
      const double x = kTurn * (double(i) / double(n) + offset);
      u[i] = 0.3 + std::sin(x) + std::cos(7 * x + 1);
    }
    return u;
  };
  for (int trial = 0; trial < 50; ++trial) {
    const std::size_t from = 15 + random() % 50;
    const std::size_t to = 2 + random() % 70;
    const double offset = double(random() % 3) / double(2 * from);
    const Field result = resample(values(from, offset), *make_serial_transform(std::int64_t(from)),
                                  *make_serial_transform(std::int64_t(to)), offset);
    EXPECT_LT(distance(result, values(to, 0)), 5e-14) << from << " to " << to;
  }
}

TEST(Resample, SplitsTheNyquistMode) {
  Field zigzag(4);
  for (std::size_t i = 0; i < 4; ++i) zigzag[i] = i % 2 == 0 ? 1 : -1;
  const Field fine = resample(zigzag, *make_serial_transform(4), *make_serial_transform(8));
  for (std::size_t i = 0; i < 8; ++i) EXPECT_NEAR(fine[i], std::cos(kTurn * double(i) / 4), 1e-15);
}

TEST(Waves, SolveTheirEquationWithAnyCoefficients) {
  for (const Keys& keys :
       std::vector<Keys>{{"equation.p=5", "initial.c=0.5"},
                         {"equation.nonlinearity=-6", "equation.dispersion=2", "initial.c=1.5"},
                         {"equation.p=3", "equation.nonlinearity=-1", "equation.dispersion=-0.5"},
                         {"initial.x0=39", "initial.c=2"},
                         {"equation.flux=3u^2"},
                         {"initial.kind=two-soliton", "equation.dispersion=-2",
                          "equation.nonlinearity=6", "domain.L=110"},
                         {"initial.kind=breather", "initial.alpha=1", "equation.nonlinearity=6",
                          "equation.dispersion=0.5"}}) {
    Keys all{"domain.N=1500", "time.dt=0.005", "time.T=0.5", "scheme.name=irk8"};
    all.insert(all.end(), keys.begin(), keys.end());
    const Solved run(kSoliton, all);
    EXPECT_LT(run["error_linf"], 1e-9) << keys[0];
    EXPECT_EQ(run.warnings(), "") << keys[0];
  }
}

TEST(Waves, TwoSolitonDoesNotOverflowOnAWideDomain) {
  const InitialData data = two_soliton({Flux::power(2)}, {-1e4, 1e4, 64}, {}, 1);
  EXPECT_EQ(data.exact(9e3, 0), 0);
  // Far apart, the taller soliton has height 3 gamma^2, at the place where its phase is zero.
  EXPECT_NEAR(data.exact(0.36 * 1e4 - (25 + std::log(0.04)) / 0.6, 1e4), 3 * 0.36, 1e-10);
}

TEST(Waves, BreatherHasItsBetaAndGamma) {
  Solved run(kBreather, {"time.T=0.02", "equation.nonlinearity=3", "equation.dispersion=0.25"});
  const Instant end{run.simulation.run(), run.simulation.state()};
  EXPECT_NEAR(end.beta(), 1, 1e-11);
  EXPECT_NEAR(end.gamma(end.modified_energy()), 26, 1e-10);
}

}  // namespace
}  // namespace gkdv::test
