#pragma once

// The smallest parts of a Fourier transform, on vectors of doubles or floats.

#include <array>
#include <bit>
#include <cstddef>
#include <numbers>
#include <utility>

#include "spectral/simd.hpp"

namespace gkdv::simd {

/// A plain assignment would go through memory in narrow pieces.
template <class V>
void put(Complex<V>& to, const Complex<V>& from) {
  to.re = from.re;
  to.im = from.im;
}

/// Lane i of the result is lane `Lane(i)` of a and b side by side.
template <auto Lane, class V>
V pick(const V& a, const V& b) {
  return detail::shuffle<Lane>(a, b, std::make_index_sequence<kWidth<V>>());
}

template <std::size_t Width, std::size_t Distance, std::size_t Half>
constexpr int swapped_lane(std::size_t i) {
  return static_cast<int>((i & Distance) != 0 ? Width + i - Distance + Half * Distance
                                              : i + Half * Distance);
}

template <std::size_t Width, std::size_t Half>
constexpr int woven_lane(std::size_t i) {
  return static_cast<int>(i % 2 * Width + i / 4 * 4 + i % 4 / 2 + 2 * Half);
}

/// Takes the even runs of `Distance` lanes into a, and the odd ones into b. It is its own inverse.
template <std::size_t Distance, class V>
void swap_lanes(V& a, V& b) {
  const V even = pick<swapped_lane<kWidth<V>, Distance, 0>>(a, b);
  b = pick<swapped_lane<kWidth<V>, Distance, 1>>(a, b);
  a = even;
}

/// Of vectors with more than W lanes, each run of W is transposed by itself.
template <class V, std::size_t W>
void transpose(std::array<Complex<V>, W>& rows) {
  // Floats have one instruction to weave two vectors, and none to swap single lanes.
  constexpr bool weaves = sizeof(Scalar<V>) == 4;
  unrolled<std::countr_zero(W)>([&](auto round) {
    constexpr std::size_t distance = std::size_t{1} << round;
    unrolled<W>([&](auto i) {
      if constexpr ((i & distance) == 0 && weaves && distance == 1) {
        const Complex<V> a = rows[i], b = rows[i + 1];
        rows[i] = {pick<woven_lane<kWidth<V>, 0>>(a.re, b.re),
                   pick<woven_lane<kWidth<V>, 0>>(a.im, b.im)};
        rows[i + 1] = {pick<woven_lane<kWidth<V>, 1>>(a.re, b.re),
                       pick<woven_lane<kWidth<V>, 1>>(a.im, b.im)};
      } else if constexpr ((i & distance) == 0) {
        swap_lanes<distance>(rows[i].re, rows[i + distance].re);
        swap_lanes<distance>(rows[i].im, rows[i + distance].im);
      }
    });
  });
  if constexpr (weaves)
    unrolled<W / 4>([&](auto i) { std::swap(rows[4 * i + 1], rows[4 * i + 2]); });
}

/// a + i b and a - i b, for `Sign` 1.
template <int Sign, class V>
void turn_pair(Complex<V> a, Complex<V> b, Complex<V>& plus, Complex<V>& minus) {
  (Sign > 0 ? plus : minus) = {a.re - b.im, a.im + b.re};
  (Sign > 0 ? minus : plus) = {a.re + b.im, a.im - b.re};
}

/// x_q = the sum over p of x_p e^(2 pi i Sign p q / R), for R up to 5, or 8. GCC 14 would leave
/// some of these out of a flattened kernel, and so run them on narrow vectors.
template <int Sign, class V, std::size_t R>
[[gnu::always_inline]] inline void dft(std::array<Complex<V>, R>& x) {
  const auto times = [](double factor, const Complex<V>& a) {
    return Complex<V>{static_cast<Scalar<V>>(factor) * a.re, static_cast<Scalar<V>>(factor) * a.im};
  };
  if constexpr (R == 2) {
    x = {x[0] + x[1], x[0] - x[1]};
  } else if constexpr (R == 3) {
    const Complex<V> sum = x[1] + x[2];
    turn_pair<Sign>(x[0] - times(0.5, sum), times(std::numbers::sqrt3 / 2, x[1] - x[2]), x[1],
                    x[2]);
    x[0] += sum;
  } else if constexpr (R == 4) {
    const Complex<V> even = x[0] + x[2], odd = x[1] + x[3];
    turn_pair<Sign>(x[0] - x[2], x[1] - x[3], x[1], x[3]);
    x[0] = even + odd;
    x[2] = even - odd;
  } else if constexpr (R == 5) {
    constexpr double cos1 = 0.30901699437494742410, cos2 = -0.80901699437494742410;
    constexpr double sin1 = 0.95105651629515357212, sin2 = 0.58778525229247312917;
    const Complex<V> a = x[1] + x[4], b = x[2] + x[3], c = x[1] - x[4], d = x[2] - x[3];
    turn_pair<Sign>(x[0] + times(cos1, a) + times(cos2, b), times(sin1, c) + times(sin2, d), x[1],
                    x[4]);
    turn_pair<Sign>(x[0] + times(cos2, a) + times(cos1, b), times(sin2, c) - times(sin1, d), x[2],
                    x[3]);
    x[0] += a + b;
  } else if constexpr (R == 8) {
    std::array even{x[0], x[2], x[4], x[6]}, odd{x[1], x[3], x[5], x[7]};
    dft<Sign>(even);
    dft<Sign>(odd);
    Complex<V> first, third, unused;
    turn_pair<Sign>(odd[1], odd[1], first, unused);
    turn_pair<Sign>(odd[3], odd[3], unused, third);
    constexpr double root = std::numbers::sqrt2 / 2;
    x[0] = even[0] + odd[0];
    x[4] = even[0] - odd[0];
    x[1] = even[1] + times(root, first);
    x[5] = even[1] - times(root, first);
    turn_pair<Sign>(even[2], odd[2], x[2], x[6]);
    x[3] = even[3] - times(root, third);
    x[7] = even[3] + times(root, third);
  }
}

/// a times the root w, or for `Sign` 1 times its conjugate.
template <int Sign, class V, class Root>
Complex<V> twiddled(const Complex<V>& a, const Root& w) {
  if constexpr (Sign < 0) return {a.re * w.re - a.im * w.im, a.im * w.re + a.re * w.im};
  return {a.re * w.re + a.im * w.im, a.im * w.re - a.re * w.im};
}

/// Twiddles and then transforms, or for `Sign` 1 undoes that. `roots` are those of x_1 onwards.
template <int Sign, class V, std::size_t R, class Root>
void butterfly(std::array<Complex<V>, R>& x, const Root* roots) {
  if constexpr (Sign > 0) dft<Sign>(x);
  unrolled<R - 1>([&](auto p) { x[p + 1] = twiddled<Sign>(x[p + 1], roots[p]); });
  if constexpr (Sign < 0) dft<Sign>(x);
}

}  // namespace gkdv::simd
