#include "goal/estimate/replay.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "model/layer.hpp"
#include "model/sources.hpp"
#include "spectral/resample.hpp"

namespace gkdv {

AddedWaves scaled(AddedWaves waves, std::complex<double> factor) {
  for (auto& [mode, wave] : waves) wave *= factor;
  return waves;
}

Replay::Replay(const Problem& problem, const Measures& measures, const Outcome& outcome,
               TransformCache& transforms)
    : measures_(measures),
      integrals_(measures.places_of(Reading::time_integral)),
      model_(problem.equation, outcome.patch.grid, transforms.get(outcome.patch.grid.n), false),
      meter_(measures, outcome.patch.grid),
      solution_(model_),
      slope_(model_.modes()),
      numbers_(Meter::unread(measures)) {}

const std::vector<double>& Replay::read(const Snapshot& snapshot) {
  std::ranges::copy(snapshot.u, solution_.u.data());
  analyse(model_, solution_.u, solution_.hat);
  has_slope_ = false;
  if (measures_.has(Reading::mass) || measures_.has(Reading::energy))
    model_.set_background(0, range_of(model_, solution_.u).peak());
  before_ = numbers_;
  meter_.series().gather(model_, solution_.hat);
  meter_.read(model_, snapshot.t, numbers_);
  if (!std::isnan(before_[0])) take_integrals(numbers_);
  return numbers_;
}

void Replay::take_integrals(Numbers numbers) {
  before_[0] = numbers_[0];
  for (const std::size_t place : integrals_) before_[place] = numbers[place];
}

std::vector<double> Replay::read_near(const AddedWaves& waves, double moment) {
  const double t = numbers_[0];
  if (moment != 0 && !std::exchange(has_slope_, true)) {
    model_.set_background(0, range_of(model_, solution_.u).peak());
    model_.set_time(t);
    time_derivative(model_, solution_.u, solution_.hat, t, slope_);
  }
  Spectrum moved(model_.modes());
  for (std::size_t i = 0; i < moved.size(); ++i) moved[i] = solution_.hat[i] + moment * slope_[i];
  meter_.series().gather(model_, moved);
  for (const auto& [mode, wave] : waves) meter_.series().add(mode, wave);
  std::vector<double> numbers = before_;
  meter_.read(model_, t + moment, numbers);
  if (waves.empty() || integrals_.empty()) return numbers;

  const std::vector<double> plain = read_near({}, moment);
  for (const std::size_t place : integrals_) {
    const MeasureStep& step = measures_.steps[place - 1];
    numbers[place] += plain[step.duration] * (step.number(numbers) - step.number(plain));
  }
  measures_.update_formulas(numbers);
  return numbers;
}

std::vector<double> Replay::read_with_firsts(Numbers other, double moment) {
  const std::vector<double> own = before_;
  for (std::size_t place = 1; place < before_.size(); ++place) {
    if (measures_.steps[place - 1].reading == Reading::first) before_[place] = other[place];
  }
  std::vector<double> numbers = read_near({}, moment);
  before_ = own;
  return numbers;
}

AddedWaves Replay::difference_from(const Replay& other) {
  // Two solves differ widely where a layer is strong, and a change of phase would spread that.
  Grid inner = model_.grid();
  inner.margin /= 2;
  inner.xmin += inner.margin;
  inner.xmax -= inner.margin;
  Field gap = resample(other.solution_.u, other.model_.transform(), model_.transform());
  for (std::size_t i = 0; i < gap.size(); ++i)
    gap[i] = interior_window(inner, model_.x(i)) * (solution_.u[i] - gap[i]);
  Spectrum hat(model_.modes());
  analyse(model_, gap, hat);
  FourierSeries& series = meter_.series();
  series.gather(model_, hat);
  AddedWaves waves;
  for (std::size_t mode = 0; mode + 1 < series.modes(); ++mode)
    waves.emplace_back(mode, series.wave(mode));
  return waves;
}

AddedWaves Replay::in_phase(std::span<const MissedWave> missed, double order) {
  FourierSeries& series = meter_.series();
  series.gather(model_, solution_.hat);
  AddedWaves waves;
  for (const auto& [first, height, is_only_out_of_phase, band_width] : missed) {
    const std::int64_t mode = strongest_mode(first, band_width);
    // A wave in phase with the solution's own changes a norm most. The other phases follow no
    // pattern, and differ from check to check.
    const auto own = std::min(static_cast<std::size_t>(mode), series.modes() - 1);
    const double phase = is_only_out_of_phase
                             ? static_cast<double>(mode) * (static_cast<double>(mode) + numbers_[0])
                             : std::arg(series.wave(own));
    const double beyond = static_cast<double>(mode) / static_cast<double>(series.modes() - 2);
    waves.emplace_back(mode, std::polar(height * std::pow(std::max(beyond, 1.0), order), phase));
  }
  return waves;
}

/// A band's error is mostly that of its highest wave.
std::int64_t Replay::strongest_mode(std::int64_t first, std::int64_t count) {
  const FourierSeries& series = meter_.series();
  const auto power = [&](std::int64_t mode) {
    return std::norm(series.wave(static_cast<std::size_t>(mode)));
  };
  std::int64_t strongest = first;
  for (std::int64_t mode = first + 1;
       mode < std::min(first + count, static_cast<std::int64_t>(series.modes())); ++mode)
    strongest = power(mode) > power(strongest) ? mode : strongest;
  return strongest;
}

}  // namespace gkdv
