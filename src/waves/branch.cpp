#include "waves/branch.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "base/text.hpp"

namespace gkdv {
namespace {

/// The last quarter of the spectrum over its peak: of the result, and of the waves on the way.
constexpr double kTailOfResult = 2e-16;
constexpr double kTailOnTheWay = 1e-6;
/// A spectrum that stops falling below this has met round-off.
constexpr double kTailOfNoise = 1e-13;
/// With more of its height left at the ends, a solitary wave is a periodic one or a constant.
constexpr double kMostCutOff = 0.05;

/// On the way to a height, a wave may take so many points, or so many times those of the first.
/// More would only spend minutes on the last digits of a cusp's height.
constexpr std::int64_t kPointsOnTheWay = 1 << 13;
constexpr std::int64_t kMostRefinement = 8;
/// The first step is this part of the height.
constexpr double kFirstHeightStep = 1.0 / 12;
constexpr double kGrowthOfStep = 1.5;
/// A wave on the way may err by so many times its spectral tail.
constexpr double kNoiseOverTail = 100;
/// A wave that lies further from its prediction, as a part of the step, may be of another branch.
constexpr double kMostSurprise = 0.3;

/// a + part (b - a), on the grid of b.
WaveProfile on_line(const WaveProfile& a, WaveProfile b, double part) {
  blend(b.modes, part, 1 - part, on_points(a.modes, points_of(b.modes)));
  b.gain = std::lerp(a.gain, b.gain, part);
  return b;
}

/// On the grid of a.
double distance_of(const WaveProfile& a, const WaveProfile& b) {
  Cosines difference = on_points(b.modes, points_of(a.modes));
  blend(difference, -1, 1, a.modes);
  return root_mean_square(difference);
}

}  // namespace

double continue_to(double goal, double reached, double step,
                   const std::function<bool(double reached, double next)>& take_step) {
  while (step > kShortestStep * reached) {
    const double next = std::clamp(goal, reached - step, reached + step);
    if (take_step(reached, next)) {
      if (next == goal) return goal;
      reached = next;
      step *= kGrowthOfStep;
    } else {
      step = std::abs(next - reached) / 2;
    }
  }
  return reached;
}

std::optional<WaveProfile> Branch::resolve(WaveProfile guess, Need need,
                                           std::optional<double> height) {
  const bool is_result = need == Need::result;
  WaveProfile wave = std::move(guess);
  for (double before = 1;; wave.modes = on_points(wave.modes, 2 * points_of(wave.modes))) {
    const std::int64_t points = points_of(wave.modes);
    if (!WaveEquation(terms, points).polish(wave, height)) return std::nullopt;
    if (!terms.mean && cut_off_of(values_of(wave.modes).values()) > kMostCutOff) {
      has_filled_domain_ = true;
      return std::nullopt;
    }
    const double now = tail_of(wave.modes);
    if (now <= (is_result ? kTailOfResult : kTailOnTheWay)) return wave;
    // A spike on one point solves the equation of every grid, and its spectrum never falls.
    const bool is_stuck = now > std::exchange(before, now) / 2 ||
                          points >= (is_result ? kMostWavePoints : most_points_on_the_way_);
    if (is_stuck) return now < kTailOfNoise ? std::optional(wave) : std::nullopt;
  }
}

TravellingWave Branch::follow_to_height(WaveProfile wave, double height) {
  most_points_on_the_way_ =
      std::clamp(kMostRefinement * points_of(wave.modes), kPointsOnTheWay, kMostWavePoints);
  // Each wave is predicted from the two before it, of which the first is 0. That line is a tangent
  // of a periodic wave's branch, but a solitary wave narrows as it grows.
  WaveProfile earlier{Cosines(wave.modes.size())};
  double earlier_height = 0;
  std::optional<WaveProfile> result;
  const auto take_step = [&](double now, double next) {
    const WaveProfile guess =
        on_line(earlier, wave, (next - earlier_height) / (now - earlier_height));
    const std::optional<WaveProfile> found = resolve(guess, Need::on_the_way, next);
    const double expected = kMostSurprise * distance_of(guess, wave) +
                            kNoiseOverTail * kTailOnTheWay * root_mean_square(wave.modes);
    if (!found || ((terms.mean || earlier_height > 0) && distance_of(*found, guess) > expected))
      return false;
    if (next == height) {
      result = resolve(*found, Need::result, height);
      return result.has_value();
    }
    earlier = std::exchange(wave, *found);
    earlier_height = now;
    return true;
  };
  const double reached =
      continue_to(height, height_of(wave.modes), kFirstHeightStep * height, take_step);
  if (result) return {terms, *result};
  const char* kind = terms.mean ? "periodic" : "solitary";
  if (reached > height)
    refuse(
        "there is no {} wave of height {} that fits into the domain; widen that, or take a height "
        "above {:.5g}",
        kind, height, reached);
  refuse(
      "no {} wave of height {} was found: the greatest height that was found on its branch is "
      "{:.5g}; take a lower one. If that is next to 0, a harmonic may have the wave's own speed; "
      "then change the period or the mean",
      kind, height, reached);
}

}  // namespace gkdv
