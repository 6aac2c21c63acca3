#include "measures/potential.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>

#include "model/solution.hpp"
#include "spectral/whole_transform.hpp"

namespace gkdv {
namespace {

/// An eigenfunction may turn or grow by so much in half a cell.
constexpr double kRadiansOfCell = 0.35;
/// A smooth hump can hold far more solitons than it needs points. A field that needs more than
/// so many times the points is no solution.
constexpr double kMostRefinement = 256;
/// The field beyond an end is taken to be no higher than in this part of the window.
constexpr std::size_t kPartsOfWindow = 32;
/// In the search for the calmest place, a wave counts for this part of the period on either side.
constexpr double kReachOfWave = 1.0 / 16;
/// Half a wave has the area of 2 radians at its height, and longer ones may hide beneath it.
constexpr double kRadiansOfArea = 4;

/// A level that is read from a field errs by up to so many of its median deviations. The given one
/// holds while this part of the field lies so near to it.
constexpr double kSpreadsOfLevel = 3;
constexpr double kShareOnLevel = 0.1;

/// NaN if any is.
double peak_of(std::span<const double> values) {
  double peak = 0;
  for (const double value : values)
    peak = std::isnan(value) ? value : std::max(peak, std::abs(value));
  return peak;
}

}  // namespace

Potential::Cells::Cells(std::int64_t points)
    : transform(whole_transform(points)),
      work(transform->layout().modes.size()),
      values(static_cast<std::size_t>(points)) {}

std::span<const double> Potential::sample(FourierSeries& series, std::size_t order) {
  auto& [transform, work, values] = by_points_.try_emplace(finer_.n, finer_.n).first->second;
  series.sample(order, 0, *transform, work, values);
  double factor = form_.scale;
  for (std::size_t n = 1; n <= order; ++n) factor *= radius() / static_cast<double>(n);
  for (double& value : values.values()) value = factor * (value - (order == 0 ? level_ : 0));
  return values.values();
}

bool Potential::take(FourierSeries& series) {
  finer_ = grid_;
  level_ = form_.level;
  doubt_of_level_ = 0;
  std::span<const double> q = sample(series, 0);
  double highest = peak_of(q);
  if (grid_.margin == 0 && std::isfinite(highest) && follow_level(q, highest)) {
    if (form_.is_modified) return false;
    q = sample(series, 0);
    highest = peak_of(q);
  }
  const double wavenumber = form_.is_modified ? highest : std::sqrt(highest);
  if (!(wavenumber * radius() <= kMostRefinement * kRadiansOfCell)) return false;
  while (wavenumber * radius() > kRadiansOfCell) finer_.n *= 2;
  if (finer_.n > grid_.n) q = sample(series, 0);

  for (std::size_t order = 0; order < kTermsOfCell; ++order) {
    const std::span<const double> all = order == 0 ? q : sample(series, order);
    Field& own = terms_.at(order);
    if (own.size() < all.size()) own = Field(all.size());
    if (order == 0) find_window(all);
    std::ranges::rotate_copy(all, all.begin() + static_cast<std::ptrdiff_t>(first_), own.data());
  }
  const std::size_t near = cells_ / kPartsOfWindow + 1;
  peak_ = peak_of(term(0).values().first(cells_));
  beyond_ = {field_like(0, near), field_like(cells_ - near, near)};
  return true;
}

/// A periodic field may have left its level, or have come without one. Then most of it lies about
/// another, and hardly any of it near that one. True if the level has changed.
bool Potential::follow_level(std::span<const double> q, double highest) {
  if (terms_[0].size() < q.size()) terms_[0] = Field(q.size());
  const auto quantile = [&, work = terms_[0].values().first(q.size())](double part,
                                                                       const auto& of) {
    std::ranges::transform(q, work.begin(), of);
    const auto nth =
        work.begin() + static_cast<std::ptrdiff_t>(part * static_cast<double>(q.size()));
    std::ranges::nth_element(work, nth);
    return *nth;
  };
  const double median = quantile(0.5, std::identity());
  const double spread =
      kSpreadsOfLevel * quantile(0.5, [&](double value) { return std::abs(value - median); });
  if (quantile(kShareOnLevel, [](double value) { return std::abs(value); }) <=
      spread + kLeastWave * highest)
    return false;
  level_ += median / form_.scale;
  doubt_of_level_ = spread;
  return true;
}

Potential::Beyond Potential::field_like(std::size_t first, std::size_t count) const {
  const double height = peak_of(term(0).values().subspan(first, count));
  const double slope = peak_of(term(1).values().subspan(first, count)) / radius();
  return {height, height * std::fmin(kRadiansOfArea * height / slope, length())};
}

void Potential::find_window(std::span<const double> q) {
  cells_ = q.size();
  if (grid_.margin == 0) {
    first_ = calmest_cell(q);
    return;
  }
  first_ =
      std::min(static_cast<std::size_t>(std::ceil(grid_.margin / finer_.spacing())), cells_ / 2);
  cells_ = std::min(cells_ - 2 * first_ + 1, cells_ - first_);
}

/// Where q^2 is least, once it is smoothed by an exponential to either side.
std::size_t Potential::calmest_cell(std::span<const double> q) {
  const std::size_t n = q.size();
  const double decay = std::exp(-1 / (kReachOfWave * static_cast<double>(n)));
  const std::span<double> smooth = terms_[0].values().first(n);
  std::ranges::fill(smooth, 0);
  for (const bool is_forwards : {true, false}) {
    double sum = 0;
    // The first lap only finds the sum with which the second begins.
    for (std::size_t step = 0; step < 2 * n; ++step) {
      const std::size_t i = is_forwards ? step % n : n - 1 - step % n;
      sum = decay * sum + q[i] * q[i];
      if (step >= n) smooth[i] += sum;
    }
  }
  return static_cast<std::size_t>(std::ranges::min_element(smooth) - smooth.begin());
}

}  // namespace gkdv
