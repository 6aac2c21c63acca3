#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "spectral/lane_passes.hpp"

namespace gkdv::simd {

/// FFTW's real transform and its inverse, through a complex one of n = N / 2 values z_j = u_2j + i
/// u_2j+1.
template <class V, class Target = Native>
class LaneRealTransform {
 public:
  static constexpr std::size_t W = kWidth<V>;
  static constexpr bool fits(std::size_t points) {
    return points % (2 * W * W) == 0 && is_smooth(points);
  }

  /// `roots` are the N-th.
  LaneRealTransform(std::size_t points, const Roots& roots)
      : n_(points / 2),
        blocks_(n_ / W),
        passes_(blocks_, blocks_, roots, 2 * W),
        roots_((blocks_ / 2 / W + 1) * (2 * W - 1)) {
    std::vector<std::uint32_t> block_of(blocks_);
    for (std::uint32_t block = 0; const std::size_t residue : passes_.residues())
      block_of[residue] = block++;
    for (std::size_t first = 0, at = 0; 2 * first <= blocks_; first += W, at += 2 * W - 1) {
      for (std::size_t lane = 0; lane < W; ++lane) {
        const std::size_t k = first + item_in(lane);
        gathered_.insert(gathered_.end(), {block_of[k], block_of[(blocks_ - k) % blocks_]});
        for (std::size_t j = 1; j < W; ++j) roots_.set(at + j - 1, lane, roots[2 * j * k]);
        for (std::size_t q = 0; q < W; ++q)
          roots_.set(at + W - 1 + q, lane, roots[k + q * blocks_]);
      }
    }
  }

  void forward(const Field& field, Spectrum& spectrum) {
    passes_.template outer<-1>(
        [from = field.data()](std::size_t block) { return read<false>(from + 2 * W * block); });
    sort_modes(spectrum);
  }

  void inverse(Spectrum& spectrum, Field& field) {
    scramble_modes(spectrum);
    passes_.template outer<1>([to = field.data()](std::size_t block, const Complex<V>& value) {
      write<false>(to + 2 * W * block, value);
    });
  }

  /// The inverse, the cubic at each point, and the transform, without storing the points.
  void compose(Spectrum& spectrum, const Cubic& cubic) {
    scramble_modes(spectrum);
    passes_.outer_and_back([c = cubic](const Complex<V>& u) {
      const auto f = [&](const V& v) { return (c[0] + (c[1] + c[2] * v) * v) * v; };
      return Complex<V>{f(u.re), f(u.im)};
    });
    sort_modes(spectrum);
  }

 private:
  /// All of a transform that follows its outer passes.
  void sort_modes(Spectrum& spectrum) {
    passes_.template inner<true, false>([](std::size_t, std::size_t) {});
    const Complex<V>* const work = passes_.work();
    auto* const out = reinterpret_cast<double*>(spectrum.data());
    for_each_group([work, out](std::size_t first, const std::uint32_t* gathered,
                               const Complex<V>* roots, std::size_t n, std::size_t blocks) {
      const auto modes = [&](std::size_t side) {
        std::array<Complex<V>, W> lanes, x;
        unrolled<W>([&](auto lane) { put(lanes[lane], work[gathered[2 * lane + side]]); });
        transpose(lanes);
        unrolled<W>(
            [&](auto lane) { x[item_in(lane)] = side == 0 ? lanes[lane] : conj(lanes[lane]); });
        butterfly<-1>(x, roots);
        return x;
      };
      // Z_k, and the conjugate of Z_n-k.
      const std::array<Complex<V>, W> own = modes(0), mirror = modes(1);
      unrolled<W>([&](auto q) {
        Complex<V> low, high;
        turn_pair<-1>(own[q] + mirror[q], twiddled<-1>(own[q] - mirror[q], roots[W - 1 + q]), low,
                      high);
        write<false>(out + 2 * (first + q * blocks), 0.5 * low);
        write<true>(out + 2 * (n - first - q * blocks - (W - 1)), {0.5 * high.re, -0.5 * high.im});
      });
    });
  }

  void scramble_modes(Spectrum& spectrum) {
    spectrum[0].imag(0);
    spectrum[n_].imag(0);
    Complex<V>* const work = passes_.work();
    const auto* const in = reinterpret_cast<const double*>(spectrum.data());
    for_each_group([work, in](std::size_t first, const std::uint32_t* gathered,
                              const Complex<V>* roots, std::size_t n, std::size_t blocks) {
      std::array<std::array<Complex<V>, W>, 2> sides;
      unrolled<W>([&](auto q) {
        const Complex<V> low = read<false>(in + 2 * (first + q * blocks));
        const Complex<V> high = conj(read<true>(in + 2 * (n - first - q * blocks - (W - 1))));
        turn_pair<1>(low + high, twiddled<1>(low - high, roots[W - 1 + q]), sides[0][q],
                     sides[1][q]);
      });
      unrolled<2>([&](auto side) {
        std::array<Complex<V>, W> lanes;
        butterfly<1>(sides[side], roots);
        unrolled<W>([&](auto lane) {
          lanes[lane] = side == 0 ? sides[side][item_in(lane)] : conj(sides[side][item_in(lane)]);
        });
        transpose(lanes);
        unrolled<W>([&](auto lane) { put(work[gathered[2 * lane + side]], lanes[lane]); });
      });
    });
    passes_.template inner<false, true>([](std::size_t, std::size_t) {});
  }

  /// Which of W complex numbers in memory a lane gets. This order takes the fewest instructions.
  static constexpr std::size_t item_in(std::size_t lane) { return lane / 2 + lane % 2 * (W / 2); }
  static constexpr int reversed_lane(std::size_t lane) {
    return static_cast<int>(W - 2 - lane / 2 * 2 + lane % 2);
  }

  template <bool Reversed>
  static Complex<V> read(const double* from) {
    Complex<V> x;
    std::memcpy(&x.re, from + (Reversed ? W : 0), sizeof(V));
    std::memcpy(&x.im, from + (Reversed ? 0 : W), sizeof(V));
    if constexpr (Reversed) x = {pick<reversed_lane>(x.re, x.re), pick<reversed_lane>(x.im, x.im)};
    swap_lanes<1>(x.re, x.im);
    return x;
  }

  template <bool Reversed>
  static void write(double* to, Complex<V> x) {
    swap_lanes<1>(x.re, x.im);
    if constexpr (Reversed) x = {pick<reversed_lane>(x.re, x.re), pick<reversed_lane>(x.im, x.im)};
    std::memcpy(to + (Reversed ? W : 0), &x.re, sizeof(V));
    std::memcpy(to + (Reversed ? 0 : W), &x.im, sizeof(V));
  }

  /// W neighbouring residues k at a time, with their mirror images. The last two groups overlap, so
  /// they are of one part.
  template <class Use>
  void for_each_group(const Use& use) const {
    Target::template in_parts<V>([&](std::size_t first, std::size_t end) {
      const std::size_t n = n_, blocks = blocks_, last = blocks / 2 / W;
      const std::size_t stop = end * last / kLoopParts + (end == kLoopParts ? 1 : 0);
      const std::uint32_t* const gathered = gathered_.data();
      const Complex<V>* const roots = roots_.data();
      const Use own = use;
      for (std::size_t group = first * last / kLoopParts; group < stop; ++group)
        own(group * W, gathered + group * 2 * W, roots + group * (2 * W - 1), n, blocks);
    });
  }

  std::size_t n_, blocks_;
  Passes<V, Target> passes_;
  Blocks<V> roots_;
  std::vector<std::uint32_t> gathered_;
};

}  // namespace gkdv::simd
