#include "measures/potential.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>

#include "spectral/whole_transform.hpp"

namespace gkdv {
namespace {

/// An eigenfunction may turn or grow by so much in half a cell.
constexpr double kRadiansOfCell = 0.35;
/// A smooth hump can hold far more solitons than it needs points. A field that needs more than
/// so many times the points is no solution.
constexpr std::int64_t kMostRefinement = 256;
/// The field beyond an end is taken to be no higher than in this part of the window.
constexpr std::size_t kPartsOfWindow = 32;
/// In the search for the calmest place, a wave counts for this part of the period on either side.
constexpr double kReachOfWave = 1.0 / 16;
/// Half a wave has the area of 2 radians at its height, and longer ones may hide beneath it.
constexpr double kRadiansOfArea = 4;

/// NaN if any is.
double peak_of(std::span<const double> values) {
  double peak = 0;
  for (const double value : values)
    peak = std::isnan(value) ? value : std::max(peak, std::abs(value));
  return peak;
}

}  // namespace

Potential::Potential(const Grid& grid, const Integrable& form)
    : grid_(grid), finer_(grid), form_(form) {
  lay_cells(grid.n);
}

void Potential::lay_cells(std::int64_t points) {
  finer_.n = points;
  transform_ = whole_transform(points);
  work_ = Spectrum(transform_->layout().modes.size());
  values_ = Field(static_cast<std::size_t>(points));
  for (Field& term : terms_) term = Field(values_.size());
}

void Potential::sample(FourierSeries& series, std::size_t order) {
  series.sample(order, 0, *transform_, work_, values_);
  double factor = form_.scale;
  for (std::size_t n = 1; n <= order; ++n) factor *= radius() / static_cast<double>(n);
  for (double& value : values_.values()) value = factor * (value - (order == 0 ? form_.level : 0));
}

bool Potential::take(FourierSeries& series) {
  sample(series, 0);
  const double highest = peak_of(values_.values());
  const double turn = (form_.is_modified ? highest : std::sqrt(highest)) * grid_.spacing() / 2;
  if (!(turn <= kMostRefinement * kRadiansOfCell)) return false;
  // The cells depend on this field alone, so that no digit depends on the readings before.
  std::int64_t factor = 1;
  while (turn > static_cast<double>(factor) * kRadiansOfCell) factor *= 2;
  if (factor * grid_.n != finer_.n) {
    lay_cells(factor * grid_.n);
    sample(series, 0);
  }

  find_window();
  for (std::size_t order = 0; order < kTermsOfCell; ++order) {
    if (order > 0) sample(series, order);
    std::ranges::rotate_copy(values_.values(),
                             values_.values().begin() + static_cast<std::ptrdiff_t>(first_),
                             terms_.at(order).data());
  }
  const std::size_t near = cells_ / kPartsOfWindow + 1;
  peak_ = peak_of(term(0).values().first(cells_));
  beyond_ = {like(0, near), like(cells_ - near, near)};
  return true;
}

Potential::Beyond Potential::like(std::size_t first, std::size_t count) const {
  const double height = peak_of(term(0).values().subspan(first, count));
  const double slope = peak_of(term(1).values().subspan(first, count)) / radius();
  return {height, height * std::fmin(kRadiansOfArea * height / slope, length())};
}

void Potential::find_window() {
  cells_ = values_.size();
  if (grid_.margin == 0) {
    first_ = calmest_cell();
    return;
  }
  first_ =
      std::min(static_cast<std::size_t>(std::ceil(grid_.margin / finer_.spacing())), cells_ / 2);
  cells_ = std::min(cells_ - 2 * first_ + 1, cells_ - first_);
}

/// Where q^2 is least, once it is smoothed by an exponential to either side.
std::size_t Potential::calmest_cell() {
  const std::size_t n = values_.size();
  const double decay = std::exp(-1 / (kReachOfWave * static_cast<double>(n)));
  Field& smooth = terms_[0];
  smooth.zero();
  for (const bool is_forwards : {true, false}) {
    double sum = 0;
    // The first lap only finds the sum with which the second begins.
    for (std::size_t step = 0; step < 2 * n; ++step) {
      const std::size_t i = is_forwards ? step % n : n - 1 - step % n;
      sum = decay * sum + values_[i] * values_[i];
      if (step >= n) smooth[i] += sum;
    }
  }
  return static_cast<std::size_t>(std::ranges::min_element(smooth.values()) -
                                  smooth.values().begin());
}

}  // namespace gkdv
