#include "model/flux_table.hpp"

#include "spectral/butterflies.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <initializer_list>
#include <limits>
#include <mutex>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>

namespace gkdv {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kNoFlux = std::numeric_limits<double>::quiet_NaN();
/// A piece's place is the exponent and four more bits of |w| / unit + 1.
constexpr int kDroppedBits = 48;
constexpr std::uint64_t kFirstPlace = std::uint64_t{1023} << 4;
constexpr int kOctavesBelowHeight = 36;
constexpr std::size_t kMostPlaces = std::size_t{16} * (kOctavesBelowHeight + 28);
constexpr std::size_t kMostHalves = 1 << 15;
constexpr int kMostHalvings = 50;

double edge(std::size_t place) {
  return std::bit_cast<double>((kFirstPlace + place) << kDroppedBits) - 1;
}

template <class V>
V unaligned(const double* from) {
  V value;
  std::memcpy(&value, from, sizeof(V));
  return value;
}

template <class T, std::size_t Terms>
T polynomial(const std::array<T, Terms>& c, const T& t) {
  static_assert(Terms >= 8);
  const T t2 = t * t;
  return c[0] + c[1] * t + t2 * (c[2] + c[3] * t) +
         t2 * t2 * (c[4] + c[5] * t + t2 * (c[6] + c[7] * t));
}

/// The coefficients of the polynomial through the values at these nodes, by divided differences.
template <std::size_t Terms>
std::array<double, Terms> interpolate(const std::array<double, Terms>& nodes,
                                      std::array<double, Terms> c) {
  for (std::size_t order = 1; order < Terms; ++order) {
    for (std::size_t j = Terms - 1; j >= order; --j)
      c[j] = (c[j] - c[j - 1]) / (nodes[j] - nodes[j - order]);
  }
  for (std::size_t node = Terms - 1; node-- > 0;) {
    for (std::size_t j = node; j + 1 < Terms; ++j) c[j] -= nodes[node] * c[j + 1];
  }
  return c;
}

/// Moves `u` to where f next changes, if it is flat for a `stride` from there. Returns the change.
double climb_stair(const std::function<double(double)>& f, double& u, double stride) {
  constexpr int most_doublings = 60;
  const double level = f(u);
  if (f(u + stride) != level) return 0;
  for (int doubling = 0; doubling < most_doublings && f(u + stride) == level; ++doubling)
    stride *= 2;
  double flat = u;
  u += stride;
  for (int halving = 0; halving < kMostHalvings; ++halving) {
    const double middle = std::midpoint(flat, u);
    (f(middle) == level ? flat : u) = middle;
  }
  return std::fmax(std::abs(f(u) - level), 0);
}

/// Near u = 0, rounding makes 1 - cos(u) a staircase, and a short piece may lie on one stair. This
/// is the height of the stairs beyond `u`, or 0 if there are not two.
double stair_height(const std::function<double(double)>& f, double u, double stride) {
  const double first = climb_stair(f, u, stride);
  return first > 0 ? std::min(first, climb_stair(f, u, stride)) : 0;
}

}  // namespace

FluxTable::FluxTable(std::function<double(double)> flux, double origin, double height)
    : formula_(std::move(flux)),
      origin_(origin),
      constant_(std::isfinite(formula_(origin)) ? formula_(origin) : 0),
      unit_(std::ldexp(
          1.0, std::ilogb(height > 1e-200 && height < 1e200 ? height : 1) - kOctavesBelowHeight)),
      inverse_unit_(1 / unit_) {
  // Round-off is judged by the least rise of f over the waves, and by the noise that short pieces
  // show: 1 - cos(u) has that of 1. The median passes over a piece that has hit a kink.
  double rise = 0;
  std::array<double, 9> noises{};
  for (std::size_t i = 0; i < noises.size(); ++i) {
    const double w = height * (i % 2 == 0 ? 0.1037 : -0.1037) * static_cast<double>(i + 1);
    const double own = std::abs(formula_(origin + w) - constant_);
    if (std::isfinite(own) && own > 0) rise = rise > 0 ? std::min(rise, own) : own;
    const double miss = fit(w, std::ldexp(unit_, kOctavesBelowHeight - 9)).miss;
    noises[i] = std::max(std::isfinite(miss) ? miss : 0,
                         stair_height(formula_, origin + w, std::ldexp(w, -20)) / 2);
  }
  std::ranges::sort(noises);
  least_rounding_ = 4 * kEpsilon * rise + 8 * noises[5] + 1e-300;
  pieces_.reserve(2 * kMostPlaces);
  halved_.reserve(kMostHalves + 2);
  halved_.emplace_back().coefficients.fill(kNoFlux);
}

