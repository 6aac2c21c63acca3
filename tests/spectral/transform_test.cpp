#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <random>

#include "solving.hpp"
#include "spectral/resample.hpp"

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

}  // namespace
}  // namespace gkdv::test
