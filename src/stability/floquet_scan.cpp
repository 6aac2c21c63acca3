#include "stability/floquet_scan.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/range.hpp"

namespace gkdv {
namespace {

constexpr int kEvenIntervals = 25;
/// A modulational band begins at 0, and may end anywhere. So the first interval is divided by this
/// factor again and again. A low wave's band narrows with its steepness, so that ends at this part
/// of it, within a range. Below the range, a rate would be of the order of the exponent's square.
constexpr double kTowardsZero = 4;
constexpr double kShareOfSteepness = 0.02;
constexpr Range kLeastExponent{1e-8, 2e-5};
/// A band that holds fewer of the even exponents gets more, so that a plot shows it.
constexpr int kFewestInBand = 8;
constexpr int kAddedInBand = kMostStoredExponents - kEvenIntervals - 2;
/// Eigenvalues within so many times their round-off have no order.
constexpr double kUnordered = 10;
constexpr double kGoldenSection = 0.381966;

/// What the eigenvalues that change their order between two exponents could gain by meeting.
double gap_of_crossing(const HillSpectrum& left, const HillSpectrum& right) {
  double widest = 0;
  // Only the exponent 0 has fewer.
  for (std::size_t first = 0; first < left.size() && left.size() == right.size(); ++first) {
    std::size_t last = first;
    if (left.signatures[first] == right.signatures[first]) continue;
    while (last + 1 < left.size() && left.signatures[last + 1] != right.signatures[last + 1])
      ++last;
    double gap = 0;
    double rounding = 0;
    for (const HillSpectrum* side : {&left, &right}) {
      gap += side->frequencies[last] - side->frequencies[first];
      rounding += std::ranges::max(std::span(side->rounding).subspan(first, last - first + 1));
    }
    if (gap > kUnordered * rounding) raise_to(widest, gap);
    first = last;
  }
  return widest;
}

class Scanner {
 public:
  Scanner(const SpectrumAt& spectrum_at, double precision, double negligible)
      : spectrum_at_(spectrum_at), precision_(precision), negligible_(negligible) {}

  FloquetScan scan(double steepness, std::size_t most_matrices) {
    for (int i = 0; i <= kEvenIntervals; ++i)
      add(found_.exponents.emplace_back(kLastExponent * i / kEvenIntervals));
    const double least =
        std::clamp(kShareOfSteepness * steepness, kLeastExponent.least, kLeastExponent.most);
    while (samples_[1].floquet > least) add(samples_[1].floquet / kTowardsZero);
    for (std::size_t count = samples_.size(); count < most_matrices; ++count) {
      const std::optional<double> next = next_exponent();
      if (!next) break;
      add(*next);
    }
    for (std::size_t i = 0; i < samples_.size(); ++i) {
      const HillSpectrum& spectrum = *samples_[i].spectrum;
      raise_to(found_.possible_rate, possible_rate(spectrum, spectrum.rounding));
      raise_to(found_.possible_rate,
               std::max(samples_[i].gap_to_next, samples_[i].rate + rise_near(i)));
    }
    if (samples_[worst()].rate > 0) describe_worst();
    std::ranges::sort(found_.exponents);
    found_.exponents.erase(std::unique(found_.exponents.begin(), found_.exponents.end()),
                           found_.exponents.end());
    return found_;
  }

 private:
  struct Sample {
    double floquet;
    const HillSpectrum* spectrum;
    double rate = 0;  ///< the greatest that is sure
    double frequency = 0;
    double rounding = 0;
    double gap_to_next = 0;
  };

  void add(double floquet) {
    const HillSpectrum& spectrum = spectrum_at_(floquet);
    Sample sample{floquet, &spectrum};
    if (const auto i = most_unstable(spectrum, spectrum.rounding))
      sample = {floquet, &spectrum, spectrum.rates[*i], spectrum.frequencies[*i],
                spectrum.rounding[*i]};
    const auto place =
        samples_.insert(std::ranges::lower_bound(samples_, floquet, {}, &Sample::floquet), sample);
    if (place != samples_.begin())
      place[-1].gap_to_next = gap_of_crossing(*place[-1].spectrum, spectrum);
    if (place + 1 != samples_.end())
      place->gap_to_next = gap_of_crossing(spectrum, *place[1].spectrum);
  }

