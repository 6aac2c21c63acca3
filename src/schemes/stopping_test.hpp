#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "schemes/stepper.hpp"

namespace gkdv {

/// Decides when the fixed-point iteration of one step has converged, from the changes of its slope.
///
/// Every scheme ends its step with one more update, whose size is not measured. The test is that
/// this last update, estimated from the rate of contraction, is below the tolerance.
class StoppingTest {
 public:
  enum class Verdict { go_on, converged, failed };

  /// `rounding` is the rounding error of the slope, in units of machine epsilon.
  StoppingTest(const StepSettings& settings, double peak, double rounding)
      : left_(settings.max_iterations),
        noise_(std::numeric_limits<double>::epsilon() * rounding),
        // Absolute for data of order 1, as in the paper; relative for smaller or slower data.
        target_(
            std::max(settings.tolerance * std::min({1.0, peak, peak / settings.dt}), noise_ / 4)) {}

  double target() const { return target_; }

  Verdict judge(double change) {
    double ratio = previous_ > 0 ? change / previous_ : 1;
    if (std::exchange(skipped_, false)) ratio = std::sqrt(ratio);
    const double contraction = std::min(1.0, std::max(ratio, previous_ratio_));
    const bool stuck_in_noise = change >= smallest_ && change < 100 * noise_;
    const bool hopeless = --left_ <= 0 || !(change < 1e12 * smallest_);
    previous_ratio_ = previous_ > 0 ? ratio : 0;
    previous_ = change;
    smallest_ = std::min(smallest_, change);
    if (contraction * change <= target_ || stuck_in_noise) return Verdict::converged;
    return hopeless ? Verdict::failed : Verdict::go_on;
  }

  /// For an iteration whose own change is not known, and after which the next may be larger.
  Verdict skip() {
    skipped_ = true;
    smallest_ = std::numeric_limits<double>::infinity();
    return --left_ <= 0 ? Verdict::failed : Verdict::go_on;
  }

 private:
  int left_;
  double noise_;
  double target_;
  double previous_ = 0;
  double previous_ratio_ = 0;
  bool skipped_ = false;
  double smallest_ = std::numeric_limits<double>::infinity();
};

}  // namespace gkdv
