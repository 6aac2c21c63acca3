#include "threshold/bracket.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <optional>
#include <span>
#include <vector>

#include "goal/goal.hpp"

namespace gkdv {
namespace {

/// Far from the threshold, a rough solve decides.
constexpr double kFirstGoal = 1e-3;
constexpr double kLastGoal = 10 * kLeastGoal;
/// A solve that is not decided is repeated for an error of this part of its margin, with a goal
/// that is lower by a factor in this range.
constexpr double kShareOfMargin = 0.25;
constexpr Range kTightening{1e-3, 0.1};
/// No solve is put on the root itself, where none is decided, but this part of the tolerance beside
/// it. Two of those end the search.
constexpr double kBesideRoot = 0.45;
/// Thresholds tend to be round numbers, and so are the ends. So bisection is a little uneven.
constexpr double kMiddle = 0.4763;
/// Beside values that are not decided, a gap of so many times their width is left in the bar.
constexpr double kWidestGap = 4;
/// The margin's root is trusted while so many solves halve the bracket.
constexpr std::size_t kSolvesToHalve = 3;

/// Nothing if a more accurate solve cannot be had.
std::optional<double> tighter_goal(const Probe& probe) {
  if (probe.side.is_decided || probe.side.is_left_to_chance || !probe.has_met_goal ||
      probe.goal <= kLastGoal)
    return std::nullopt;
  const double wanted = kShareOfMargin * std::abs(probe.side.margin) / probe.side.margin_error;
  const double factor =
      wanted > 0 ? std::clamp(wanted, kTightening.least, kTightening.most) : kTightening.least;
  return std::max(factor * probe.goal, kLastGoal);
}

}  // namespace

Bracket::Bracket(const Range& ends, double tolerance, std::span<const Probe> probes)
    : ends_(ends), tolerance_(tolerance), probes_(probes) {
  for (const Probe& probe : probes) {
    if (!probe.side.is_decided) continue;
    const bool is_below =
        probe.value == ends.least || (has_threshold() && probe.side.holds == below_->side.holds);
    (is_below ? below_ : above_) = &probe;
    if (has_threshold()) widths_.push_back(width());
  }
}

std::optional<Probe> Bracket::next() const {
  if (probes_.empty()) return Probe{ends_.least, kFirstGoal};
  if (const auto goal = tighter_goal(probes_.back())) return Probe{probes_.back().value, *goal};
  const std::optional<double> value = next_value();
  if (!value) return std::nullopt;
  // As accurate as the nearest solves have had to be.
  return Probe{*value, has_threshold() ? std::max(below_->goal, above_->goal) : kFirstGoal};
}

std::optional<double> Bracket::next_value() const {
  if (probes_.back().value == ends_.least) return ends_.most;
  if (!has_threshold() || width() <= tolerance_) return std::nullopt;
  Range undecided;
  for (const Probe& probe : probes_) {
    if (probe.value > below_->value && probe.value < above_->value) undecided.add(probe.value);
  }
  if (undecided.least <= undecided.most) return beside(undecided);

  const Range bracket{below_->value, above_->value};
  const std::optional<double> root = root_of_margin();
  const double value =
      !root ? bracket.at(kMiddle)
            : *root + std::copysign(kBesideRoot * tolerance_, bracket.at(0.5) - *root);
  // A tolerance may lie below the rounding of the value.
  return value > bracket.least && value < bracket.most ? std::optional(value) : std::nullopt;
}

/// The values that no solve has decided are in the bar. It ends about as far beyond them as they
/// reach themselves.
std::optional<double> Bracket::beside(const Range& undecided) const {
  const double step = std::max(kBesideRoot * tolerance_, undecided.width());
  const auto candidate = [&](double from, double to) -> std::optional<double> {
    const double gap = std::abs(to - from);
    // Half way on a logarithmic scale, since each solve that fails is dear.
    const double value = from + std::copysign(std::sqrt(step * gap), to - from);
    if (gap > kWidestGap * step) return value;
    return gap > tolerance_ / 2 && undecided.width() == 0
               ? std::optional(from + std::copysign(step, to - from))
               : std::nullopt;
  };
  const auto lower = candidate(undecided.least, below_->value);
  return lower ? lower : candidate(undecided.most, above_->value);
}

std::optional<double> Bracket::root_of_margin() const {
  const double low = below_->side.margin;
  const double high = above_->side.margin;
  const bool is_slow =
      widths_.size() > kSolvesToHalve && width() > widths_[widths_.size() - 1 - kSolvesToHalve] / 2;
  // A margin that is a truth, a count, or 0 on one side does not say how far the root is.
  if (is_slow || !(low * high < 0) || low == -high) return std::nullopt;
  // The secant through the two solves of the least margins, if that stays within the bracket.
  std::vector<Probe> nearest;
  std::ranges::copy_if(probes_, std::back_inserter(nearest), [](const Probe& one) {
    return one.side.is_decided && std::isfinite(one.side.margin);
  });
  std::ranges::stable_sort(nearest, {}, [](const Probe& one) { return std::abs(one.side.margin); });
  const auto secant = [](const Probe& a, const Probe& b) {
    return std::lerp(a.value, b.value, a.side.margin / (a.side.margin - b.side.margin));
  };
  if (nearest.size() < 2) return std::nullopt;
  const double root = secant(nearest[0], nearest[1]);
  return root > below_->value && root < above_->value ? root : secant(*below_, *above_);
}

}  // namespace gkdv
