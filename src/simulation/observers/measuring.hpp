#pragma once

#include <cmath>
#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

#include "model/meter.hpp"
#include "simulation/observer.hpp"

namespace gkdv {

/// The user's own measures. Each gives a series, and a column with its last value.
class Measuring final : public Observer {
 public:
  explicit Measuring(Measures measures)
      : measures_(std::move(measures)), numbers_(Meter::unread(measures_)) {}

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
  }

  void sample(const Integrator& now) override {
    if (!meter_) return;
    meter_->series().take(now.model(), now.state().hat);
    meter_->read(now.model(), now.t(), numbers_);
    for (const Measure& measure : measures_.named) {
      if (std::isnan(numbers_[measure.place])) not_finite_ = now.t();
    }
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive.numbers("measured", numbers_);
    archive("t_not_finite", not_finite_);
  }

 private:
  Measures measures_;
  std::optional<Meter> meter_;
  std::vector<double> numbers_;
  double not_finite_ = kNoValue;
};

}  // namespace gkdv
