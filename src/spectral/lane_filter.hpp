#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "spectral/lane_passes.hpp"
#include "spectral/transform.hpp"

namespace gkdv::simd {

/// Transforms n complex values, multiplies by a symbol, and transforms back.
template <class V, class Target = Native>
class LaneFilter {
 public:
  static constexpr std::size_t W = kWidth<V>;
  /// The vectors in a leaf. Sixteen would not fit into the registers, so such wide ones are halved.
  static constexpr std::size_t R = std::min<std::size_t>(W, 8);
  static constexpr bool kHalves = W > R;
  static constexpr bool fits(std::size_t n) { return n % (R * W) == 0 && is_smooth(n); }

  /// `roots` are the n-th.
  LaneFilter(std::size_t n, const Roots& roots)
      : n_(n),
        passes_(n / W, n / (R * W), roots, W),
        half_roots_(kHalves ? n / W / 2 : 0),
        lane_roots_(n / W) {
    const std::size_t leaves = n / (R * W);
    for (std::size_t leaf = 0; const std::size_t residue : passes_.residues()) {
      for (std::size_t row = 0; row < R; ++row) {
        if (row > 0) leaf_roots_.push_back(Passes<V, Target>::root(roots[residue * W * row]));
        for (std::size_t lane = 0; lane < W; ++lane) {
          if (kHalves && row % 2 == 0)
            half_roots_.set((leaf * R + row) / 2, lane,
                            roots[(residue + (row + lane / R) * leaves) * R]);
          const std::size_t mode = residue + child_in(lane) * leaves;
          if (row > 0) lane_roots_.set(leaf * (R - 1) + row - 1, lane, roots[mode * row]);
          modes_.push_back(static_cast<std::uint32_t>(mode + row * (n / R)));
        }
      }
      ++leaf;
    }
  }

  /// Room for a symbol.
  Blocks<V> make_blocks() const { return Blocks<V>(n_ / W); }

  /// Puts a symbol in the order that `apply` needs.
  void arrange(const Symbol& symbol, Blocks<V>& arranged) const {
    for (std::size_t i = 0; i < n_; ++i) arranged.set(i / W, i % W, symbol(modes_[i]));
  }

  void apply(Aligned<Scalar<V>>& real, Aligned<Scalar<V>>& imaginary, const Blocks<V>& symbol) {
    V* const re = reinterpret_cast<V*>(real.data());
    V* const im = reinterpret_cast<V*>(imaginary.data());
    passes_.template outer<-1>([=](std::size_t block) { return Complex<V>{re[block], im[block]}; });
    passes_.template inner<true, true>(
        [&](std::size_t start, std::size_t end) { multiply(start / R, end / R, symbol.data()); });
    passes_.template outer<1>([=](std::size_t block, const Complex<V>& value) {
      re[block] = value.re;
      im[block] = value.im;
    });
  }

 private:
  /// Which of a leaf's W remainders a lane holds after the transposition.
  static constexpr std::size_t child_in(std::size_t lane) {
    return kHalves ? lane % R / 2 * 2 + lane / R + lane % 2 * R : lane;
  }

  /// Splits the remainder in each vector into two of half its width, or for `Sign` 1 joins them.
  template <int Sign>
  static void halve(std::array<Complex<V>, R>& x, const Complex<V>* roots) {
    unrolled<R / 2>([&](auto p) {
      std::array pair{x[2 * p], x[2 * p + 1]};
      if constexpr (Sign > 0) butterfly<Sign>(pair, roots + p);
      swap_lanes<R>(pair[0].re, pair[1].re);
      swap_lanes<R>(pair[0].im, pair[1].im);
      if constexpr (Sign < 0) butterfly<Sign>(pair, roots + p);
      put(x[2 * p], pair[0]);
      put(x[2 * p + 1], pair[1]);
    });
  }

  /// The last splits of each leaf, the product, and the way back.
  void multiply(std::size_t first, std::size_t end, const Complex<V>* symbol) {
    Complex<V>* const work = passes_.work();
    const auto* const leaf_roots = leaf_roots_.data();
    const Complex<V>* const half_roots = half_roots_.data();
    const Complex<V>* const lane_roots = lane_roots_.data();
    const auto each_leaf = [&](const auto& change) {
      for (std::size_t leaf = first; leaf < end; ++leaf) {
        std::array<Complex<V>, R> x;
        unrolled<R>([&](auto p) { put(x[p], work[leaf * R + p]); });
        change(x, leaf);
        unrolled<R>([&](auto p) { put(work[leaf * R + p], x[p]); });
      }
    };
    each_leaf([&](auto& x, std::size_t leaf) {
      butterfly<-1>(x, leaf_roots + leaf * (R - 1));
      if constexpr (kHalves) halve<-1>(x, half_roots + leaf * (R / 2));
      transpose(x);
    });
    each_leaf([&](auto& x, std::size_t leaf) {
      butterfly<-1>(x, lane_roots + leaf * (R - 1));
      unrolled<R>([&](auto p) { x[p] = x[p] * symbol[leaf * R + p]; });
      butterfly<1>(x, lane_roots + leaf * (R - 1));
    });
    each_leaf([&](auto& x, std::size_t leaf) {
      transpose(x);
      if constexpr (kHalves) halve<1>(x, half_roots + leaf * (R / 2));
      butterfly<1>(x, leaf_roots + leaf * (R - 1));
    });
  }

  std::size_t n_;
  Passes<V, Target> passes_;
  std::vector<typename Passes<V, Target>::Root> leaf_roots_;
  Blocks<V> half_roots_, lane_roots_;
  std::vector<std::uint32_t> modes_;
};

}  // namespace gkdv::simd
