#pragma once

// Kernels are written once, for a vector type V, and compiled for each instruction set.
// One binary thus runs on any node and uses the widest vectors that it finds there.

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string_view>
#include <type_traits>
#include <utility>

#include "base/field.hpp"
#include "base/thread_pool.hpp"

// A kernel gets an instruction set by being inlined whole. Clang would flatten one level alone, and
// then look for a returned vector in the wrong registers. Its ordinary inlining checks for that.
#if defined(__clang__)
#define GKDV_FLATTEN
#else
#define GKDV_FLATTEN [[gnu::flatten]]
#endif

namespace gkdv::simd {

enum class Level { baseline, avx2, avx512 };

/// The widest level of this processor, or a narrower one named in GKDV_SIMD.
Level level();
std::string_view level_name();
/// The doubles in its vectors.
inline std::size_t width() { return std::size_t{2} << static_cast<int>(level()); }

using Vector2 = double __attribute__((vector_size(16)));
using Vector4 = double __attribute__((vector_size(32)));
using Vector8 = double __attribute__((vector_size(64)));

using Floats2 = float __attribute__((vector_size(8)));
using Floats4 = float __attribute__((vector_size(16)));
using Floats8 = float __attribute__((vector_size(32)));
using Floats16 = float __attribute__((vector_size(64)));

template <class V>
using Scalar = std::remove_cvref_t<decltype(V{}[0])>;

/// As many floats as V has doubles.
template <class V>
using Narrow = std::conditional_t<sizeof(V) == 16, Floats2,
                                  std::conditional_t<sizeof(V) == 32, Floats4, Floats8>>;

template <class V>
inline constexpr std::size_t kWidth = sizeof(V) / sizeof(Scalar<V>);

template <class Kernel>
GKDV_FLATTEN void run_baseline(const Kernel& kernel) {
  kernel.template operator()<Vector2>();
}

#if defined(__x86_64__)
template <class Kernel>
GKDV_FLATTEN [[gnu::target("avx2,fma")]] void run_avx2(const Kernel& kernel) {
  kernel.template operator()<Vector4>();
}

template <class Kernel>
GKDV_FLATTEN [[gnu::target("avx512f,avx512dq,avx512vl,avx2,fma")]] void run_avx512(
    const Kernel& kernel) {
  kernel.template operator()<Vector8>();
}
#endif

/// Calls `kernel<V>()` with the widest vector type.
template <class Kernel>
void run(const Kernel& kernel) {
#if defined(__x86_64__)
  const Level widest = level();
  if (widest == Level::avx512) return run_avx512(kernel);
  if (widest == Level::avx2) return run_avx2(kernel);
#endif
  run_baseline(kernel);
}

/// Calls `kernel<V, F>()` with the widest vectors of doubles and of floats. Single precision has no
/// kernels for the baseline.
template <class Kernel>
void run_singles(const Kernel& kernel) {
#if defined(__x86_64__)
  if (level() == Level::avx512)
    return run_avx512([&]<class V>() { kernel.template operator()<V, Floats16>(); });
  run_avx2([&]<class V>() { kernel.template operator()<V, Floats8>(); });
#else
  kernel.template operator()<Vector2, Floats4>();
#endif
}

/// While it lives, this thread treats denormal numbers as zero. Pulse tails reach them, and they
/// are slow.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  unsigned saved_ = 0;
};

/// Calls `loop(first, end)` for the `kLoopParts` parts of a loop: for all at once, or for some on
/// each thread. It must not throw. Threads share loops only within a step, which flushes denormals.
template <class Loop>
void in_parts(const Loop& loop) {
  if (!ThreadPool::shares_loops()) return loop(std::size_t{0}, kLoopParts);
  ThreadPool::share(
      [](const void* shared, std::size_t first, std::size_t end) noexcept {
        const FlushDenormals flush;
        (*static_cast<const Loop*>(shared))(first, end);
      },
      &loop);
}

/// Where a part of an array begins. No vector, of floats either, lies in two.
constexpr std::size_t start_of_part(std::size_t part, std::size_t size) {
  return part == kLoopParts ? size : size / (2 * kLanes * kLoopParts) * (2 * kLanes) * part;
}

/// Calls `body<V>(i)` for each vector of an array of `size` elements, in any order.
template <class Body>
void for_each(std::size_t size, const Body& body) {
  in_parts([&](std::size_t first, std::size_t end) {
    run([&, from = start_of_part(first, size), to = start_of_part(end, size)]<class V>() {
      for (std::size_t i = from; i < to; i += kWidth<V>) body.template operator()<V>(i);
    });
  });
}

