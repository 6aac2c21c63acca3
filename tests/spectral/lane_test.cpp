#include "solving.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <random>

#include "spectral/lane_filter.hpp"
#include "spectral/lane_real_transform.hpp"

namespace gkdv::test {
namespace {

/// Runs on any processor, and takes the parts of a loop one by one, from the last.
struct Portable {
  template <class V, class Loop>
  static void in_parts(const Loop& loop) {
    for (std::size_t part = kLoopParts; part > 0; --part) loop(part - 1, part);
  }
};

/// Random fields, and what FFTW makes of them.
struct Expected {
  explicit Expected(std::size_t n)
      : u(n), v(n), filtered_u(n), filtered_v(n), spectrum(n / 2 + 1), symbol(n) {
    std::mt19937 random(static_cast<unsigned>(n));
    std::normal_distribution<double> normal;
    for (std::size_t i = 0; i < n; ++i) {
      filtered_u[i] = u[i] = normal(random);
      filtered_v[i] = v[i] = normal(random);
      symbol[i] = std::polar(1 / double(n), 3 * normal(random));
    }
    const auto fftw = make_fftw_transform(std::int64_t(n));
    fftw->forward(u, spectrum);
    const auto filter = fftw->make_filter();
    filter->set_symbol(std::cref(*this));
    filter->apply(filtered_u, filtered_v);
  }

  /// The symbol.
  std::complex<double> operator()(std::size_t i) const { return symbol[i]; }

  template <class Kernel>
  void check_real(Kernel& kernel) const {
    Spectrum own(spectrum.size());
    Field back(u.size());
    kernel.forward(u, own);
    for (std::size_t i = 0; i < padded(own.size()); ++i)
      ASSERT_LT(std::abs(own[i] - spectrum[i]), 5e-15 * std::sqrt(double(u.size()))) << u.size();
    kernel.inverse(own, back);
    EXPECT_LT(distance(u, back, 1 / double(u.size())), 5e-15) << u.size();
  }

  template <class Apply>
  void check_filter(double error, const Apply& apply) const {
    Field real(u.size()), imaginary(u.size());
    real.assign(u);
    imaginary.assign(v);
    apply(real, imaginary);
    EXPECT_LT(std::max(distance(real, filtered_u), distance(imaginary, filtered_v)), error)
        << u.size();
  }

  template <class Apply>
  void check_single_filter(const Apply& apply) const {
    check_filter(kSingleFilterError, [&](Field& real, Field& imaginary) {
      Singles re(u.size()), im(u.size());
      for (std::size_t i = 0; i < u.size(); ++i) {
        re[i] = float(real[i]);
        im[i] = float(imaginary[i]);
      }
      apply(re, im);
      std::ranges::copy(re.values(), real.data());
      std::ranges::copy(im.values(), imaginary.data());
    });
  }

  Field u, v, filtered_u, filtered_v;
  Spectrum spectrum;
  ComplexField symbol;
};

TEST(Lanes, AgreeWithFftwOnThisProcessor) {
  for (const std::size_t n : {32U, 64U, 96U, 128U, 160U, 256U, 288U, 384U, 800U, 1024U, 1920U,
                              2048U, 6144U, 10240U, 65536U, 393216U}) {
    const Expected expected(n);
    const auto transform = make_serial_transform(std::int64_t(n));
    expected.check_real(*transform);
    const auto filter = transform->make_filter();
    filter->set_symbol(std::cref(expected));
    expected.check_filter(1e-14,
                          [&](Field& real, Field& imaginary) { filter->apply(real, imaginary); });
    const auto singles = transform->make_single_filter();
    ASSERT_EQ(singles != nullptr, has_lane_kernels(std::int64_t(n)) && n % 64 == 0);
    if (!singles) continue;
    singles->set_symbol(std::cref(expected));
    expected.check_single_filter([&](Singles& re, Singles& im) { singles->apply(re, im); });
  }
}

TEST(Lanes, ApplyACubicBetweenTwoTransforms) {
  for (const std::size_t n : {32U, 96U, 160U, 256U, 1024U, 1920U, 16384U}) {
    Expected expected(n);
    Spectrum own(n / 2 + 1);
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = expected.spectrum[i] / double(n);
    simd::LaneRealTransform<simd::Vector4, Portable>(n, simd::Roots(n))
        .compose(own, {0.5, -2, 0.25});
    for (double& u : expected.u.values()) u = 0.5 * u - 2 * u * u + 0.25 * u * u * u;
    make_fftw_transform(std::int64_t(n))->forward(expected.u, expected.spectrum);
    for (std::size_t i = 0; i < padded(own.size()); ++i)
      ASSERT_LT(std::abs(own[i] - expected.spectrum[i]), 1e-14 * double(n)) << n;
  }
}

/// The compiler splits vectors that are too wide, so any processor can try the widest kernels'
/// logic.
TEST(Lanes, AgreeWithFftwAtTheWidthOfAvx512) {
  for (const std::size_t n : {128U, 256U, 384U, 640U, 1024U, 2304U, 16384U}) {
    const Expected expected(n);
    const simd::Roots roots(n);
    simd::LaneRealTransform<simd::Vector8, Portable> real_kernel(n, roots);
    expected.check_real(real_kernel);
    simd::LaneFilter<simd::Vector8, Portable> filter(n, roots);
    auto blocks = filter.make_blocks();
    filter.arrange(std::cref(expected), blocks);
    expected.check_filter(
        1e-14, [&](Field& real, Field& imaginary) { filter.apply(real, imaginary, blocks); });
    simd::LaneFilter<simd::Floats16, Portable> singles(n, roots);
    auto single_blocks = singles.make_blocks();
    singles.arrange(std::cref(expected), single_blocks);
    expected.check_single_filter(
        [&](Singles& re, Singles& im) { singles.apply(re, im, single_blocks); });
  }
}

}  // namespace
}  // namespace gkdv::test
