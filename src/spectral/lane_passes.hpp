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
  explicit Blocks(std::size_t count = 0) : numbers_(2 * kWidth<V> * count) {}
  Complex<V>* data() { return reinterpret_cast<Complex<V>*>(numbers_.data()); }
  const Complex<V>* data() const { return reinterpret_cast<const Complex<V>*>(numbers_.data()); }
  void set(std::size_t block, std::size_t lane, std::complex<double> value) {
    numbers_[2 * block * kWidth<V> + lane] = static_cast<Scalar<V>>(value.real());
    numbers_[(2 * block + 1) * kWidth<V> + lane] = static_cast<Scalar<V>>(value.imag());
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

/// Runs a loop as `in_parts` does, compiled for the processors that have vectors like V.
struct Native {
  template <class V, class Loop>
  static void in_parts([[maybe_unused]] const Loop& loop) {
#if defined(__x86_64__)
    simd::in_parts([&](std::size_t first, std::size_t end) {
      const auto kernel = [&]<class>() { loop(first, end); };
      if constexpr (sizeof(V) == sizeof(Vector8)) {
        run_avx512(kernel);
      } else {
        run_avx2(kernel);
      }
    });
#endif
  }
};

/// The passes that stay within the lanes. They split `blocks` vectors into `leaves` remainders.
template <class V, class Target>
class Passes {
 public:
  struct Root {
    Scalar<V> re, im;
  };

  /// `roots` are the (blocks * spacing)-th.
  Passes(std::size_t blocks, std::size_t leaves, const Roots& roots, std::size_t spacing)
      : blocks_(blocks), work_(blocks) {
    for (const std::size_t radix : radices_of(leaves)) {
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

  /// The first pass, over all blocks. With `Sign` -1, it splits what `edge(block)` gives. With 1,
  /// it joins, and calls `edge(block, value)`.
  template <int Sign, class Edge>
  void outer(const Edge& edge) {
    for_first_butterflies([edge, work = work_.data()](auto radix, std::size_t i, std::size_t part) {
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
    });
  }

  /// Joins, replaces each value by `change(value)`, and splits again.
  template <class Change>
  void outer_and_back(const Change& change) {
    for_first_butterflies(
        [change, work = work_.data()](auto radix, std::size_t i, std::size_t part) {
          std::array<Complex<V>, radix> x;
          Complex<V>* const at = work + i;
          unrolled<radix>([&](auto p) { put(x[p], at[p * part]); });
          dft<1>(x);
          unrolled<radix>([&](auto p) { x[p] = change(x[p]); });
          dft<-1>(x);
          unrolled<radix>([&](auto p) { put(at[p * part], x[p]); });
        });
  }

  /// The other passes: down to the leaves if it `Splits`, and up from them if it `Joins`. In
  /// between it calls `at_leaves(start, end)` with some blocks. It goes depth first, so that a
  /// remainder stays in the smallest cache that holds it.
  template <bool Splits, bool Joins, class AtLeaves>
  void inner(const AtLeaves& at_leaves) {
    Target::template in_parts<V>([&](std::size_t first, std::size_t last) {
      const std::size_t remainders = chunk_ < blocks_ ? levels_[0].radix : 1;
      const auto start_of = [&](std::size_t part) {
        return part * remainders / kLoopParts * (blocks_ / remainders);
      };
      for (std::size_t start = start_of(first), stop = start_of(last); start < stop;
           start += chunk_) {
        const std::size_t end = start + chunk_;
        for (std::size_t i = 1; Splits && i < levels_.size(); ++i) {
          const std::size_t size = i < cached_ ? levels_[i].size : chunk_;
          if (i >= cached_ || start % size == 0) pass<-1>(levels_[i], start, start + size);
        }
        at_leaves(start, end);
        for (std::size_t i = levels_.size() - 1; Joins && i > 0; --i) {
          const std::size_t size = i < cached_ ? levels_[i].size : chunk_;
          if (i >= cached_ || end % size == 0) pass<1>(levels_[i], end - size, end);
        }
      }
    });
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
    ((radix == R ? use(std::integral_constant<std::size_t, R>()) : void()), ...);
  }

  /// A large transform begins with a remainder for each part of a loop.
  std::vector<std::size_t> radices_of(std::size_t leaves) const {
    std::vector<std::size_t> radices;
    if (blocks_ * sizeof(Complex<V>) >= kLeastSharedPoints * sizeof(double) &&
        leaves % kLoopParts == 0) {
      static_assert(kLoopParts == 8, "the first pass must have this radix");
      radices.push_back(kLoopParts);
      leaves /= kLoopParts;
    }
    for (const std::size_t radix : {5U, 3U, 4U, 2U}) {
      for (; leaves % radix == 0; leaves /= radix) radices.push_back(radix);
    }
    if (radices.size() > 1 && radices.front() == 4 && radices.back() == 2) {
      radices.front() = 8;
      radices.pop_back();
    }
    if (radices.empty()) radices.push_back(1);
    return radices;
  }

  /// Calls `butterfly(radix, i, part)` for each of the first pass, whose blocks are `part` apart.
  template <class Butterfly>
  void for_first_butterflies(const Butterfly& butterfly) {
    Target::template in_parts<V>([&](std::size_t first, std::size_t end) {
      with_radix<4, 8, 3, 5, 2, 1>(levels_[0].radix, [&, butterfly](auto radix) {
        const std::size_t part = blocks_ / radix;
        for (std::size_t i = first * part / kLoopParts, stop = end * part / kLoopParts; i < stop;
             ++i)
          butterfly(radix, i, part);
      });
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

}  // namespace gkdv::simd
