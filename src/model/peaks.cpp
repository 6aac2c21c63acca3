#include "model/peaks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <utility>

namespace gkdv {
namespace {

constexpr int kFinerForPeaks = 2;
/// Between points a peak rises by at most this part of its second difference, even at a kink.
constexpr double kMostRiseOfPeak = 0.5;
/// Of many peaks that may be equal, so many more than are asked for are polished.
constexpr std::size_t kSparePeaks = 12;
/// Heights that differ by less than this part of their size are the same.
constexpr double kEqualHeights = 16 * std::numeric_limits<double>::epsilon();
/// A ripple below this part of the waves' height is left by the iteration, and is no crest.
constexpr double kLeastCrest = 1e-10;
/// So many points are ruled out at once.
constexpr std::size_t kPointsOfStretch = 64;

/// Whether no peak in the stretch from `first` can reach `top`. At the ends, that is not known.
bool stays_below(const Field& values, std::size_t first, double sign, double top) {
  if (first == 0 || first + kPointsOfStretch >= values.size()) return false;
  double most = 0;
  simd::run([&]<class V>() {
    V highest = sign * values[first] + V{};
    for (std::size_t i = first; i < first + kPointsOfStretch; i += simd::kWidth<V>) {
      const V middle = simd::load<V>(values, i);
      V left, right;  // unaligned
      std::memcpy(&left, values.data() + i - 1, sizeof left);
      std::memcpy(&right, values.data() + i + 1, sizeof right);
      const V reach = sign * (middle + kMostRiseOfPeak * (2 * middle - left - right));
      highest = reach > highest ? reach : highest;
    }
    most = simd::greatest(highest);
  });
  return most < top;
}

/// About the height between the trough and the crest of a cubic with these derivatives, if it had
/// them. It is the same for any unit of length.
double gap_of_inflection(double slope, double third) {
  return std::abs(slope) * std::sqrt(std::abs(slope / third));
}

/// Both ends are NaN if some value is not finite.
Range range_within(const Field& values) {
  Range range{kNoValue, kNoValue};
  simd::run([&]<class V>() {
    V least = values[0] + V{}, most = least, total{};
    for (std::size_t i = 0; i < values.size(); i += simd::kWidth<V>) {
      const V value = simd::load<V>(values, i, values[0]);
      least = value < least ? value : least;
      most = value > most ? value : most;
      total += value;
    }
    if (std::isfinite(simd::sum(total))) range = {-simd::greatest(-least), simd::greatest(most)};
  });
  return range;
}

}  // namespace

void PeakFinder::prepare(const FieldFormula& formula) {
  sampler_.prepare(formula, kFinerForPeaks);
  peaks_.reserve(static_cast<std::size_t>(kFinerForPeaks * sampler_.grid().n));
  crests_.reserve(peaks_.capacity());
  inflections_.reserve(peaks_.capacity());
}

double PeakFinder::x_of(double point) const {
  return sampler_.grid().xmin + point * sampler_.grid().spacing() / kFinerForPeaks;
}

/// At the top of a parabola through three points.
PeakFinder::Peak PeakFinder::peak_at(const Field& values, std::size_t point, double sign) {
  const double left = sign * values[(point > 0 ? point : values.size()) - 1];
  const double middle = sign * values[point];
  const double right = sign * values[point + 1 < values.size() ? point + 1 : 0];
  const double bend = 2 * middle - left - right;
  const bool is_top = middle >= left && middle >= right;
  return {static_cast<double>(point) + (is_top && bend > 0 ? (right - left) / (2 * bend) : 0),
          middle, is_top ? middle + kMostRiseOfPeak * bend : kNoValue};
}

PeakFinder::Peak PeakFinder::edge_near(const FieldFormula& formula, double sign, double x) {
  const Grid& grid = sampler_.grid();
  const double edge = std::clamp(x, grid.xmin + grid.margin, grid.xmax - grid.margin);
  const double height = sign * sampler_.at(formula, edge);
  return {kFinerForPeaks * (edge - grid.xmin) / grid.spacing(), height, height, true};
}

bool PeakFinder::may_be_interior(const Peak& peak) const {
  return sampler_.grid().is_interior(x_of(peak.point - 1)) ||
         sampler_.grid().is_interior(x_of(peak.point + 1));
}

Crest PeakFinder::highest(const FieldFormula& formula, double sign) {
  const Field& values = sampler_.on_grid(formula, kFinerForPeaks).values;
  const auto [lowest, highest] = range_within(values);
  double top = sign > 0 ? highest : -lowest;
  if (std::isnan(top)) return {kNoValue, kNoValue};
  peaks_.clear();
  if (const Grid& grid = sampler_.grid(); grid.margin > 0) {
    peaks_ = {edge_near(formula, sign, grid.xmin), edge_near(formula, sign, grid.xmax)};
    top = std::max(peaks_[0].least, peaks_[1].least);
    for (std::size_t point = 0; point < values.size(); ++point) {
      if (grid.is_interior(x_of(static_cast<double>(point)))) raise_to(top, sign * values[point]);
    }
  }
  for (std::size_t first = 0; first < values.size(); first += kPointsOfStretch) {
    if (stays_below(values, first, sign, top)) continue;
    for (std::size_t point = first; point < std::min(first + kPointsOfStretch, values.size());
         ++point) {
      if (const Peak peak = peak_at(values, point, sign); peak.most >= top && may_be_interior(peak))
        peaks_.push_back(peak);
    }
  }
  return ranked(formula, sign, 1);
}

/// The grid's ripples are about as high as its last modes together.
double PeakFinder::noise_of_crests(const Range& values) const {
  const WholeSeries& series = sampler_.series();
  double ripple = 0;
  for (std::size_t mode = series.modes() - series.modes() / 10; mode < series.modes(); ++mode)
    ripple += std::abs(series.wave(mode).real()) + std::abs(series.wave(mode).imag());
  return std::min(4 * ripple, values.width() / 100) + kLeastCrest * values.width() +
         kEqualHeights * values.peak();
}

/// From the lowest point once around. A crest counts once u has risen to it, and fallen from it, by
/// more than the noise.
void PeakFinder::find_crests(const FieldFormula& u) {
  const Field& values = sampler_.on_grid(u, kFinerForPeaks).values;
  const auto [lowest, highest] = range_within(values);
  crests_.clear();
  inflections_.clear();
  if (std::isnan(lowest)) return;
  const double noise = noise_of_crests({lowest, highest});
  const auto start = static_cast<std::size_t>(std::ranges::find(values.values(), lowest) -
                                              values.values().begin());
  std::size_t top = start;
  double turn = lowest;  // the extreme since u last turned
  bool is_rising = false;
  for (std::size_t point = start, left = values.size(); left > 0; --left) {
    if (++point == values.size()) point = 0;
    const double value = values[point];
    if (!is_rising) {
      turn = std::min(turn, value);
      is_rising = value > turn + noise;
    }
    if (!is_rising) continue;
    if (value > turn) {
      turn = value;
      top = point;
    } else if (value < turn - noise) {
      if (const Peak peak = peak_at(values, top, 1); sampler_.grid().is_interior(x_of(peak.point)))
        crests_.push_back(peak);
      turn = value;
      is_rising = false;
    }
  }
  add_inflections(values, noise);
}

/// They are the extremes of the rise from point to point.
void PeakFinder::add_inflections(const Field& values, double noise) {
  const std::size_t count = values.size();
  double rise = values[0] - values[count - 1];
  double after = values[1] - values[0];
  for (std::size_t point = 0, ahead = 2 % count; point < count; ++point) {
    const double before = std::exchange(rise, after);
    after = values[ahead] - values[(ahead > 0 ? ahead : count) - 1];
    if (++ahead == count) ahead = 0;
    const double bend = before + after - 2 * rise;
    if ((before > rise) != (after >= rise) || !(std::abs(bend) > noise)) continue;
    const double offset = (before - after) / (2 * bend);
    const double place = static_cast<double>(point) + 0.5 + offset;
    if (!sampler_.grid().is_interior(x_of(place))) continue;
    const double slope = rise - bend * (offset * offset / 2 + 1.0 / 24);
    const double sign = bend > 0 ? 1 : -1;
    if (std::abs(slope) < std::abs(bend) / 2) {
      const auto fall = [&](double step) { return std::max(-sign * step, 0.0); };
      add_shoulder(place, sign, fall(before) + fall(rise) + fall(after) > noise);
    } else {
      inflections_.push_back({values[point] + rise / 2, gap_of_inflection(slope, bend)});
    }
  }
}

/// An inflection that is nearly level, on a flank that rises with `sign` 1. A crest and a trough
/// are born there, closer together than two points. Unless that crest `is_seen`, it is added.
void PeakFinder::add_shoulder(double point, double sign, bool is_seen) {
  constexpr int moves = 4;    // of Newton's method, which starts with two digits
  std::array<double, 4> u{};  // and its derivatives, in the spacings of the solution's own grid
  const auto move_to_root_of = [&](std::size_t order) {
    for (int move = 0; move < moves; ++move) {
      sampler_.series().derivatives_at(x_of(point), u);
      point -= std::clamp(kFinerForPeaks * u[order] / u[order + 1], -0.5, 0.5);
    }
  };
  move_to_root_of(2);
  inflections_.push_back({u[0], gap_of_inflection(u[1], u[3])});
  if (is_seen || !(sign * u[1] < 0 && sign * u[3] > 0)) return;
  point -= sign * kFinerForPeaks * std::sqrt(-2 * u[1] / u[3]);
  move_to_root_of(1);
  crests_.push_back({point, u[0], u[0], true});
}

void PeakFinder::take_crests(const FieldFormula& u) {
  if (!std::exchange(has_crests_, true)) find_crests(u);
  peaks_ = crests_;
}

Crest PeakFinder::tallest_crest(const FieldFormula& u, double rank) {
  take_crests(u);
  if (!(rank >= 1 && rank <= static_cast<double>(peaks_.size())) || rank != std::floor(rank))
    return {kNoValue, kNoValue};
  return ranked(u, 1, static_cast<std::size_t>(rank));
}

double PeakFinder::crests_above(const FieldFormula& u, double level) {
  if (std::isnan(level)) return level;
  take_crests(u);
  for (Peak& peak : peaks_) {
    if (peak.least <= level && level < peak.most) polish(u, 1, peak);
  }
  return static_cast<double>(
      std::ranges::count_if(peaks_, [&](const Peak& peak) { return peak.least > level; }));
}

double PeakFinder::margin_of_count(const FieldFormula& u, double level) {
  const double count = crests_above(u, level);
  double gap = kNoValue;
  for (const Inflection& inflection : inflections_) {
    if (inflection.height > level) gap = std::fmin(gap, inflection.gap);
  }
  const auto distance = [&](const Peak& peak) { return std::abs(peak.least - level); };
  if (const auto nearest = std::ranges::min_element(peaks_, {}, distance);
      nearest != peaks_.end()) {
    if (!nearest->is_polished) polish(u, 1, *nearest);
    gap = std::fmin(gap, distance(*nearest));
  }
  return std::fmod(count, 2) == 0 ? gap : -gap;
}

/// Polishes the peak that may be highest, until that is one that has been.
Crest PeakFinder::ranked(const FieldFormula& formula, double sign, std::size_t rank) {
  const auto is_before = [](const Peak& a, const Peak& b) {
    const double rounding = kEqualHeights * std::abs(a.most);
    return a.most > b.most + rounding || (a.most >= b.most - rounding && a.point < b.point);
  };
  auto spare = static_cast<std::int64_t>(rank + kSparePeaks);
  for (auto next = peaks_.begin();;) {
    std::swap(*next, *std::ranges::min_element(next, peaks_.end(), is_before));
    if (next->is_polished) {
      if (--rank == 0) return {sign * next->least, sampler_.wrapped(x_of(next->point))};
      ++next;
    } else {
      polish(formula, sign, *next);
      // The others are then ranked as the grid has them.
      if (--spare != 0) continue;
      for (Peak& peak : peaks_) peak.most = peak.least;
    }
  }
}

void PeakFinder::polish(const FieldFormula& formula, double sign, Peak& peak) {
  if (!climb(formula, sign, peak)) search(formula, sign, peak);
  if (!sampler_.grid().is_interior(x_of(peak.point)))
    peak = edge_near(formula, sign, x_of(peak.point));
  // A peak at the left end must not jump to the right one for a rounding.
  constexpr double at_end = 1e-8;
  if (std::abs(peak.point) < at_end) peak.point = 0;
  peak.most = peak.least;
  peak.is_polished = true;
}

/// Newton's method, with derivatives from five points. False unless it ends at a smooth top.
bool PeakFinder::climb(const FieldFormula& formula, double sign, Peak& peak) {
  constexpr double h = 4e-3;  // in spacings; the differences then err as much as their rounding
  constexpr double settled = 1e-5;
  constexpr int most_moves = 8;
  double centre = peak.point;
  double offset = 0;
  sampler_.expand_about(formula, x_of(centre));
  for (int moves = 0; moves < most_moves; ++moves) {
    std::array<double, FieldSampler::kMostNear> f{};
    sampler_.near(formula,
                  std::array{offset - 2 * h, offset - h, offset, offset + h, offset + 2 * h}, f);
    const double slope = sign * (8 * (f[3] - f[1]) - (f[4] - f[0])) / (12 * h);
    const double bend = sign * (2 * f[2] - f[1] - f[3]) / (h * h);
    const double wider_bend = sign * (2 * f[2] - f[0] - f[4]) / (4 * h * h);
    const double move = slope / bend;
    if (!(bend > 0 && std::abs(move) < 1 && std::abs(wider_bend - bend) < bend / 100)) return false;
    offset += move;
    if (std::abs(move) < settled) {
      const double height = sign * f[2] + slope * move / 2;
      if (height < peak.least - kEqualHeights * std::abs(peak.least)) return false;
      peak = {centre + kFinerForPeaks * offset, height};
      return true;
    }
    if (std::abs(offset) > FieldSampler::kReach)
      sampler_.expand_about(formula, x_of(centre += kFinerForPeaks * std::exchange(offset, 0)));
  }
  return false;
}

/// At a kink, a jump or a flat top: the best of five points, ever closer together.
void PeakFinder::search(const FieldFormula& formula, double sign, Peak& peak) {
  constexpr int halvings = 45;
  peak.point = std::round(peak.point);
  double centre = kNoValue;
  for (int halving = 0; halving < halvings; ++halving) {
    const double h = std::ldexp(0.5 / kFinerForPeaks, -halving);
    if (!(std::abs(peak.point - centre) < kFinerForPeaks * FieldSampler::kReach / 2))
      sampler_.expand_about(formula, x_of(centre = peak.point));
    const double offset = (peak.point - centre) / kFinerForPeaks;
    const std::array offsets{offset - 2 * h, offset - h, offset + h, offset + 2 * h};
    std::array<double, offsets.size()> values{};
    sampler_.near(formula, offsets, values);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (sign * values[i] > peak.least)
        peak = {centre + kFinerForPeaks * offsets[i], sign * values[i]};
    }
  }
}

}  // namespace gkdv
