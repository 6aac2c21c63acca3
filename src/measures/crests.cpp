#include "measures/crests.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <span>
#include <utility>

#include "measures/crest_rounding.hpp"
#include "measures/taylor.hpp"

namespace gkdv {
namespace {

constexpr std::size_t kSide = kSideOfStencil;
constexpr std::size_t kStencil = 2 * kSide + 1;
using Polynomial = std::array<double, kStencil>;

/// Between grid points a crest rises by at most this part of its second difference. The shortest
/// wave gives pi^2 / 32.
constexpr double kMostRise = 0.35;
/// Crests that a symmetry makes equal differ by up to this part of the range, after a derivative or
/// many steps. So many are tried for being equal to the highest.
constexpr double kEqualCrests = 1e-12;
constexpr int kMostTriedAsEqual = 8;
/// The grid's own error is at least this times the spectral tail. Crests that close are as good as
/// equal.
constexpr double kErrorPerTail = 0.1;
/// A train of waves has thousands of crests that are nearly equal, and each polish takes a pass
/// over the modes. So after so many, each doubles the tolerance, if there is one.
constexpr int kPolishesAtTolerance = 16;

constexpr int kMostIterations = 8;
/// At a kink, two rounds gain a factor 8 in its place. Some more may move along a flank.
constexpr int kMostRounds = 40;

/// The coefficients of each point's Lagrange polynomial.
const std::array<Polynomial, kStencil> kLagrange = [] {
  std::array<Polynomial, kStencil> basis{};
  for (std::size_t own = 0; own < kStencil; ++own) {
    Polynomial& product = basis[own] = {1};
    for (std::size_t other = 0; other < kStencil; ++other) {
      const double root = static_cast<double>(other) - kSide;
      const double gap = static_cast<double>(own) - static_cast<double>(other);
      for (std::size_t power = kStencil; other != own && power-- > 0;)
        product[power] = ((power > 0 ? product[power - 1] : 0) - root * product[power]) / gap;
    }
  }
  return basis;
}();

/// Through a stencil's values times `sign`, less the middle one.
Polynomial interpolant(const double* values, double sign) {
  Polynomial local{};
  for (std::size_t j = 0; j < kStencil; ++j) {
    const double rise = sign * (values[j] - values[kSide]);
    for (std::size_t power = 0; power < kStencil; ++power)
      local[power] += rise * kLagrange[j][power];
  }
  return local;
}

/// About the most that the local polynomial errs by: the next term, guessed from its last two.
double error_of(const Polynomial& local) {
  constexpr double safety = 4;
  constexpr double side_factorial = 40320;
  return safety * side_factorial * side_factorial / kStencil *
         (std::abs(local[kStencil - 1]) + std::abs(local[kStencil - 2]) / (kStencil - 1));
}

struct Top {
  double place = 0;
  double value = 0;
};

/// Newton's method from 0, for a maximum within 1 of it.
Top top_of(const Polynomial& coefficients) {
  constexpr double longest_move = 0.5;
  constexpr double settled = 1e-7;
  Top top;
  for (int iteration = 0;; ++iteration) {
    double value = 0, slope = 0, half_curvature = 0;
    for (std::size_t power = kStencil; power-- > 0;) {
      half_curvature = half_curvature * top.place + slope;
      slope = slope * top.place + value;
      value = value * top.place + coefficients[power];
    }
    if (!(half_curvature < 0) || iteration == kMostIterations) return {top.place, value};
    const double move = std::clamp(-slope / (2 * half_curvature), -longest_move, longest_move);
    if (std::abs(move) < settled) return {top.place + move, value + slope * move / 2};
    top.place = std::clamp(top.place + move, -1.0, 1.0);
  }
}

}  // namespace

LocalValues local_values(FourierSeries& series) {
  return [&series](double x, double h, Stencil& values) {
    Taylor u;
    series.derivatives_at(x, u.derivatives);
    const double at_middle = std::exchange(u.derivatives[0], 0);
    u.about_zero(h / series.grid().spacing(), 0, values);
    return at_middle;
  };
}

Crest polished(const LocalValues& function, double sign, double x, double spacing,
               double rounding) {
  const double widest = kReachOfStencil * spacing / kSide;
  double h = widest;
  for (int round = 1;; ++round) {
    Stencil values;
    const double level = function(x, h, values);
    const double* highest =
        std::ranges::max_element(values, {}, [&](double value) { return sign * value; });
    if (sign * (*highest - values[kSide]) > rounding && round < kMostRounds) {
      x += h * (static_cast<double>(highest - values.data()) - kSide);
      continue;
    }
    const Polynomial local = interpolant(values.data(), sign);
    if (error_of(local) <= rounding || round >= kMostRounds) {
      // At a kink the polynomial overshoots, and the value itself is right to rounding.
      const Top top = h == widest ? top_of(local) : Top();
      return {level + (values[kSide] + sign * top.value), x + h * top.place};
    }
    h /= kSide;
  }
}

CrestFinder::CrestFinder(const Grid& grid, Transform& transform)
    : grid_(grid), transform_(transform), padded_(transform.layout().points + 2 * kSide) {
  candidates_.reserve(transform.layout().points);
}

void CrestFinder::take(const Field& values, double tolerance) {
  pad(values);
  on_grid_ = range_of(transform_, values);
  rounding_ = kEqualHeights * on_grid_.peak();
  tolerance_ = tolerance * on_grid_.width();
  if (grid_.margin == 0) return;
  Range interior;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (grid_.is_interior(grid_.x(transform_.layout().first_point + static_cast<std::int64_t>(i))))
      interior.add(values[i]);
  }
  on_grid_ = over_ranks(transform_, interior);
}