/// Sums over a grid, and the greatest of some sizes.
template <std::size_t Count>
struct Totals {
  std::array<double, Count> sums{};
  double largest = 0;
};

/// Joins the totals that `of_part(from, to)` gives for the parts of an array. A NaN is never lost.
template <std::size_t Count, class OfPart>
Totals<Count> total_over(std::size_t size, const OfPart& of_part) {
  // Threads share no grid with fewer modes.
  if (size < kLeastSharedPoints / 2) return of_part(std::size_t{0}, size);
  struct alignas(64) Part : Totals<Count> {};
  std::array<Part, kLoopParts> parts;
  in_parts([&](std::size_t first, std::size_t end) {
    for (std::size_t part = first; part < end; ++part)
      parts[part] = {of_part(start_of_part(part, size), start_of_part(part + 1, size))};
  });
  Totals<Count> all;
  for (const Part& part : parts) {
    for (std::size_t i = 0; i < Count; ++i) all.sums[i] += part.sums[i];
    if (part.largest > all.largest || std::isnan(part.largest)) all.largest = part.largest;
  }
  return all;
}

/// The same with `kernel<V>(from, to)`, for the widest vector type.
template <std::size_t Count, class Kernel>
Totals<Count> total(std::size_t size, const Kernel& kernel) {
  return total_over<Count>(size, [&](std::size_t from, std::size_t to) {
    Totals<Count> part;
    run([&]<class V>() { part = kernel.template operator()<V>(from, to); });
    return part;
  });
}

/// Calls `body(i)` for i from 0 to Count - 1, with each i a constant.
template <std::size_t Count, class Body>
void unrolled(const Body& body) {
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    (body(std::integral_constant<std::size_t, I>()), ...);
  }
  (std::make_index_sequence<Count>());
}

template <class V>
struct Complex {
  V re{};
  V im{};