FluxTable::Fit FluxTable::fit(double centre, double half) const {
  static const auto nodes = [] {
    std::array<double, kTerms> chebyshev{};
    for (std::size_t j = 0; j < kTerms; ++j)
      chebyshev[j] = std::cos(std::numbers::pi * (static_cast<double>(j) + 0.5) / kTerms);
    return chebyshev;
  }();
  const auto at = [&](double t) { return formula_(origin_ + (centre + half * t)) - constant_; };
  std::array<double, kTerms> values{};
  std::ranges::transform(nodes, values.begin(), at);
  Fit result{{interpolate(nodes, values), centre, 1 / half, 0, half},
             0,
             0,
             std::ranges::any_of(values, [](double value) { return std::isfinite(value); })};
  const auto [least, most] = std::ranges::minmax(values);
  const double of_argument =
      (std::abs(origin_) + std::abs(centre)) * (most - least) / std::abs(2 * half);
  result.rounding =
      least_rounding_ + 4 * kEpsilon * (std::abs(constant_) + std::max(most, -least) + of_argument);
  for (const double t : {-1.0, 0.0, 1.0}) {
    const double miss = std::abs(polynomial(result.piece.coefficients, t) - at(t));
    result.miss =
        std::isfinite(miss) && !std::isnan(result.miss) ? std::max(result.miss, miss) : kNoFlux;
  }
  return result;
}

/// `potential` goes from the inner edge of the piece to the outer one.
FluxTable::Piece FluxTable::refine(const Fit& whole, double& potential, int depth) {
  Piece piece = whole.piece;
  if (!(whole.miss <= whole.rounding) && whole.has_values && depth < kMostHalvings) {
    const double quarter = piece.half / 2;
    const std::array fits{fit(piece.centre - quarter, quarter),
                          fit(piece.centre + quarter, quarter)};
    // Halving mends a smooth piece quickly, and leaves a kink in one half. It does not lower noise.
    const bool is_noise =
        whole.miss < 1e4 * whole.rounding && std::min(fits[0].miss, fits[1].miss) > whole.miss / 16;
    if (!is_noise && halved_.size() < kMostHalves) {
      piece.halves = static_cast<std::uint32_t>(halved_.size());
      halved_.resize(halved_.size() + 2);
      for (const std::size_t i : {0U, 1U})
        halved_[piece.halves + i] = refine(fits.at(i), potential, depth + 1);
      return piece;
    }
    // Out of room. No value is better than a wrong one.
    if (!is_noise) piece.coefficients.fill(kNoFlux);
  }
  piece.potential = potential - integral(piece, -1);
  potential = piece.potential + integral(piece, 1);
  return piece;
}

double FluxTable::integral(const Piece& piece, double t) const {
  std::array<double, kTerms> divided{};
  for (std::size_t j = 0; j < kTerms; ++j)
    divided[j] = piece.coefficients[j] * (1 / static_cast<double>(j + 1));
  return piece.half * t * polynomial(divided, t);
}

[[gnu::noinline]] void FluxTable::extend(std::size_t negative, std::size_t places) {
  const std::scoped_lock lock(extending_);
  // This moves no piece, since there is room for all.
  pieces_.resize(std::max(pieces_.size(), 2 * places));
  const double unit = negative != 0 ? -unit_ : unit_;
  for (std::size_t place = known_.at(negative); place < places; known_.at(negative) = ++place) {
    const double half = unit * (edge(place + 1) - edge(place)) / 2;
    pieces_[2 * place + negative] =
        refine(fit(unit * edge(place) + half, half), outer_potential_.at(negative), 0);
  }
}

const FluxTable::Piece& FluxTable::find(double w) {
  const std::size_t place =
      (std::bit_cast<std::uint64_t>(std::abs(w) * inverse_unit_ + 1) >> kDroppedBits) - kFirstPlace;
  if (place >= kMostPlaces) return halved_[0];
  const std::size_t negative = w < 0 ? 1 : 0;
  if (place >= known_[negative]) extend(negative, place + 1);
  const Piece* piece = &pieces_[2 * place + negative];
  while (piece->halves != 0)
    piece = &halved_[piece->halves + (std::abs(w) >= std::abs(piece->centre) ? 1 : 0)];
  return *piece;
}

