#pragma once

// Finds the first time at which a run's event comes about.
//
// A condition can only change where one of its comparisons does. The scanner cuts each step into
// intervals in which none changes twice, and the times of the changes are roots of their margins.
//
// Its clearance is how much the condition's margin would have to change, to make another event or
// undo this one. That is the least of: how far each top of the margin before has stayed below 0,
// and how high it goes after the event. A comparison's excursion is the furthest that its margin
// has been from 0 before the event.

#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "simulation/step_scanner.hpp"

namespace gkdv {

class Trigger {
 public:
  /// `event` must outlive it.
  explicit Trigger(const Event& event);

  /// Allocates.
  void fit_to_grid(const Integrator& now) { scanner_.fit_to_grid(now); }
  /// True if the condition holds at once.
  bool start(const Integrator& now);
  void before_step(const Integrator& now) { scanner_.before_step(now); }
  /// The state at the event, if that is within the latest step. It is valid until the next.
  const State* after_step(const Integrator& now);
  StepResult failure() const { return scanner_.failure(); }
  /// To a factor of two.
  double clearance() const { return is_rising_ ? std::fmin(clearance_, -margin_) : clearance_; }
  /// The numbers at the end of the run, if its condition has an integral over time. Else empty.
  const std::vector<double>& integrals() const { return integrals_; }
  const std::vector<double>& excursions() const { return excursions_; }

  void transfer(const Archive& archive);

 private:
  std::optional<double> find_event(const Integrator& now, const StepScanner::Interval& interval);
  void pass(Numbers numbers);
  double top_after(const Integrator& now, double event, const StepScanner::Interval& interval);

  const Event& event_;
  std::vector<double> numbers_;
  StepScanner scanner_;
  std::vector<double> changes_;
  double clearance_ = std::numeric_limits<double>::infinity();
  std::vector<double> excursions_, integrals_;
  double margin_ = 0;  ///< the latest that has been passed
  bool is_rising_ = false;
};

}  // namespace gkdv
