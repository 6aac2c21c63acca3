#include "simulation/trigger.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numeric>
#include <optional>

namespace gkdv {

Trigger::Trigger(const Event& event)
    : event_(event),
      numbers_(Meter::unread(event.measures)),
      scanner_(event.measures, event.comparisons, numbers_) {
  excursions_.resize(event.comparisons.size());
  if (event.measures.has(Reading::time_integral)) integrals_ = numbers_;
  changes_.reserve(event.comparisons.size());
}

bool Trigger::start(const Integrator& now) {
  scanner_.start(now);
  margin_ = event_.margin(numbers_);
  pass(numbers_);
  if (!event_.holds(numbers_)) return false;
  clearance_ = margin_;
  return true;
}

const State* Trigger::after_step(const Integrator& now) {
  std::optional<double> event;
  const auto has_event = [&](const StepScanner::Interval& interval) {
    // The search for its time is no cost of the scheme's.
    now.model().transform().uncounted([&] {
      event = find_event(now, interval);
      if (event) clearance_ = std::fmin(clearance_, top_after(now, *event, interval));
    });
    if (event) {
      is_rising_ = false;
    } else {
      pass(interval.at_end);
    }
    return event.has_value();
  };
  scanner_.scan(now, std::cref(has_event));  // a copy would allocate
  if (!integrals_.empty())
    std::ranges::copy(
        (event ? scanner_.read_at(now, *event) : Numbers(numbers_)).first(integrals_.size()),
        integrals_.begin());
  return event ? &scanner_.state_at(now, *event) : nullptr;
}

void Trigger::pass(Numbers numbers) {
  const double margin = event_.margin(numbers);
  if (is_rising_ && margin < margin_) clearance_ = std::fmin(clearance_, -margin_);
  if (margin != margin_) is_rising_ = margin > margin_;
  margin_ = margin;
  for (std::size_t i = 0; i < excursions_.size(); ++i)
    raise_to(excursions_[i], std::abs(event_.comparisons[i](numbers)));
}

/// By a parabola through the margin's root, with its rate there, and the interval's further end.
double Trigger::top_after(const Integrator& now, double event,
                          const StepScanner::Interval& interval) {
  if (interval.is_switch) return std::numeric_limits<double>::infinity();
  const double rate = scanner_.rate_of(event_.margin, now, event);
  const bool is_early = event < interval.elapsed.at(0.5);
  const double span = (is_early ? interval.elapsed.most : interval.elapsed.least) - event;
  const double bend =
      (event_.margin(is_early ? interval.at_end : interval.at_start) / span - rate) / span;
  // The margin of a count or a place may jump, and then has no rate towards its root.
  if (!(rate > 0 && bend < 0)) return std::numeric_limits<double>::infinity();
  return std::fmax(-rate * rate / (4 * bend), event_.margin(interval.at_end));
}

std::optional<double> Trigger::find_event(const Integrator& now,
                                          const StepScanner::Interval& interval) {
  const auto changes = [&](const OfNumbers& comparison) {
    return changes_sign(comparison, interval.at_start, interval.at_end);
  };
  const bool holds_at_end = event_.holds(interval.at_end);
  // It takes two changes to come and go.
  if (!holds_at_end && std::ranges::count_if(event_.comparisons, changes) < 2) return std::nullopt;
  changes_.clear();
  for (const OfNumbers& comparison : event_.comparisons) {
    if (!changes(comparison)) continue;
    changes_.push_back(scanner_
                           .find_change(now, comparison, interval.elapsed,
                                        comparison(interval.at_start), comparison(interval.at_end))
                           .most);
  }
  std::ranges::sort(changes_);
  // It is read between the changes, where rounding does not decide it.
  for (std::size_t i = 0; i + 1 < changes_.size(); ++i) {
    const Numbers between = scanner_.read_at(now, std::midpoint(changes_[i], changes_[i + 1]));
    if (event_.holds(between)) return changes_[i];
    pass(between);
  }
  if (!holds_at_end) return std::nullopt;
  return changes_.empty() ? interval.elapsed.most : changes_.back();
}

void Trigger::transfer(const Archive& archive) {
  archive.numbers("numbers", numbers_);
  archive("clearance", clearance_);
  archive.numbers("swings", excursions_);
  archive.numbers("integrals", integrals_);
  archive("margin", margin_);
  archive("is_rising", is_rising_);
  scanner_.transfer(archive);
}

}  // namespace gkdv
