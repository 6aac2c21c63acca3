#include "spectral/lane_filter.hpp"
#include "spectral/lane_real_transform.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>

#include "spectral/transform.hpp"

namespace gkdv {

#if defined(__x86_64__)
namespace {

using simd::Floats16;
using simd::Floats8;
using simd::Vector4;
using simd::Vector8;

template <class V>
class ArrangedFilter final : public FilterOf<simd::Scalar<V>> {
 public:
  using Part = Aligned<simd::Scalar<V>>;

  explicit ArrangedFilter(simd::LaneFilter<V>& kernel)
      : kernel_(kernel), symbol_(kernel.make_blocks()) {}

  void set_symbol(const Symbol& symbol) override { kernel_.arrange(symbol, symbol_); }

  void apply(Part& real, Part& imaginary) override { kernel_.apply(real, imaginary, symbol_); }

 private:
  simd::LaneFilter<V>& kernel_;
  simd::Blocks<V> symbol_;
};

/// V and F are vectors of doubles and of floats.
template <class V, class F>
class LaneTransform final : public Transform {
 public:
  explicit LaneTransform(std::size_t n) : roots_(n), real_(n, roots_) {
    lay_out_whole(static_cast<std::int64_t>(n));
  }

  bool is_whole() const override { return true; }

  std::unique_ptr<Filter> make_filter() override { return filter_with(exact_); }

  std::unique_ptr<SingleFilter> make_single_filter() override {
    return simd::LaneFilter<F>::fits(layout_.points) ? filter_with(singles_) : nullptr;
  }

 private:
  template <class W>
  std::unique_ptr<FilterOf<simd::Scalar<W>>> filter_with(
      std::unique_ptr<simd::LaneFilter<W>>& kernel) {
    if (!kernel) kernel = std::make_unique<simd::LaneFilter<W>>(layout_.points, roots_);
    return std::make_unique<ArrangedFilter<W>>(*kernel);
  }

  void do_forward(const Field& field, Spectrum& spectrum) override {
    real_.forward(field, spectrum);
  }
  void do_inverse(Spectrum& spectrum, Field& field) override { real_.inverse(spectrum, field); }
  bool do_compose(Spectrum& spectrum, const Cubic& cubic) override {
    real_.compose(spectrum, cubic);
    return true;
  }

  simd::Roots roots_;
  simd::LaneRealTransform<V> real_;
  std::unique_ptr<simd::LaneFilter<V>> exact_;
  std::unique_ptr<simd::LaneFilter<F>> singles_;
};

}  // namespace

bool has_lane_kernels(std::int64_t n) {
  // Larger sizes have not been measured, and their tables would cost more memory than FFTW's.
  return simd::level() != simd::Level::baseline && n <= 1 << 24 &&
         simd::LaneRealTransform<Vector4>::fits(static_cast<std::size_t>(n));
}

std::shared_ptr<Transform> make_lane_transform(std::int64_t n) {
  const auto size = static_cast<std::size_t>(n);
  if (simd::level() == simd::Level::avx512 && simd::LaneRealTransform<Vector8>::fits(size))
    return std::make_shared<LaneTransform<Vector8, Floats16>>(size);
  return std::make_shared<LaneTransform<Vector4, Floats8>>(size);
}
#else
bool has_lane_kernels(std::int64_t) { return false; }
std::shared_ptr<Transform> make_lane_transform(std::int64_t n) { return make_fftw_transform(n); }
#endif

}  // namespace gkdv
