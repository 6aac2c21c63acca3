#include "goal/climb.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <string>

namespace gkdv {
namespace {

constexpr double kRiseBetweenMarks = 1.19;
/// The time from the last mark to the blow-up is sought between these multiples of the marks' span,
/// by the last factor.
constexpr Range kTimeLeft{1e-6, 30};
constexpr double kStrideOfTime = 1.002;

struct Line {
  double slope;
  double misfit;
};

/// Of the logarithm of the height against that of the time left.
Line line_through(std::span<const Mark> marks, double left_at_last) {
  const Mark& last = marks.back();
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (const Mark& mark : marks) {
    const double log_left = std::log1p((last.t - mark.t) / left_at_last);
    const double log_height = std::log(mark.height / last.height);
    x += log_left;
    y += log_height;
    xx += log_left * log_left;
    xy += log_left * log_height;
    yy += log_height * log_height;
  }
  const auto count = static_cast<double>(marks.size());
  const double covariance = xy - x * y / count;
  const double slope = covariance / (xx - x * x / count);
  return {slope, yy - y * y / count - slope * covariance};
}

}  // namespace

BlowUpLaw fit_blow_up(std::span<const Mark> marks) {
  const double span = marks.back().t - marks.front().t;
  Line best{0, std::numeric_limits<double>::infinity()};
  double best_share = 0;
  double share = kTimeLeft.least;
  while (share < kTimeLeft.most) {
    const Line line = line_through(marks, share * span);
    if (line.misfit < best.misfit) {
      best = line;
      best_share = share;
    }
    share *= kStrideOfTime;
  }
  const bool is_inside = best_share > kTimeLeft.least && 2 * best_share < kTimeLeft.most;
  if (!is_inside || best.slope >= 0) return {};
  return {marks.back().t + best_share * span, -best.slope};
}

void Climb::start(const Integrator& now) {
  marked_energy_ = std::abs(now.state().integrals.kinetic);
}

Ending Climb::after_step(const Integrator& now) {
  const State& state = now.state();
  const double energy = std::abs(state.integrals.kinetic);
  has_just_marked_ = energy > kRiseBetweenMarks * marked_energy_;
  if (!has_just_marked_ || !crests_) return std::nullopt;
  marked_energy_ = energy;
  const auto [trough, crest] = crests_->extremes(state, range_of(now.model(), state.u));
  std::copy(marks_.begin() + 1, marks_.end(), marks_.begin());
  marks_.back() = {now.t(), std::max(crest.u, -trough.u)};
  ++count_;
  return std::nullopt;
}

void Climb::report(const Integrator& /*now*/, Outcome& outcome) {
  if (count_ < kMarks || outcome.status == Status::partial) return;
  const BlowUpLaw law = fit_blow_up(marks_);
  outcome.cells["blow_up_time"] = law.time;
  outcome.cells["blow_up_exponent"] = law.exponent;
}

void Climb::transfer(const Integrator& /*now*/, const Archive& archive) {
  const Archive own = archive.under("climb");
  for (std::size_t i = 0; i < kMarks; ++i) own("mark" + std::to_string(i), marks_.at(i));
  own("count", count_);
  own("marked_energy", marked_energy_);
}

}  // namespace gkdv
