#pragma once

// Fourier transforms with real and imaginary parts in separate vectors, so that almost no work goes
// into moving numbers between lanes.
//
// A transform evaluates a polynomial at the n-th roots of unity. A pass splits a remainder modulo
// z^m - c into r smaller ones, with one set of twiddles for each. Only the last split, into single
// values, crosses the lanes. The modes come out scrambled, which a filter need not mind.

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <numbers>
#include <type_traits>
#include <utility>
#include <vector>

#include "spectral/butterflies.hpp"

namespace gkdv::simd {

/// e^(-2 pi i j / n), rounded correctly, for n a multiple of 4.
class Roots {
 public:
  explicit Roots(std::size_t n) : cosines_(n / 4 + 1) {
    for (std::size_t j = 0; j < n / 4; ++j)
      cosines_[j] = static_cast<double>(std::cos(2 * std::numbers::pi_v<long double> * j / n));
  }
  std::complex<double> operator[](std::size_t j) const {
    const std::size_t quarter = cosines_.size() - 1;
    std::complex<double> root(cosines_[j % quarter], -cosines_[quarter - j % quarter]);
    for (std::size_t turn = j / quarter % 4; turn > 0; --turn) root = {root.imag(), -root.real()};
    return root;
  }

 private:
  std::vector<double> cosines_;
};

/// An array of complex vectors. `std::vector` would not align them in code for narrower processors.
template <class V>
class Blocks {
 public:
  explicit Blocks(std::size_t count = 0) : numbers_(2 * kLanesOf<V> * count) {}
  Complex<V>* data() { return reinterpret_cast<Complex<V>*>(numbers_.data()); }
  const Complex<V>* data() const { return reinterpret_cast<const Complex<V>*>(numbers_.data()); }
  void set(std::size_t block, std::size_t lane, std::complex<double> value) {
    numbers_[2 * block * kLanesOf<V> + lane] = static_cast<Scalar<V>>(value.real());
    numbers_[(2 * block + 1) * kLanesOf<V> + lane] = static_cast<Scalar<V>>(value.imag());
  }

 private:
  Aligned<Scalar<V>> numbers_;
};

/// Whether `count` has no factor but 2, 3 and 5.
constexpr bool is_smooth(std::size_t count) {
  for (const std::size_t factor : {2U, 3U, 5U}) {
    while (count > 0 && count % factor == 0) count /= factor;
  }
  return count == 1;
}

/// The passes that stay within the lanes. They split `blocks` vectors into `leaves` remainders.
template <class V>
class Passes {
 public:
  struct Root {
    Scalar<V> re, im;
  };

  /// `roots` are the (blocks * spacing)-th.
  Passes(std::size_t blocks, std::size_t leaves, const Roots& roots, std::size_t spacing)
      : blocks_(blocks), work_(blocks) {
    std::vector<std::size_t> radices;
    for (const std::size_t radix : {5U, 3U, 4U, 2U}) {
      for (; leaves % radix == 0; leaves /= radix) radices.push_back(radix);
    }
    if (radices.size() > 1 && radices.front() == 4 && radices.back() == 2) {
      radices.front() = 8;
      radices.pop_back();
    }
    if (radices.empty()) radices.push_back(1);
    for (const std::size_t radix : radices) {
      Level& level = levels_.emplace_back(Level{radix, blocks / residues_.size()});
      std::vector<std::size_t> children;
      for (const std::size_t residue : residues_) {
        for (std::size_t p = 1; p < radix; ++p)
          level.roots.push_back(root(roots[residue * (level.size / radix) * p * spacing]));
        for (std::size_t q = 0; q < radix; ++q) children.push_back(residue + q * residues_.size());
      }
      residues_ = std::move(children);
    }
    while (cached_ < levels_.size() && levels_[cached_].size * sizeof(Complex<V>) > kCachedBytes)
      ++cached_;
    chunk_ = cached_ < levels_.size() ? levels_[cached_].size : blocks / residues_.size();
    if (blocks * sizeof(Complex<V>) <= kCachedBytes) chunk_ = blocks;
  }

