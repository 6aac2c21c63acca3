#include "simulation/observers/measuring.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace gkdv {

Measuring::Measuring(Measures measures, std::vector<double> times)
    : measures_(std::move(measures)), numbers_(Meter::unread(measures_)), sampled_(numbers_) {
  if (std::ranges::none_of(measures_.steps, &MeasureStep::is_over_time)) return;
  times_ = std::move(times);
  at_times_.assign(times_.size(), numbers_);
  scanner_.emplace(measures_.over_time(), std::span<const OfNumbers>(), numbers_).stop_at(times_);
  if (measures_.has(Reading::time_integral)) blocks_.emplace(measures_);
  for (const std::size_t place : measures_.places_of(Reading::stretching)) {
    stretching_.emplace();
    place_of_stretching_ = place;
  }
}

void Measuring::declare(Quantities& quantities) const {
  for (const Measure& measure : measures_.named) {
    for (auto* list : {&quantities.series, &quantities.columns}) {
      list->push_back(Quantity::kept(measure.name, "", sampled_[measure.place]));
      if (!measure.doubted_places.empty())
        list->push_back({measure.doubt_name, "",
                         [this, &measure](const Integrator&) { return measure.doubt(sampled_); }});
    }
  }
  quantities.columns.push_back(Quantity::kept(
      "t_not_finite", "the last sample at which a measure was not finite", not_finite_));
}

void Measuring::fit_to_grid(const Integrator& now) {
  if (!measures_.named.empty()) meter_.emplace(measures_, now.model().grid());
  if (scanner_) scanner_->fit_to_grid(now);
  if (stretching_) stretching_->fit_to_grid(now);
}

void Measuring::before_step(const Integrator& now) {
  if (!scanner_) return;
  // The first sample has then given each `first` its value.
  now.steps() == 0 ? scanner_->start(now) : scanner_->before_step(now);
  if (stretching_) stretching_->before_step(now);
}

Ending Measuring::judge_step(const Integrator& now) {
  if (!scanner_ || !now.is_finite()) return std::nullopt;
  if (stretching_) scanner_->set(place_of_stretching_, stretching_->rate(now));
  const double rounding = now.problem().time_rounding();
  const auto keep_samples = [&](const StepScanner::Interval& interval) {
    const auto time = std::ranges::lower_bound(times_, interval.at_end[0] - rounding);
    if (time != times_.end() && *time <= interval.at_end[0] + rounding)
      std::copy_n(interval.at_end.begin(), numbers_.size(),
                  at_times_[static_cast<std::size_t>(time - times_.begin())].begin());
    return false;
  };
  scanner_->scan(now, std::cref(keep_samples));  // a copy would allocate
  if (blocks_) blocks_->pass(now.progress(), numbers_);
  return ending_of(scanner_->failure());
}

void Measuring::sample(const Integrator& now) {
  if (!meter_) return;
  const bool is_within_step = scanner_ && now.t() < numbers_[0];
  const auto time = std::ranges::lower_bound(times_, now.t());
  sampled_ = is_within_step && time != times_.end()
                 ? at_times_[static_cast<std::size_t>(time - times_.begin())]
                 : numbers_;
  meter_->set_transforms(now.transforms());
  meter_->series().gather(now.model(), now.state().hat);
  meter_->read(now.model(), now.t(), sampled_);
  if (!is_within_step) numbers_ = sampled_;
  for (const Measure& measure : measures_.named) {
    if (std::isnan(sampled_[measure.place]) && (!measure.has_window || now.has_arrived()))
      not_finite_ = now.t();
  }
}

void Measuring::report(const Integrator& /*now*/, Outcome& outcome) {
  for (const Measure& measure : measures_.named) {
    if (!blocks_ || !measure.is_average) continue;
    outcome.standard_errors[measure.name] = blocks_->standard_error(measure, numbers_);
    outcome.distances_from_limit[measure.name] = blocks_->distance_from_limit(measure, numbers_);
  }
}

void Measuring::transfer(const Integrator& /*now*/, const Archive& archive) {
  archive.numbers("measured", numbers_);
  if (archive.loads()) sampled_ = numbers_;
  archive("t_not_finite", not_finite_);
  if (scanner_) archive("extremes", *scanner_);
  if (blocks_) archive("blocks", *blocks_);
  if (stretching_) archive("stretching", *stretching_);
}

}  // namespace gkdv
