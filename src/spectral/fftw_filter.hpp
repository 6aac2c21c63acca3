#pragma once

#include <cstddef>

#include "spectral/fftw_plan.hpp"
#include "spectral/simd.hpp"
#include "spectral/transform.hpp"

namespace gkdv {

/// A filter through two plans, which go from `points` to `modes` and back.
class FftwFilter final : public Filter {
 public:
  FftwFilter(const FftwPlan& forward, const FftwPlan& inverse, ComplexField& points,
             ComplexField& modes)
      : symbol_(modes.size()),
        forward_(forward),
        inverse_(inverse),
        points_(points),
        modes_(modes) {}

  void set_symbol(const Symbol& symbol) override {
    for (std::size_t i = 0; i < symbol_.size(); ++i) symbol_[i] = symbol(i);
  }

  void apply(Field& real, Field& imaginary) override {
    simd::for_each(real.size(), [&]<class V>(std::size_t i) {
      store(points_, i, simd::Complex<V>{simd::load<V>(real, i), simd::load<V>(imaginary, i)});
    });
    fftw_execute(forward_.get());
    modes_.zero_padding();
    simd::for_each(symbol_.size(), [&]<class V>(std::size_t i) {
      store(modes_, i, simd::load<V>(symbol_, i) * simd::load<V>(modes_, i));
    });
    fftw_execute(inverse_.get());
    points_.zero_padding();
    simd::for_each(real.size(), [&]<class V>(std::size_t i) {
      const auto value = simd::load<V>(points_, i);
      simd::store(real, i, value.re);
      simd::store(imaginary, i, value.im);
    });
  }

 private:
  ComplexField symbol_;
  const FftwPlan &forward_, &inverse_;
  ComplexField &points_, &modes_;
};

}  // namespace gkdv