  static Root root(std::complex<double> value) {
    return {static_cast<Scalar<V>>(value.real()), static_cast<Scalar<V>>(value.imag())};
  }
  /// Each leaf holds the modes that leave this residue, modulo the number of leaves.
  const std::vector<std::size_t>& residues() const { return residues_; }
  Complex<V>* work() { return work_.data(); }

  /// With `Sign` -1, splits what `edge(block)` gives. With 1, joins, and calls `edge(block,
  /// value)`.
  template <int Sign, class Edge>
  void outer(const Edge& edge) {
    if constexpr (Sign < 0) first<Sign>(edge);
    for (std::size_t i = 1; i < cached_; ++i)
      pass<Sign>(levels_[Sign < 0 ? i : cached_ - i], 0, blocks_);
    if constexpr (Sign > 0) first<Sign>(edge);
  }

  /// The remaining passes are done a chunk at a time, while it is in the cache.
  std::size_t chunk() const { return chunk_; }
  template <int Sign>
  void inner(std::size_t start) {
    for (std::size_t i = cached_; i < levels_.size(); ++i)
      pass<Sign>(levels_[Sign < 0 ? i : levels_.size() - 1 + cached_ - i], start, start + chunk_);
  }

 private:
  static constexpr std::size_t kCachedBytes = 1 << 14;

  struct Level {
    std::size_t radix;
    std::size_t size;  ///< of what it splits, in blocks
    std::vector<Root> roots;
  };

  template <std::size_t... R, class Use>
  static void with_radix(std::size_t radix, const Use& use) {
    ((radix == R && (use(std::integral_constant<std::size_t, R>()), true)) || ...);
  }

  template <int Sign, class Edge>
  void first(const Edge& edge) {
    with_radix<4, 8, 3, 5, 2, 1>(levels_[0].radix, [this, edge, work = work_.data()](auto radix) {
      for (std::size_t i = 0, part = blocks_ / radix; i < part; ++i) {
        std::array<Complex<V>, radix> x;
        if constexpr (Sign < 0) {
          unrolled<radix>([&](auto p) { x[p] = edge(i + p * part); });
          dft<Sign>(x);
          unrolled<radix>([&](auto p) { put(work[i + p * part], x[p]); });
        } else {
          unrolled<radix>([&](auto p) { put(x[p], work[i + p * part]); });
          dft<Sign>(x);
          unrolled<radix>([&](auto p) { edge(i + p * part, x[p]); });
        }
      }
    });
  }

  template <int Sign>
  void pass(const Level& level, std::size_t start, std::size_t end) {
    with_radix<4, 2, 3, 5>(level.radix, [&](auto radix) {
      const std::size_t part = level.size / radix;
      const Root* roots = &level.roots[start / level.size * (radix - 1)];
      for (Complex<V>*node = work_.data() + start, *last = work_.data() + end; node < last;
           node += part * radix, roots += radix - 1) {
        std::array<Root, radix - 1> own;
        unrolled<radix - 1>([&](auto p) { own[p] = roots[p]; });
        for (Complex<V>* at = node; at < node + part; ++at) {
          std::array<Complex<V>, radix> x;
          unrolled<radix>([&](auto p) { put(x[p], at[p * part]); });
          butterfly<Sign>(x, own.data());
          unrolled<radix>([&](auto p) { put(at[p * part], x[p]); });
        }
      }
    });
  }

  std::size_t blocks_;
  Blocks<V> work_;
  std::vector<Level> levels_;
  std::vector<std::size_t> residues_{0};
  std::size_t cached_ = 1;  ///< the first level that works on chunks
  std::size_t chunk_ = 0;
};

/// Transforms n complex values, multiplies by a symbol, and transforms back.
template <class V>
class LaneFilter {
 public:
  static constexpr std::size_t W = kLanesOf<V>;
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

