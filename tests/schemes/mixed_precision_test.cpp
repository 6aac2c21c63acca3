// FFTW's transform has no single-precision filter, so with it every iteration is in double
// precision.

#include <gtest/gtest.h>

#include <fmt/format.h>

#include <initializer_list>
#include <string>

#include "solving.hpp"

namespace gkdv::test {
namespace {

void expect_same_as_in_double(const Keys& keys, double error, double more_iterations,
                              bool has_kernel = true) {
  const std::string hump =
      "domain.L = 20\ndomain.N = 256\ninitial.u0 = 2sech(x)^2\ntime.T = 1\ntime.dt = 0.04\n";
  const Solved singles(hump, keys);
  const Solved exact(hump, keys, make_fftw_transform);
  SCOPED_TRACE(testing::PrintToString(keys));
  ASSERT_EQ(exact.status(), "ok");
  ASSERT_EQ(singles.status(), "ok");
  EXPECT_EQ(exact.state().carried.single_iterations, 0);
  const auto in_singles = static_cast<double>(singles.state().carried.single_iterations);
  if (has_kernel && has_lane_kernels(256)) {
    EXPECT_GT(in_singles, singles["iterations"] / 2);
  } else {
    EXPECT_EQ(in_singles, 0);
  }
  EXPECT_LT(distance(singles.u(), exact.u()) / exact.state().integrals.peak, error);
  EXPECT_LE(singles["iterations"], exact["iterations"] + more_iterations * exact["steps"]);
}

TEST(MixedPrecision, GivesWhatDoublePrecisionGivesForEveryOrderAndFlux) {
  for (const Scheme& scheme : schemes()) {
    if (scheme.gauss_stages == 0) continue;
    for (const std::string flux :
         {"3u^2", "u^3 - u^2 + 2u", "u^6/40 + u^2", "u^7/99", "3sin(u)", "2abs(u)^1.5"})
      expect_same_as_in_double({"scheme.name=" + scheme.name, "equation.flux=" + flux}, 3e-12, 2,
                               flux != "u^7/99");
  }
}

TEST(MixedPrecision, HoldsInUnitsBeyondTheRangeOfFloats) {
  for (const std::string scheme : {"scheme.name=sav-irk4", "scheme.name=irk10"}) {
    for (const std::string height : {"1e-60", "1e-9", "1e45"}) {
      const std::string u0 = "initial.u0=" + height + "*sech(x)^2";
      expect_same_as_in_double({scheme, u0, "equation.nonlinearity=6/" + height}, 3e-12, 2);
      expect_same_as_in_double(
          {scheme, u0, fmt::format("equation.flux=3*{0}*(1 - cos(u/{0}))", height)}, 3e-12, 3);
    }
    expect_same_as_in_double({scheme, "equation.nonlinearity=3e30", "equation.dispersion=1e30",
                              "time.T=1e-30", "time.dt=4e-32"},
                             3e-12, 2);
  }
}

TEST(MixedPrecision, HoldsOnABackgroundFromRestAndAtRoundOff) {
  for (const std::string scheme : {"scheme.name=sav-irk6", "scheme.name=irk16"}) {
    expect_same_as_in_double({scheme, "initial.u0=1e6 + sech(x)^2", "equation.flux=3(u - 1e6)^2"},
                             1e-9, 2);
    expect_same_as_in_double({scheme, "initial.u0=0", "equation.forcing=sech(x)^2*sin(3t)"}, 3e-12,
                             2);
    expect_same_as_in_double({scheme, "equation.flux=2u"}, 3e-12, 2);
    expect_same_as_in_double({scheme, "scheme.tolerance=1e-16"}, 1e-13, 3);
    expect_same_as_in_double({scheme, "scheme.tolerance=1e-16", "equation.flux=exp(u)"}, 1e-13, 3);
  }
}

}  // namespace
}  // namespace gkdv::test
