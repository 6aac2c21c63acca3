#include "simulation/time_quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace gkdv {
namespace {

struct Rule {
  std::size_t stride;
  int order;
  /// It may differ so much from the rule before. A wave that turns by less than a radian does.
  double agreement;
};
constexpr std::array<Rule, 3> kRules{
    {{4, 4, 2e-2}, {2, 6, 1e-4}, {1, std::numeric_limits<int>::max(), 1e-6}}};
/// Of a half, as a part of the whole stretch.
constexpr double kAgreementOfHalf = 1e-11;
/// Differences are over an integrand's range. One that is all but constant would be judged by its
/// noise, so this part of its size is added.
constexpr double kShareOfSize = 1e-3;
constexpr std::size_t kMostHalvings = 40;
/// Noise leaves doubts in two halves that are within this factor, 99 times in 100.
constexpr double kUnevenness = 15;
/// No part is halved below so many roundings of t, which would show as jumps.
constexpr double kNarrowestPart = 64;

/// A pole leaves a doubt of at least this part of the highest value near it. Rounding leaves less.
constexpr double kDoubtOfPole = 1e-3;
/// That doubt is also so many times the integrand's usual size, and halving has confined it to this
/// part of the step.
constexpr double kHeightOfPole = 100;
constexpr double kWidestPole = 1e-6;

template <std::size_t Nodes>
double mean_by_rule(std::span<const double> values) {
  static const ClenshawCurtis<Nodes> rule;
  double mean = 0;
  for (std::size_t node = 0; node < Nodes; ++node)
    mean += rule.weights[node] * values[node * (values.size() - 1) / (Nodes - 1)];
  return mean;
}

}  // namespace

TimeQuadrature::TimeQuadrature(const Measures& measures)
    : measures_(measures),
      places_(measures.places_of(Reading::time_integral)),
      scales_(places_.size()),
      spikes_(places_.size()),
      whole_{{}, std::vector<AtNodes>(places_.size())},
      halves_(kMostHalvings, {whole_, whole_}) {}

double TimeQuadrature::mean_of(const AtNodes& values, std::size_t stride) {
  return stride == 1   ? mean_by_rule<kNodes>(values)
         : stride == 2 ? mean_by_rule<5>(values)
         : stride == 4 ? mean_by_rule<3>(values)
                       : std::midpoint(values.front(), values.back());
}

void TimeQuadrature::take(Numbers numbers, Part& part, std::size_t node) const {
  for (std::size_t i = 0; i < places_.size(); ++i)
    part.values[i][node] = measures_.steps[places_[i] - 1].number(numbers);
}

void TimeQuadrature::read_nodes(const ReadAt& read_at, Part& part, std::size_t stride) const {
  for (std::size_t node = stride; node < kNodes - 1; node += 2 * stride)
    take(read_at(part.times.at(kFinestRule.nodes[node])), part, node);
}

bool TimeQuadrature::agrees(std::size_t stride, double tolerance) const {
  for (std::size_t i = 0; i < places_.size(); ++i) {
    // An integrand that is not finite has no integral to improve.
    if (std::abs(mean_of(whole_.values[i], stride) - mean_of(whole_.values[i], 2 * stride)) >
        tolerance * scales_[i])
      return false;
  }
  return true;
}

void TimeQuadrature::add(const Part& part, std::size_t stride, std::span<double> sums) const {
  for (std::size_t i = 0; i < places_.size(); ++i)
    sums[places_[i]] += part.times.width() * mean_of(part.values[i], stride);
}