  /// Floats hold the values times `before`, and give the results over `after`.
  void apply(Field& real, Field& imaginary, const Blocks<V>& symbol, double before, double after) {
    double* const re = real.data();
    double* const im = imaginary.data();
    passes_.template outer<-1>([=](std::size_t block) {
      return Complex<V>{read(re + block * W, before), read(im + block * W, before)};
    });
    for (std::size_t start = 0; start < n_ / W; start += passes_.chunk()) {
      passes_.template inner<-1>(start);
      multiply(start / W, (start + passes_.chunk()) / W, symbol.data());
      passes_.template inner<1>(start);
    }
    passes_.template outer<1>([=](std::size_t block, const Complex<V>& value) {
      write(re + block * W, value.re, after);
      write(im + block * W, value.im, after);
    });
  }

 private:
  static constexpr bool kIsSingle = sizeof(Scalar<V>) == 4;

  static V read(const double* from, double factor) {
    if constexpr (kIsSingle) {
      const auto* halves = reinterpret_cast<const Vector4*>(from);
      const Floats4 low = __builtin_convertvector(factor * halves[0], Floats4);
      const Floats4 high = __builtin_convertvector(factor * halves[1], Floats4);
      return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
    } else {
      return *reinterpret_cast<const V*>(from);
    }
  }

  static void write(double* to, const V& value, double factor) {
    if constexpr (kIsSingle) {
      const Vector8 wide = __builtin_convertvector(value, Vector8);
      auto* halves = reinterpret_cast<Vector4*>(to);
      halves[0] = factor * __builtin_shufflevector(wide, wide, 0, 1, 2, 3);
      halves[1] = factor * __builtin_shufflevector(wide, wide, 4, 5, 6, 7);
    } else {
      *reinterpret_cast<V*>(to) = value;
    }
  }

  /// A leaf stays in registers through its last two splits, the product, and the way back.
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

/// FFTW's real transform and its inverse, through a complex one of n = N / 2 values z_j = u_2j + i
/// u_2j+1.
template <class V>
class LaneRealTransform {
 public:
  static constexpr std::size_t W = kLanesOf<V>;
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
    for (std::size_t start = 0; start < blocks_; start += passes_.chunk())
      passes_.template inner<-1>(start);
    const Complex<V>* const work = passes_.work();
    auto* const out = reinterpret_cast<double*>(spectrum.data());
    for_each_group([&](std::size_t first, const std::uint32_t* gathered, const Complex<V>* roots,
                       std::size_t n, std::size_t blocks) {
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

  void inverse(Spectrum& spectrum, Field& field) {
    spectrum[0].imag(0);
    spectrum[n_].imag(0);
    Complex<V>* const work = passes_.work();
    const auto* const in = reinterpret_cast<const double*>(spectrum.data());
    for_each_group([&](std::size_t first, const std::uint32_t* gathered, const Complex<V>* roots,
                       std::size_t n, std::size_t blocks) {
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
    for (std::size_t start = 0; start < blocks_; start += passes_.chunk())
      passes_.template inner<1>(start);
    passes_.template outer<1>([to = field.data()](std::size_t block, const Complex<V>& value) {
      write<false>(to + 2 * W * block, value);
    });
  }

 private:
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

  /// W neighbouring residues k at a time, with their mirror images.
  template <class Use>
  void for_each_group(const Use& use) const {
    const std::uint32_t* gathered = gathered_.data();
    const Complex<V>* roots = roots_.data();
    for (std::size_t first = 0, n = n_, blocks = blocks_; 2 * first <= blocks;
         first += W, gathered += 2 * W, roots += 2 * W - 1)
      use(first, gathered, roots, n, blocks);
  }

  std::size_t n_, blocks_;
  Passes<V> passes_;
  Blocks<V> roots_;
  std::vector<std::uint32_t> gathered_;
};

}  // namespace gkdv::simd