  std::size_t worst() const {
    return static_cast<std::size_t>(std::ranges::max_element(samples_, {}, &Sample::rate) -
                                    samples_.begin());
  }

  /// The rate is even about both ends, so the one neighbour of an end stands for two.
  std::pair<const Sample&, const Sample&> neighbours(std::size_t i) const {
    return {samples_[i > 0 ? i - 1 : 1], samples_[i + 1 < samples_.size() ? i + 1 : i - 1]};
  }

  /// How much higher a concave top may be than this sample. 0 if that is no local maximum.
  double rise_near(std::size_t i) const {
    const Sample& top = samples_[i];
    const auto [before, after] = neighbours(i);
    if (top.rate < std::max(before.rate, after.rate)) return 0;
    const double ratio = std::abs((after.floquet - top.floquet) / (top.floquet - before.floquet));
    return std::max((top.rate - before.rate) * ratio, (top.rate - after.rate) / ratio);
  }

  /// Where the greatest rate may be, of all places that could still beat the worst.
  std::optional<double> next_exponent() const {
    double to_beat = std::max(samples_[worst()].rate, negligible_);
    std::optional<double> next;
    const auto consider = [&](double possible, const Sample& from, const Sample& to, double part) {
      const double floquet = std::lerp(from.floquet, to.floquet, part);
      if (possible <= to_beat || floquet == from.floquet || floquet == to.floquet) return;
      to_beat = possible;
      next = floquet;
    };
    for (std::size_t i = 0; i < samples_.size(); ++i) {
      const Sample& here = samples_[i];
      const auto [before, after] = neighbours(i);
      const bool is_after_further = after.floquet - here.floquet > here.floquet - before.floquet;
      consider(here.gap_to_next, here, after, 0.5);
      if (const double rise = rise_near(i); rise > std::max(precision_ * here.rate, here.rounding))
        consider(here.rate + rise, here, is_after_further ? after : before, kGoldenSection);
    }
    return next;
  }

  void describe_worst() {
    const std::size_t i = worst();
    const Sample& top = samples_[i];
    // The top is wherever round-off cannot tell the rate from this one.
    const auto is_lower = [&](const Sample& one) { return one.rate < top.rate - 2 * top.rounding; };
    for (const Sample* edge : nearest_where(i, is_lower)) {
      raise_to(found_.floquet_error, std::abs(edge->floquet - top.floquet));
      raise_to(found_.frequency_error, std::abs(edge->frequency - top.frequency));
    }
    const auto [first, last] = nearest_where(i, [](const Sample& one) { return one.rate == 0; });
    const auto is_in_band = [from = first->floquet, to = last->floquet](double floquet) {
      return floquet > from && floquet < to;
    };
    const bool is_narrow = std::ranges::count_if(found_.exponents, is_in_band) < kFewestInBand;
    for (int added = 1; is_narrow && added <= kAddedInBand; ++added)
      found_.exponents.push_back(
          std::lerp(first->floquet, last->floquet, added / static_cast<double>(kAddedInBand)));
    found_.exponents.push_back(top.floquet);
  }

  /// On either side of a sample; or else the ends.
  std::array<const Sample*, 2> nearest_where(std::size_t i, const auto& holds) const {
    std::size_t first = i;
    std::size_t last = i;
    while (first > 0 && !holds(samples_[first])) --first;
    while (last + 1 < samples_.size() && !holds(samples_[last])) ++last;
    return {&samples_[first], &samples_[last]};
  }

  const SpectrumAt& spectrum_at_;
  double precision_, negligible_;
  std::vector<Sample> samples_;  ///< by rising exponent
  FloquetScan found_;
};

}  // namespace

FloquetScan scan_exponents(const SpectrumAt& spectrum_at, double steepness, double precision,
                           double negligible, std::size_t most_matrices) {
  return Scanner(spectrum_at, precision, negligible).scan(steepness, most_matrices);
}

}  // namespace gkdv
