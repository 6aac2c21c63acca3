#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "measures/meter.hpp"
#include "simulation/observer.hpp"
#include "simulation/standard_errors.hpp"
#include "simulation/step_scanner.hpp"
#include "simulation/stretching.hpp"

namespace gkdv {

/// The user's own measures. Each gives a series, and a column with its last value.
class Measuring final : public StepObserver {
 public:
  explicit Measuring(Measures measures)
      : measures_(std::move(measures)), numbers_(Meter::unread(measures_)) {
    if (std::ranges::any_of(measures_.steps, &MeasureStep::is_over_time))
      scanner_.emplace(measures_.over_time(), std::span<const OfNumbers>(), numbers_);
    if (measures_.has(Reading::time_integral)) blocks_.emplace(measures_);
    for (const std::size_t place : measures_.places_of(Reading::stretching)) {
      stretching_.emplace();
      place_of_stretching_ = place;
    }
  }

  void declare(Quantities& quantities) const override {
    for (const Measure& measure : measures_.named) {
      for (auto* list : {&quantities.series, &quantities.columns})
        list->push_back(Quantity::kept(measure.name, "", numbers_[measure.place]));
    }
    quantities.columns.push_back(Quantity::kept(
        "t_not_finite", "the last sample at which a measure was not finite", not_finite_));
  }

  void fit_to_grid(const Integrator& now) override {
    if (!measures_.named.empty()) meter_.emplace(measures_, now.model().grid());
    if (scanner_) scanner_->fit_to_grid(now);
    if (stretching_) stretching_->fit_to_grid(now);
  }

  void before_step(const Integrator& now) override {
    if (!scanner_) return;
    // The first sample has then given each `first` its value.
    now.steps() == 0 ? scanner_->start(now) : scanner_->before_step(now);
    if (stretching_) stretching_->before_step(now);
  }

  Ending judge_step(const Integrator& now) override {
    if (!scanner_ || !now.is_finite()) return std::nullopt;
    if (stretching_) scanner_->set(place_of_stretching_, stretching_->rate(now));
    scanner_->scan(now, [](const StepScanner::Interval& /*interval*/) { return false; });
    if (blocks_) blocks_->pass(now.progress(), numbers_);
    return ending_of(scanner_->failure());
  }

  void sample(const Integrator& now) override {
    if (!meter_) return;
    meter_->series().gather(now.model(), now.state().hat);
    meter_->read(now.model(), now.t(), numbers_);
    for (const Measure& measure : measures_.named) {
      if (std::isnan(numbers_[measure.place]) && (!measure.has_window || now.has_arrived()))
        not_finite_ = now.t();
    }
  }

  void report(const Integrator& /*now*/, Outcome& outcome) override {
    for (const Measure& measure : measures_.named) {
      if (blocks_ && measure.is_average)
        outcome.standard_errors[measure.name] = blocks_->standard_error(measure, numbers_);
    }
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive.numbers("measured", numbers_);
    archive("t_not_finite", not_finite_);
    if (scanner_) archive("extremes", *scanner_);
    if (blocks_) archive("blocks", *blocks_);
    if (stretching_) archive("stretching", *stretching_);
  }

 private:
  Measures measures_;
  std::optional<Meter> meter_;
  std::vector<double> numbers_;
  std::optional<StepScanner> scanner_;  ///< if there are steps over time
  std::optional<TimeBlocks> blocks_;
  std::optional<Stretching> stretching_;
  std::size_t place_of_stretching_ = 0;
  double not_finite_ = kNoValue;
};

}  // namespace gkdv
