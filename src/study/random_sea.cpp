#include "base/text.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <numbers>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "model/structure.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

/// The spectrum is read at this many modes whatever N is, so that all grids see one sea.
constexpr std::size_t kModes = 1 << 16;

/// Roughly, in a sea of many modes.
constexpr double kPeakOverRms = 4;

/// The spectrum is also read at so many points from each mode to the next.
constexpr std::size_t kBetweenModes = 16;
/// What the sum over the modes may be off by. A Gaussian's is if its width is 0.43 of their
/// spacing.
constexpr double kMostMisfit = 0.05;

/// Whether every so many values of `power` add up to its integral, wherever they start. At a jump a
/// mode may count for half a spacing more or less, and the first mode for a whole one.
bool is_resolved(const std::vector<double>& power, std::size_t stride) {
  std::vector<double> sums(stride);
  double jumps = 2 * power[0];
  for (std::size_t i = 0; i + 1 < power.size(); ++i) {
    sums[i % stride] += power[i];
    if (power[i] == 0 || power[i + 1] == 0) jumps += power[i] + power[i + 1];
  }
  const double integral = std::reduce(sums.begin(), sums.end()) / static_cast<double>(stride);
  return std::ranges::all_of(sums, [&](double sum) {
    return std::abs(sum - integral) <= kMostMisfit * integral + jumps / 2;
  });
}

/// The integral of what rises above `seen`, the largest of values that are `spacing` apart.
double power_between(const BoundFormula& spectrum, const Range& k, double spacing, double seen) {
  constexpr double operations = 1e5;  // a few milliseconds
  const Structure structure = find_structure(
      spectrum.bounds(), {k, {}}, Axis::x, [&](const Range& /*part*/) { return seen; }, 1 / spacing,
      operations);
  double total = 0;
  for (const Stretch& stretch : structure.stretches) {
    for (const double part : kProbes)
      total += std::fmax(spectrum(stretch.range.at(part)) - seen, 0) * stretch.range.width();
  }
  return total / kProbes.size();
}

/// Refuses a peak that is too narrow for the modes of the domain.
void check_width(const BoundFormula& spectrum, const Grid& grid) {
  std::vector<double> k(kModes), power(kModes);
  for (std::size_t i = 0; i < kModes; ++i)
    k[i] = grid.wavenumber(1) * (1 + static_cast<double>(i) / kBetweenModes);
  spectrum(k, 0, power);
  std::ranges::replace_if(
      power, [](double value) { return !std::isfinite(value); }, 0);
  std::size_t wider = 1;
  while (wider < kBetweenModes && !is_resolved(power, kBetweenModes / wider)) wider *= 2;
  const double spacing = k[1] - k[0];
  if (power_between(spectrum, {k.front(), k.back()}, spacing, std::ranges::max(power)) >
      kMostMisfit * std::reduce(power.begin(), power.end()) * spacing)
    refuse(
        "it has a peak that is far too narrow for the modes of this domain, which are {:.3g} "
        "apart; widen the peak",
        k[0]);
  if (wider > 1)
    refuse(
        "it is too narrow for the modes of this domain, which are {:.3g} apart; raise domain.L to "
        "{:g} or more, or widen the spectrum",
        k[0], static_cast<double>(wider) * grid.length() / 2);
}

/// Where the spectrum gives the variance, most of that must not lie below the first mode. `total`
/// is the sum over the modes. A power law, which has no integral, is meant for the modes alone.
void check_long_waves(const BoundFormula& spectrum, const Grid& grid, double total) {
  constexpr int points = 256;
  constexpr double most_over_rest = 2;
  double mean = 0;
  for (int i = 0; i < points; ++i) mean += spectrum(grid.wavenumber(1) * i / points) / points;
  if (std::isfinite(mean) && mean > most_over_rest * total)
    refuse(
        "most of it lies below the first mode of this domain, k = {:.3g}; raise domain.L, or give "
        "initial.rms",
        grid.wavenumber(1));
}

