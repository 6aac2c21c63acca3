#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "spectral/lane_passes.hpp"

namespace gkdv::simd {

/// Transforms n complex values, multiplies by a symbol, and transforms back.
template <class V>
class LaneFilter {
 public:
  static constexpr std::size_t W = kWidth<V>;
  static constexpr bool fits(std::size_t n) { return n % (W * W) == 0 && is_smooth(n); }

  /// `roots` are the n-th.
  LaneFilter(std::size_t n, const Roots& roots)
      : n_(n), passes_(n / W, n / (W * W), roots, W), lane_roots_(n / W) {
    for (std::size_t block = 0; const std::size_t residue : passes_.residues()) {
      for (std::size_t row = 0; row < W; ++row) {
        if (row > 0) leaf_roots_.push_back(Passes<V>::root(roots[residue * W * row]));
        for (std::size_t lane = 0; lane < W; ++lane) {
          const std::size_t mode = residue + lane * (n / (W * W));
          if (row > 0) lane_roots_.set(block, lane, roots[mode * row]);
          modes_.push_back(static_cast<std::uint32_t>(mode + row * (n / W)));
        }
        block += row > 0 ? 1 : 0;
      }
    }
  }

  /// A symbol in FFTW's order, in the order that `apply` needs.
  Blocks<V> arrange(const ComplexField& symbol, double factor) const {
    Blocks<V> arranged(n_ / W);
    for (std::size_t i = 0; i < n_; ++i) arranged.set(i / W, i % W, factor * symbol[modes_[i]]);
    return arranged;
  }

  void apply(Aligned<Scalar<V>>& real, Aligned<Scalar<V>>& imaginary, const Blocks<V>& symbol) {
    V* const re = reinterpret_cast<V*>(real.data());
    V* const im = reinterpret_cast<V*>(imaginary.data());
    passes_.template outer<-1>([=](std::size_t block) { return Complex<V>{re[block], im[block]}; });
    for (std::size_t start = 0; start < n_ / W; start += passes_.chunk()) {
      passes_.template inner<-1>(start);
      multiply(start / W, (start + passes_.chunk()) / W, symbol.data());
      passes_.template inner<1>(start);
    }
    passes_.template outer<1>([=](std::size_t block, const Complex<V>& value) {
      re[block] = value.re;
      im[block] = value.im;
    });
  }

 private:
  /// The last two splits of each leaf, the product, and the way back.
  void multiply(std::size_t first, std::size_t end, const Complex<V>* symbol) {
    Complex<V>* const work = passes_.work();
    const auto* const leaf_roots = leaf_roots_.data();
    const Complex<V>* const lane_roots = lane_roots_.data();
    const auto each_leaf = [&](const auto& change) {
      for (std::size_t leaf = first; leaf < end; ++leaf) {
        std::array<Complex<V>, W> x;
        unrolled<W>([&](auto p) { put(x[p], work[leaf * W + p]); });
        change(x, leaf);
        unrolled<W>([&](auto p) { put(work[leaf * W + p], x[p]); });
      }
    };
    each_leaf([&](auto& x, std::size_t leaf) {
      butterfly<-1>(x, leaf_roots + leaf * (W - 1));
      transpose(x);
    });
    each_leaf([&](auto& x, std::size_t leaf) {
      butterfly<-1>(x, lane_roots + leaf * (W - 1));
      unrolled<W>([&](auto p) { x[p] = x[p] * symbol[leaf * W + p]; });
      butterfly<1>(x, lane_roots + leaf * (W - 1));
    });
    each_leaf([&](auto& x, std::size_t leaf) {
      transpose(x);
      butterfly<1>(x, leaf_roots + leaf * (W - 1));
    });
  }

  std::size_t n_;
  Passes<V> passes_;
  std::vector<typename Passes<V>::Root> leaf_roots_;
  Blocks<V> lane_roots_;
  std::vector<std::uint32_t> modes_;
};

}  // namespace gkdv::simd