void CrestFinder::pad(const Field& values) {
  std::ranges::copy(values.values(), padded_.begin() + kSide);
  // Each rank shows the values at its two ends, as pairs of point and value.
  std::array<double, 4 * kSide> ends{};
  const std::size_t count = std::min(values.size(), 2 * kSide);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t place = i < kSide ? i : values.size() - count + i;
    ends[2 * i] = static_cast<double>(transform_.layout().first_point) + static_cast<double>(place);
    ends[2 * i + 1] = values[place];
  }
  transform_.visit_blocks(std::span(ends).first(2 * count), [this](auto pairs) {
    const std::int64_t n = grid_.n;
    for (std::size_t i = 0; i < pairs.size(); i += 2) {
      std::int64_t place =
          std::llround(pairs[i]) - transform_.layout().first_point + std::int64_t{kSide};
      while (place >= n) place -= n;
      for (place += place < 0 ? n : 0; place < std::ssize(padded_); place += n)
        padded_[static_cast<std::size_t>(place)] = pairs[i + 1];
    }
  });
}

void CrestFinder::find_candidates(double sign, double on_grid) {
  candidates_.clear();
  bool has_level_one = false;
  const double least = on_grid - rounding_;
  const std::span<const double> values = padded_;
  for (std::size_t i = 0; i + 2 * kSide < values.size(); ++i) {
    const double* u = &values[i + kSide];
    const double height = sign * u[0];
    const double most = height + kMostRise * sign * (2 * u[0] - u[-1] - u[1]);
    if (most < least) [[likely]]
      continue;
    if (height < sign * u[-1] || height < sign * u[1]) continue;
    const double point =
        static_cast<double>(transform_.layout().first_point) + static_cast<double>(i);
    if (!grid_.is_interior(x_of(point - 1)) && !grid_.is_interior(x_of(point + 1))) continue;
    // Where the function is level, its noise has a crest at every other point.
    if (most <= on_grid + rounding_ && std::exchange(has_level_one, true)) continue;

    const Polynomial local = interpolant(&padded_[i], sign);
    const Top top = top_of(local);
    candidates_.push_back({height + top.value + error_of(local), point, top.place});
  }
}