/// Of the cosines, from mode 1 to the last that rounding would not hide.
std::vector<double> amplitudes_of(const Study& study, const Row& row) {
  const Grid grid = row.grid();
  std::vector<double> k(kModes), power(kModes);
  for (std::size_t i = 0; i < kModes; ++i) k[i] = grid.wavenumber(static_cast<std::int64_t>(i + 1));
  const BoundFormula spectrum = bind_formula(study, row, "initial.spectrum"_key);
  spectrum(k, 0, power);
  double total = 0;
  for (std::size_t i = 0; i < kModes; ++i) {
    // Far out, a formula may give infinity over infinity.
    if (std::isnan(power[i]) && i > 0 && total > 0 && power[i - 1] <= 1e-40 * total) power[i] = 0;
    if (!(power[i] >= 0 && std::isfinite(power[i])))
      refuse("the power at k = {:g} is {}; give a finite formula that is nowhere negative", k[i],
             power[i]);
    total += power[i];
  }
  if (total == 0)
    refuse("it is 0 at every k = {:g}, {:g}, ...; widen the spectrum or the domain", k[0], k[1]);
  if (std::accumulate(power.begin() + kModes / 2, power.end(), 0.0) > 1e-3 * total)
    refuse(
        "it has not decayed by k = {:g}, which is mode {}; lower domain.L, let it fall faster, or "
        "cut it off, as in (k < 5)*(...)",
        k[kModes / 2], kModes / 2 + 1);
  check_width(spectrum, grid);
  if (!row.has("initial.rms"_key) && !row.has("initial.peak"_key))
    check_long_waves(spectrum, grid, total);
  const double scale =
      row.has("initial.rms"_key) ? row["initial.rms"_key] / std::sqrt(total) : std::sqrt(k[0]);
  while (power.back() < 1e-36 * total) power.pop_back();
  for (double& value : power) value = scale * std::sqrt(2 * value);
  return power;
}

bool is_gaussian(const Study& study, const Row& row) {
  return study.text(row, "initial.amplitudes"_key) == "gaussian";
}

/// One member's sea. Checking a study asks for no coefficient, and so draws nothing.
class Member {
 public:
  Member(const Study& study, const Row& row)
      : amplitudes_(study.remembered().latest_sea.second),
        random_(row["ensemble.seed"_key], row["ensemble.members"_key], "initial.spectrum"),
        is_gaussian_(is_gaussian(study, row)),
        peak_(row["initial.peak"_key]) {}

  std::complex<double> coefficient(std::int64_t mode) { return scale() * unscaled(mode); }

  double variance() {
    double sum = 0;
    for (std::int64_t mode = 1; mode <= std::ssize(*amplitudes_); ++mode)
      sum += 2 * std::norm(coefficient(mode));
    return sum;
  }

 private:
  /// A Rayleigh amplitude and a uniform phase make a complex Gaussian, as in Box and Muller's rule.
  std::complex<double> unscaled(std::int64_t mode) const {
    const auto [of_phase, of_size] = random_[mode];
    const double size = is_gaussian_ ? std::sqrt(-std::log(of_size)) : 1;
    return std::polar(size * amplitudes_->at(static_cast<std::size_t>(mode - 1)) / 2,
                      2 * std::numbers::pi * of_phase);
  }

  double scale() {
    if (std::isnan(peak_)) return 1;
    if (!scale_)
      scale_ = peak_ / largest_size({std::ssize(*amplitudes_),
                                     [this](std::int64_t mode) { return unscaled(mode); }});
    return *scale_;
  }

  std::shared_ptr<const std::vector<double>> amplitudes_;
  RandomNumbers random_;
  bool is_gaussian_;
  double peak_;
  std::optional<double> scale_;
};

}  // namespace

InitialData random_sea(const Study& study, const Row& row) {
  std::vector<double> inputs{row["initial.spectrum"_key], row["domain.L"_key],
                             std::fmax(row["initial.rms"_key], 0),
                             row.has("initial.peak"_key) ? 1.0 : 0.0};
  for (const std::string& id : study.formulas.at(study.text(row, "initial.spectrum"_key)).names())
    inputs.push_back(id.empty() || id == "k" ? 0 : lookup_in(study, row).number(id));
  auto& latest = study.remembered().latest_sea;
  if (latest.first != inputs)
    latest = {inputs, std::make_shared<const std::vector<double>>(amplitudes_of(study, row))};
  const std::vector<double>& amplitudes = *latest.second;
  const auto member = std::make_shared<Member>(study, row);
  const double variance =
      std::inner_product(amplitudes.begin(), amplitudes.end(), amplitudes.begin(), 0.0) / 2;
  const bool is_rescaled = row.has("initial.peak"_key);
  const bool has_own_variance = is_rescaled || is_gaussian(study, row);
  return {.modes = {std::ssize(amplitudes),
                    [member](std::int64_t mode) { return member->coefficient(mode); },
                    [=] { return has_own_variance ? member->variance() : variance; },
                    is_rescaled ? row["initial.peak"_key] / kPeakOverRms : std::sqrt(variance)}};
}

}  // namespace gkdv