  friend Complex operator+(const Complex& a, const Complex& b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend Complex operator-(const Complex& a, const Complex& b) {
    return {a.re - b.re, a.im - b.im};
  }
  friend Complex operator*(const V& a, const Complex& b) { return {a * b.re, a * b.im}; }
  friend Complex operator*(double a, const Complex& b) { return {a * b.re, a * b.im}; }
  friend Complex operator*(const Complex& a, const Complex& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  Complex& operator+=(const Complex& other) { return *this = *this + other; }
  Complex& operator-=(const Complex& other) { return *this = *this - other; }
};

/// c + a b, written so that it takes four fused operations.
template <class V>
Complex<V> plus_product(const Complex<V>& c, const Complex<V>& a, const Complex<V>& b) {
  return {c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}

/// c - a b
template <class V>
Complex<V> less_product(const Complex<V>& c, const Complex<V>& a, const Complex<V>& b) {
  return {c.re - a.re * b.re + a.im * b.im, c.im - a.re * b.im - a.im * b.re};
}

template <class V>
Complex<V> times_i(const Complex<V>& a) {
  return {-a.im, a.re};
}

template <class V>
Complex<V> conj(const Complex<V>& a) {
  return {a.re, -a.im};
}

/// Re(conj(a) b): one mode's share of an inner product.
template <class V>
V dot(const Complex<V>& a, const Complex<V>& b) {
  return a.re * b.re + a.im * b.im;
}

template <class V>
using Bits = decltype(V{} < V{});

namespace detail {

template <auto Lane, class V, std::size_t... I>
V shuffle(const V& a, const V& b, std::index_sequence<I...> /*lanes*/) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Lane(I)...);
#else
  return __builtin_shuffle(a, b, Bits<V>{Lane(I)...});
#endif
}

template <std::size_t Part>
constexpr int unzip(std::size_t i) {
  return static_cast<int>(2 * i + Part);
}

template <std::size_t Width, std::size_t Half>
constexpr int zip(std::size_t i) {
  return static_cast<int>(i / 2 + i % 2 * Width + Half * Width / 2);
}

template <std::size_t Distance>
constexpr int partner(std::size_t i) {
  return static_cast<int>(i ^ Distance);
}

}  // namespace detail

template <class V>
V load(const Field& field, std::size_t i) {
  return *reinterpret_cast<const V*>(field.data() + i);
}

/// With `filler` in place of the padding.
template <class V>
V load(const Field& field, std::size_t i, double filler) {
  V value = load<V>(field, i);
  if (i + kWidth < V >> field.size()) {
    for (std::size_t lane = field.size() - i; lane < kWidth<V>; ++lane) value[lane] = filler;
  }
  return value;
}

template <class V>
void store(Field& field, std::size_t i, const V& value) {
  *reinterpret_cast<V*>(field.data() + i) = value;
}

template <class V>
Complex<V> load(const Spectrum& spectrum, std::size_t i) {
  const V* halves = reinterpret_cast<const V*>(spectrum.data() + i);
  constexpr std::make_index_sequence<kWidth<V>> lanes;
  return {detail::shuffle<detail::unzip<0>>(halves[0], halves[1], lanes),
          detail::shuffle<detail::unzip<1>>(halves[0], halves[1], lanes)};
}

template <class V>
void store(Spectrum& spectrum, std::size_t i, const Complex<V>& value) {
  V* halves = reinterpret_cast<V*>(spectrum.data() + i);
  constexpr std::make_index_sequence<kWidth<V>> lanes;
  halves[0] = detail::shuffle<detail::zip<kWidth<V>, 0>>(value.re, value.im, lanes);
  halves[1] = detail::shuffle<detail::zip<kWidth<V>, 1>>(value.re, value.im, lanes);
}

/// The same, with the modes in the order of lanes that takes the fewest instructions. A kernel must
/// keep to one order, also for the real numbers that go with the modes.
namespace shuffled {

template <std::size_t Width, std::size_t Part>
constexpr int pair_lane(std::size_t i) {
  return static_cast<int>(i % 2 * Width + i / 2 * 2 + Part);
}

template <std::size_t Width>
constexpr int mode_in(std::size_t lane) {
  return static_cast<int>(lane / 2 + lane % 2 * Width / 2);
}

template <class V>
V load(const Field& field, std::size_t i) {
  const V values = simd::load<V>(field, i);
  return detail::shuffle<mode_in<kWidth<V>>>(values, values, std::make_index_sequence<kWidth<V>>());
}

template <class V>
Complex<V> load(const Spectrum& spectrum, std::size_t i) {
  const V* halves = reinterpret_cast<const V*>(spectrum.data() + i);
  constexpr std::make_index_sequence<kWidth<V>> lanes;
  return {detail::shuffle<pair_lane<kWidth<V>, 0>>(halves[0], halves[1], lanes),
          detail::shuffle<pair_lane<kWidth<V>, 1>>(halves[0], halves[1], lanes)};
}

template <class V>
void save(Spectrum& spectrum, std::size_t i, const Complex<V>& value) {
  V* halves = reinterpret_cast<V*>(spectrum.data() + i);
  constexpr std::make_index_sequence<kWidth<V>> lanes;
  halves[0] = detail::shuffle<pair_lane<kWidth<V>, 0>>(value.re, value.im, lanes);
  halves[1] = detail::shuffle<pair_lane<kWidth<V>, 1>>(value.re, value.im, lanes);
}

}  // namespace shuffled

/// As `assign`, but each thread copies the modes that it works on.
inline void copy(const Spectrum& from, Spectrum& to) {
  for_each(from.size(),
           [&]<class V>(std::size_t i) { shuffled::save(to, i, shuffled::load<V>(from, i)); });
}

template <class V>
V abs(const V& value) {
  return reinterpret_cast<V>(reinterpret_cast<Bits<V>>(value) &
                             std::numeric_limits<Scalar<Bits<V>>>::max());
}

/// Joins the lanes in a tree, which takes less time than one after another.
template <std::size_t Distance = 1, class V, class Join>
Scalar<V> fold(const V& value, const Join& join) {
  if constexpr (Distance == kWidth<V>) {
    return value[0];
  } else {
    const V other = detail::shuffle<detail::partner<Distance>>(
        value, value, std::make_index_sequence<kWidth<V>>());
    return fold<2 * Distance>(join(value, other), join);
  }
}

template <class V>
double sum(const V& value) {
  return fold(value, [](const V& a, const V& b) { return a + b; });
}

/// Of `term<V>(i)` over the vectors of an array.
template <class Term>
double sum_of(std::size_t size, const Term& term) {
  const auto of_part = [&]<class V>(std::size_t from, std::size_t to) {
    V terms{};
    for (std::size_t i = from; i < to; i += kWidth<V>) terms += term.template operator()<V>(i);
    return Totals<1>{{sum(terms)}};
  };
  return total<1>(size, of_part).sums[0];
}

template <class V>
Scalar<V> greatest(const V& value) {
  return fold(value, [](const V& a, const V& b) { return a > b ? a : b; });
}

/// A running maximum of absolute values. It compares bit patterns, so a NaN wins and is never lost.
template <class V>
class Largest {
 public:
  void add(const V& value) {
    const auto bits = reinterpret_cast<Bits<V>>(abs(value));
    const auto so_far = bits_;
    bits_ = bits > so_far ? bits : so_far;
  }

  double value() const { return std::bit_cast<Scalar<V>>(greatest(bits_)); }

 private:
  Bits<V> bits_{};
};

}  // namespace gkdv::simd
