#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>

#include "schemes/gauss_tableau.hpp"

namespace gkdv {
namespace {

class Tableau : public testing::TestWithParam<std::size_t> {
 protected:
  std::size_t s = GetParam();
  const GaussTableau& tableau = gauss_tableau(static_cast<int>(s));
};

// Butcher's B(2s) and C(s) together give order 2s.
TEST_P(Tableau, MeetsTheOrderConditions) {
  for (std::size_t power = 0; power < 2 * s; ++power) {
    const auto q = static_cast<double>(power);
    double integral = 0;
    for (std::size_t i = 0; i < s; ++i) integral += tableau.b[i] * std::pow(tableau.c[i], q);
    EXPECT_NEAR(integral, 1 / (q + 1), 4e-16);
    for (std::size_t i = 0; i < s && power < s; ++i) {
      double partial = 0;
      for (std::size_t j = 0; j < s; ++j) partial += tableau.a[i][j] * std::pow(tableau.c[j], q);
      EXPECT_NEAR(partial, std::pow(tableau.c[i], q + 1) / (q + 1), 4e-16);
    }
  }
}

TEST_P(Tableau, IsSymplectic) {
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < s; ++j) {
      EXPECT_NEAR(tableau.b[i] * tableau.a[i][j] + tableau.b[j] * tableau.a[j][i],
                  tableau.b[i] * tableau.b[j], 1e-16);
    }
  }
}

TEST_P(Tableau, IsAMultiplicationInItsEigenbasis) {
  for (std::size_t column = 0; column < s; ++column) {
    GaussTableau::Vector unit{};
    unit.at(column) = 1;
    const auto image =
        mix(tableau.to_eigenbasis, mix(tableau.a, mix(tableau.from_eigenbasis, unit)));
    const std::size_t pair = column / 2;
    const auto expected =
        tableau.eigenvalues.at(pair) * std::complex(unit.at(2 * pair), unit.at(2 * pair + 1));
    for (std::size_t i = 0; i < s; ++i) {
      const double part = i % 2 == 0 ? expected.real() : expected.imag();
      EXPECT_NEAR(image.at(i), i / 2 == pair ? part : 0, 1e-12);
    }
  }
}

TEST(Legendre, HalvedProductsAreTheWholeOnes) {
  simd::unrolled<kMostStages>([](auto less) {
    std::array<double, decltype(less)::value + 1> values;
    for (std::size_t j = 0; j < values.size(); ++j) values[j] = std::sin(double(j * j + 1));
    const GaussTableau& tableau = gauss_tableau(int(values.size()));
    for (std::size_t j = 0; j < values.size(); ++j) {
      EXPECT_NEAR(to_legendre(tableau, values)[j], mix(tableau.to_legendre, values)[j], 1e-15);
      EXPECT_NEAR(from_legendre(tableau, values)[j], mix(tableau.from_legendre, values)[j], 4e-15);
    }
  });
}

INSTANTIATE_TEST_SUITE_P(Stages, Tableau, testing::Range<std::size_t>(1, kMostStages + 1));

}  // namespace
}  // namespace gkdv
