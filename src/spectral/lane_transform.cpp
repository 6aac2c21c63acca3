#include "spectral/lane_filter.hpp"
#include "spectral/lane_real_transform.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "spectral/transform.hpp"

namespace gkdv {

#if defined(__x86_64__)
namespace {

using simd::Floats8;
using simd::Vector4;
using simd::Vector8;

/// Compiles `work` for the processors that have vectors like V.
template <class V, class Work>
void run_for(const Work& work) {
  if constexpr (sizeof(V) == sizeof(Vector8)) {
    simd::run_avx512([&]<class>() { work(); });
  } else {
    simd::run_avx2([&]<class>() { work(); });
  }
}

template <class V>
class LaneTransform final : public Transform {
 public:
  explicit LaneTransform(std::size_t n) : roots_(n), real_(n, roots_) {
    lay_out_whole(static_cast<std::int64_t>(n));
  }

  bool is_whole() const override { return true; }

  std::unique_ptr<Filter> make_filter(ComplexField symbol) override {
    if (!exact_) exact_ = std::make_unique<simd::LaneFilter<V>>(layout_.points, roots_);
    if (!rough_ && simd::LaneFilter<Floats8>::fits(layout_.points))
      rough_ = std::make_unique<simd::LaneFilter<Floats8>>(layout_.points, roots_);
    return std::make_unique<Arranged>(*this, symbol);
  }

 private:
  class Arranged final : public Filter {
   public:
    Arranged(LaneTransform& owner, const ComplexField& symbol)
        : owner_(owner), exact_(owner.exact_->arrange(symbol, 1)) {
      for (const std::complex<double> factor : symbol.values())
        largest_ = std::max(largest_, std::abs(factor.real()) + std::abs(factor.imag()));
      if (owner.rough_) rough_ = owner.rough_->arrange(symbol, 1 / largest_);
    }

    void apply(Field& real, Field& imaginary, double rough_size) override {
      if (rough_size > 0 && owner_.rough_) {
        run_for<Floats8>([&] {
          owner_.rough_->apply(real, imaginary, rough_, 1 / rough_size, rough_size * largest_);
        });
      } else {
        run_for<V>([&] { owner_.exact_->apply(real, imaginary, exact_, 1, 1); });
      }
    }

   private:
    LaneTransform& owner_;
    simd::Blocks<V> exact_;
    simd::Blocks<Floats8> rough_;
    double largest_ = 1e-300;
  };

  void do_forward(const Field& field, Spectrum& spectrum) override {
    run_for<V>([&] { real_.forward(field, spectrum); });
  }
  void do_inverse(Spectrum& spectrum, Field& field) override {
    run_for<V>([&] { real_.inverse(spectrum, field); });
  }

  simd::Roots roots_;
  simd::LaneRealTransform<V> real_;
  std::unique_ptr<simd::LaneFilter<V>> exact_;
  std::unique_ptr<simd::LaneFilter<Floats8>> rough_;
};

}  // namespace

bool has_lane_kernels(std::int64_t n) {
  // Larger sizes have not been measured, and their tables would cost more memory than FFTW's.
  return simd::level() != simd::Level::baseline && n <= 1 << 17 &&
         simd::LaneRealTransform<Vector4>::fits(static_cast<std::size_t>(n));
}

std::shared_ptr<Transform> make_lane_transform(std::int64_t n) {
  const auto size = static_cast<std::size_t>(n);
  if (simd::level() == simd::Level::avx512 && simd::LaneRealTransform<Vector8>::fits(size))
    return std::make_shared<LaneTransform<Vector8>>(size);
  return std::make_shared<LaneTransform<Vector4>>(size);
}
#else
bool has_lane_kernels(std::int64_t) { return false; }
std::shared_ptr<Transform> make_lane_transform(std::int64_t n) { return make_fftw_transform(n); }
#endif

}  // namespace gkdv