void FluxTable::flux(std::span<double> values) {
  if (values.size() % simd::width() == 0) return evaluate(values);
  for (double& w : values) {
    const Piece& piece = find(w);
    w = w == 0 ? 0 : polynomial(piece.coefficients, (w - piece.centre) * piece.inverse_half);
  }
}

void FluxTable::potential(std::span<double> values) {
  if (values.size() % simd::width() == 0) return evaluate(values, values.data());
  for (double& w : values) {
    const Piece& piece = find(w);
    w = w == 0 ? 0 : piece.potential + integral(piece, (w - piece.centre) * piece.inverse_half);
  }
}

template <class V>
void FluxTable::find_all(const V& w, const Piece** pieces) {
  using Places = simd::Bits<V>;
  const Places bits = reinterpret_cast<Places>(simd::abs(w) * inverse_unit_ + 1) >> kDroppedBits;
  const Places places = 2 * (bits - std::int64_t{kFirstPlace}) - (w < 0);
  const auto known = [&](std::size_t negative) {
    return Places{} + static_cast<std::int64_t>(2 * known_[negative]);
  };
  std::uint32_t halves = 1;
  if (simd::greatest(places - (w < 0 ? known(1) : known(0))) < 0) {
    halves = 0;
    const Piece* const first = pieces_.data();
    simd::unrolled<simd::kWidth<V>>(
        [&](auto lane) { halves |= (pieces[lane] = first + places[lane()])->halves; });
  }
  for (std::size_t lane = 0; halves != 0 && lane < simd::kWidth<V>; ++lane)
    pieces[lane] = &find(w[lane]);
}

template <class V>
void FluxTable::evaluate_in(const Piece* const* pieces, std::size_t i, double* values,
                            double* potentials, double* derivatives) {
  constexpr std::size_t width = simd::kWidth<V>;
  // Each lane has its own piece, so their numbers are read in rows, and turned.
  std::array<V, 16> c;
  simd::unrolled<(kTerms + 4 + width - 1) / width>([&](auto part) {
    std::array<simd::Complex<V>, width> rows;
    simd::unrolled<width>(
        [&](auto lane) { rows[lane].re = reinterpret_cast<const V*>(pieces[lane])[part]; });
    simd::transpose(rows);
    simd::unrolled<width>([&](auto row) { c[part * width + row] = rows[row].re; });
  });
  const auto &centre = c[kTerms], &inverse_half = c[kTerms + 1], &at_centre = c[kTerms + 2],
             &half = c[kTerms + 3];
  const auto put = [i](double* to, const V& value) { std::memcpy(to + i, &value, sizeof(V)); };
  const V w = unaligned<V>(values + i);
  const V t = (w - centre) * inverse_half;
  put(values, w == 0 ? V{} : polynomial(c, t));
  if (derivatives != nullptr) {
    std::array<V, kTerms> derived{};
    simd::unrolled<kTerms - 1>([&](auto j) { derived[j] = (j + 1.0) * c[j + 1]; });
    put(derivatives, inverse_half * polynomial(derived, t));
  }
  if (potentials == nullptr) return;
  simd::unrolled<kTerms>([&](auto j) { c[j] *= 1.0 / (j + 1); });
  put(potentials, w == 0 ? V{} : at_centre + half * t * polynomial(c, t));
}

void FluxTable::evaluate(std::span<double> values, double* potentials, double* derivatives) {
  simd::run([&]<class V>() {
    // Two short loops keep the processor busier than one long chain of work.
    std::array<const Piece*, 128> pieces;
    for (std::size_t start = 0; start < values.size(); start += pieces.size()) {
      const std::size_t count = std::min(pieces.size(), values.size() - start);
      for (std::size_t i = 0; i < count; i += simd::kWidth<V>)
        find_all(unaligned<V>(&values[start + i]), &pieces[i]);
      for (std::size_t i = 0; i < count; i += simd::kWidth<V>)
        evaluate_in<V>(&pieces[i], start + i, values.data(), potentials, derivatives);
    }
  });
}

}  // namespace gkdv
