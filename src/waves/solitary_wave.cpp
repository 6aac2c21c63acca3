#include "waves/solitary_wave.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "base/text.hpp"
#include "spectral/grid.hpp"
#include "waves/branch.hpp"

namespace gkdv {
namespace {

using Need = Branch::Need;

constexpr std::int64_t kFewestWavePoints = 128;
/// Continuation seeks its start by halving or doubling the way from the linear waves so many times.
constexpr int kMostStarts = 8;

constexpr const char* kTooWide = " that fits into the domain; widen the domain, or take a ";
constexpr const char* kNotHeld =
    ": the flux does not hold one together against this dispersion; check their signs";

/// All the low modes of the period, and ever fewer of the high ones.
std::vector<double> wavenumbers_to_try(double period) {
  std::vector<double> all;
  for (std::int64_t mode = 0; mode <= kMostWavePoints / 2; mode += 1 + mode / 64)
    all.push_back(Grid{0, period, 0}.wavenumber(mode));
  return all;
}

Range linear_speeds(const WaveTerms& terms) {
  Range speeds;
  for (const double k : wavenumbers_to_try(terms.period)) {
    if (const double speed = terms.linear_speed(k); std::isfinite(speed)) speeds.add(speed);
  }
  return speeds;
}

bool lies_beyond(const Range& speeds, double speed) {
  return speed < speeds.least || speed > speeds.most;
}

/// The solitary waves whose speeds lie on one side of the linear ones.
class SolitaryBranch : public Branch {
 public:
  SolitaryBranch(const Equation& equation, double period, bool is_faster)
      : Branch(equation, period, std::nullopt),
        sign_(is_faster ? 1 : -1),
        edge_(is_faster ? linear_speeds(terms).most : linear_speeds(terms).least) {}

  /// The speed of the nearest linear wave.
  double edge() const { return edge_; }

  /// From a guess. Nothing if that leads to no solitary wave.
  std::optional<WaveProfile> find(double speed, Need need) {
    terms.speed = speed;
    // A packet needs a broad spectrum, since a quadratic flux holds it together by its harmonics.
    for (const double sharpness : {6, 2}) {
      Cosines wave = guess(sharpness);
      if (wave.empty() || !WaveEquation(terms, points_of(wave)).relax(wave)) continue;
      if (auto found = resolve({wave}, need)) return found;
    }
    return std::nullopt;
  }

  /// A wave whose speed is nearer to the edge than this one, or else further from it.
  std::optional<WaveProfile> find_near(double speed) {
    for (const double factor : {0.5, 2.0}) {
      for (int start = 1; start <= kMostStarts; ++start) {
        if (auto wave = find(std::lerp(edge_, speed, std::pow(factor, start)), Need::on_the_way))
          return wave;
      }
    }
    return std::nullopt;
  }

  /// Under KdV's dispersion a wave of height H gains the speed 2 N(H) / H^2, where N' = n. This is
  /// that speed, of the greatest height up to `height` that gains any. Or else the edge.
  double likely_speed(double height) {
    terms.expect_height(height);
    for (int start = 0; start <= kMostStarts; ++start, height /= 2) {
      const simd::Vector2 potentials = terms.flux.potential(simd::Vector2{height, -height});
      const auto gain_of = [&](double potential) {
        return sign_ * (2 * potential / (height * height) - terms.slope);
      };
      if (const double gain = std::fmax(gain_of(potentials[0]), gain_of(potentials[1])); gain > 0)
        return edge_ + sign_ * gain / terms.equation.inertia_at(0);
    }
    return edge_;
  }

 private:
  /// The least height, of either sign, at which the flux carries a crest so much faster. Or else 0.
  double height_for(double gain) const {
    constexpr double stride = 1.1;
    constexpr int strides = 300;
    const Flux& flux = terms.equation.flux;
    const double at_zero = std::isfinite(flux.as_given(0)) ? flux.as_given(0) : 0;
    // Below this height the difference of the flux is rounding.
    const double least = 1e-13 * std::abs(at_zero) / gain;
    for (int power = -strides; power <= strides; ++power) {
      for (const double height : {std::pow(stride, power), -std::pow(stride, power)}) {
        if (std::abs(height) > least &&
            sign_ * ((flux.as_given(height) - at_zero) / height - terms.slope) > gain)
          return height;
      }
    }
    return 0;
  }