void TimeQuadrature::add_halves(const ReadAt& read_at, const Part& whole, std::size_t depth,
                                bool was_even, std::span<double> sums) {
  std::array<double, 2> doubts{};
  for (std::size_t side = 0; side < 2; ++side) {
    Part& half = halves_[depth][side];
    half.times = side == 0 ? Range{whole.times.least, whole.times.at(0.5)}
                           : Range{whole.times.at(0.5), whole.times.most};
    for (std::size_t i = 0; i < places_.size(); ++i) {
      half.values[i].front() = whole.values[i][side * (kNodes / 2)];
      half.values[i].back() = whole.values[i][(side + 1) * (kNodes / 2)];
    }
    for (const Rule& rule : kRules) read_nodes(read_at, half, rule.stride);
    for (std::size_t i = 0; i < places_.size(); ++i)
      raise_to(doubts[side], kFinestRule.doubt(half.values[i]) / scales_[i]);
  }
  const double tolerance = std::max(std::ldexp(kAgreementOfHalf, static_cast<int>(depth) + 1),
                                    rounding_ / whole_.times.width());
  // Noise lies in both halves, and no halving would help. A kink, a jump or a peak lies in one, or
  // in the middle, and then in one of the next.
  const auto [less, more] = std::minmax(doubts[0], doubts[1]);
  const bool is_even = less > tolerance && more <= kUnevenness * less;
  const bool goes_on = depth + 1 < kMostHalvings &&
                       whole.times.width() > kNarrowestPart * rounding_ && !(is_even && was_even);
  for (std::size_t side = 0; side < 2; ++side) {
    const Part& half = halves_[depth][side];
    if (doubts[side] > tolerance && goes_on) {
      add_halves(read_at, half, depth + 1, is_even, sums);
    } else {
      add(half, 1, sums);
      if (doubts[side] > tolerance) note_spikes(half);
    }
  }
}

void TimeQuadrature::note_spikes(const Part& part) {
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const auto [least, most] = std::ranges::minmax(part.values[i]);
    const double doubt = kFinestRule.doubt(part.values[i]);
    if (doubt > std::max(kDoubtOfPole * Range{least, most}.peak(), spikes_[i].doubt))
      spikes_[i] = {doubt, part.times.width()};
  }
}

/// The stretch itself may be all pole, so the usual size comes from the times before and after it.
void TimeQuadrature::drop_poles(const ReadAt& read_at, double dt, Numbers first,
                                std::span<double> sums) const {
  const double ahead = (dt - whole_.times.most) / 2;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const MeasureStep& step = measures_.steps[places_[i] - 1];
    const double span = sums[step.duration] + ahead;
    if (spikes_[i].doubt == 0 || spikes_[i].width > kWidestPole * std::min(span, dt)) continue;
    const double later = std::fmax(std::abs(step.number(read_at(dt - ahead))), 0);
    const double usual = (std::abs(first[places_[i]]) + ahead * later) / span;
    if (spikes_[i].doubt > kHeightOfPole * usual) sums[places_[i]] = kNoValue;
  }
}

void TimeQuadrature::integrate(const ReadAt& read_at, const Range& times, double dt, int order,
                               Numbers first, std::span<double> last) {
  whole_.times = times;
  take(first, whole_, 0);
  take(last, whole_, kNodes - 1);
  for (const std::size_t place : places_) last[place] = first[place];
  // A window that opens and shuts again in between has switches, at which the stretch was cut.
  const auto is_shut = [&](std::size_t place) {
    const OfNumbers& counts = measures_.steps[measures_.steps[place - 1].duration - 1].number;
    return counts(first) == 0 && counts(last) == 0;
  };
  if (order == 0 || std::ranges::all_of(places_, is_shut)) return add(whole_, kNodes - 1, last);
  for (const Rule& rule : kRules) {
    read_nodes(read_at, whole_, rule.stride);
    for (std::size_t i = 0; i < places_.size(); ++i) {
      Range range;
      for (std::size_t node = 0; node < kNodes; node += rule.stride)
        range.add(whole_.values[i][node]);
      scales_[i] = range.width() + kShareOfSize * range.peak();
    }
    if (rule.order >= order && agrees(rule.stride, rule.agreement))
      return add(whole_, rule.stride, last);
  }
  rounding_ = std::numeric_limits<double>::epsilon() * (std::abs(last[0]) + dt);
  std::ranges::fill(spikes_, Spike());
  add_halves(read_at, whole_, 0, false, last);
  drop_poles(read_at, dt, first, last);
}

}  // namespace gkdv