/// Of all ranks' candidates.
double CrestFinder::highest_bound() {
  double highest = Candidate().height;
  for (const Candidate& one : candidates_) raise_to(highest, one.height);
  transform_.reduce({}, {&highest, 1});
  return highest;
}

/// Of all ranks' candidates that may be so high.
std::optional<CrestFinder::Candidate> CrestFinder::take_leftmost(double least) {
  const auto own =
      std::ranges::find_if(candidates_, [&](const Candidate& one) { return one.height >= least; });
  const auto none = static_cast<double>(grid_.n);
  double negated = own != candidates_.end() ? -own->point : -none;
  transform_.reduce({}, {&negated, 1});
  if (-negated == none) return std::nullopt;
  Candidate found{.point = -negated};
  if (own != candidates_.end() && own->point == found.point) {
    found.offset = own->offset;
    candidates_.erase(own);
  }
  transform_.reduce({&found.offset, 1}, {});
  return found;
}

/// One that turns out to lie in the layer gets no height.
CrestFinder::Candidate CrestFinder::polish(const LocalValues& function, double sign,
                                           const Candidate& rough) const {
  const auto [u, x] =
      polished(function, sign, x_of(rough.point + rough.offset), grid_.spacing(), rounding_);
  if (grid_.margin > 0 && !grid_.is_interior(x)) return {.point = static_cast<double>(grid_.n)};
  return {sign * u, rough.point, (x - x_of(rough.point)) / grid_.spacing()};
}

/// The highest point may lie at an edge of the interior.
CrestFinder::Candidate CrestFinder::higher_edge(const LocalValues& function, double sign) const {
  Candidate best;
  if (grid_.margin == 0) return best;
  for (const double x : {grid_.xmin + grid_.margin, grid_.xmax - grid_.margin}) {
    Stencil values;
    const double level = function(x, 0, values);
    const double height = sign * (level + values[kSide]);
    if (height > best.height + rounding_) best = {height, (x - grid_.xmin) / grid_.spacing()};
  }
  return best;
}

Crest CrestFinder::highest(const LocalValues& function, double sign) {
  const double on_grid = sign > 0 ? on_grid_.most : -on_grid_.least;
  find_candidates(sign, on_grid);
  Candidate best = higher_edge(function, sign);
  const double equal = rounding_ + kEqualCrests * on_grid_.width();
  double highest = best.height;
  const auto consider = [&](const Candidate& rough) {
    const Candidate exact = polish(function, sign, rough);
    if (exact.height > highest + equal ||
        (exact.height >= highest - equal && exact.point < best.point))
      best = exact;
    raise_to(highest, exact.height);
  };
  // All that may be higher, and then those to the left that may be as high.
  double tolerance = tolerance_;
  int polishes = 0;
  for (double bound = highest_bound(); bound > highest + rounding_ + tolerance;
       bound = highest_bound()) {
    consider(take_leftmost(bound - rounding_).value_or(Candidate()));
    if (++polishes > kPolishesAtTolerance) tolerance *= 2;
  }
  for (int tried = 0; tried < kMostTriedAsEqual; ++tried) {
    const std::optional<Candidate> rough = take_leftmost(highest - equal);
    if (!rough || rough->point > best.point) break;
    consider(*rough);
  }
  const auto n = static_cast<double>(grid_.n);
  const double place =
      best.point + (best.point > 0 || std::abs(best.offset) > kAtLeftEnd ? best.offset : 0);
  return {sign * (highest > on_grid + rounding_ ? highest : on_grid),
          x_of(place - n * std::floor(place / n))};
}

WaveExtremes::WaveExtremes(const Model& model)
    : model_(model),
      series_(model),
      finder_({model.grid().xmin, model.grid().xmax, model.grid().n}, model.transform()) {}

std::array<Crest, 2> WaveExtremes::of(const Solution& solution) {
  series_.take(solution.hat);
  finder_.take(solution.u, kErrorPerTail * spectral_tail(model_, solution));
  return {finder_.highest(local_values(series_), -1), finder_.highest(local_values(series_), 1)};
}

}  // namespace gkdv