  /// The spectrum 1 / |l| to this power: a pulse, or a packet if |l| is least at some k > 0. Empty
  /// if the flux is too weak.
  Cosines guess(double sharpness) {
    constexpr double harmonics = 16;
    const Grid grid{0, terms.period};
    const auto linear = [&](double k) { return std::abs(terms.linear(k)); };
    const std::vector<double> tried = wavenumbers_to_try(terms.period);
    const double least = linear(std::ranges::min(tried, {}, linear));
    const double height = height_for(least);
    if (height == 0) return {};
    terms.expect_height(std::abs(height));

    double widest = 0;
    for (const double k : tried) widest = linear(k) < 2 * least ? k : widest;
    std::int64_t points = kFewestWavePoints;
    while (points < kMostWavePoints / 16 && grid.wavenumber(points / 2) < harmonics * widest)
      points *= 2;
    Cosines wave = on_points({}, points);
    for (std::int64_t mode = 0; mode < points / 2; ++mode)
      wave[static_cast<std::size_t>(mode)] =
          std::pow(least / linear(grid.wavenumber(mode)), sharpness);
    const double crest = 2 * std::accumulate(wave.begin(), wave.end(), 0.0) - wave[0];
    for (double& coefficient : wave) coefficient *= height / crest;
    return wave;
  }

  double sign_, edge_;
};

[[noreturn]] void refuse_speed(double speed, const std::string& reason) {
  refuse("there is no solitary wave of speed {}{}", speed, reason);
}

WaveProfile by_continuation(SolitaryBranch& branch, double speed) {
  const std::string too_wide =
      std::string(kTooWide) + "speed further from those of the linear waves";
  const bool has_filled_domain = branch.has_filled_domain();
  const double edge = branch.edge();
  std::optional<WaveProfile> wave = branch.find_near(speed);
  if (!wave) refuse_speed(speed, has_filled_domain ? too_wide : kNotHeld);
  // The parameter is the part of the way from the edge.
  const auto take_step = [&](double /*reached*/, double next) {
    branch.terms.speed = std::lerp(edge, speed, next);
    const auto found = branch.resolve(wave.value(), next == 1 ? Need::result : Need::on_the_way);
    if (found) wave = found;
    return found.has_value();
  };
  const double start = (branch.terms.speed - edge) / (speed - edge);
  const double reached = continue_to(1, start, std::min(start, 1.0), take_step);
  if (reached == 1) return wave.value();
  if (reached > 1) refuse_speed(speed, too_wide);
  if (reached > 1 - 10 * kShortestStep)
    refuse_speed(speed, fmt::format(" that {} points resolve; narrow the domain", kMostWavePoints));
  refuse_speed(speed, fmt::format(": those that fit into the domain end near the speed {:.4g}; "
                                  "take one between {:.4g} and that",
                                  std::lerp(edge, speed, reached), edge + 0.0));
}

}  // namespace

bool lies_beyond_linear_waves(const Equation& equation, double period, double speed) {
  return lies_beyond(linear_speeds({equation, period, std::nullopt}), speed);
}

TravellingWave solitary_wave_of_speed(const Equation& equation, double period, double speed) {
  const Range linear = linear_speeds({equation, period, std::nullopt});
  if (!lies_beyond(linear, speed)) {
    const bool is_top_nearer = linear.most - speed < speed - linear.least;
    refuse_speed(
        speed,
        fmt::format(": linear waves have that speed too, and would drain it; take one {} {:.6g}",
                    is_top_nearer ? "above" : "below",
                    (is_top_nearer ? linear.most : linear.least) + 0.0));
  }
  SolitaryBranch branch(equation, period, speed > linear.most);
  std::optional<WaveProfile> wave = branch.find(speed, Need::result);
  if (!wave) wave = by_continuation(branch, speed);
  return {branch.terms, *wave};
}

TravellingWave solitary_wave_of_height(const Equation& equation, double period, double height) {
  // No wave leaves the linear ones at the edge that the shortest of them approach.
  const WaveTerms terms(equation, period, std::nullopt);
  const Range linear = linear_speeds(terms);
  const double of_shortest = terms.linear_speed(wavenumbers_to_try(period).back());
  SolitaryBranch branch(equation, period, linear.most - of_shortest >= of_shortest - linear.least);

  const double speed = branch.likely_speed(height);
  if (speed == branch.edge()) refuse("there is no solitary wave of height {}{}", height, kNotHeld);
  std::optional<WaveProfile> wave = branch.find(speed, Need::on_the_way);
  const bool has_filled_domain = branch.has_filled_domain();
  if (!wave) wave = branch.find_near(speed);
  if (!wave)
    refuse("there is no solitary wave of height {}{}", height,
           has_filled_domain ? std::string(kTooWide) + "greater height" : kNotHeld);
  wave->gain = std::exchange(branch.terms.speed, branch.edge()) - branch.edge();
  return branch.follow_to_height(*wave, height);
}

}  // namespace gkdv
