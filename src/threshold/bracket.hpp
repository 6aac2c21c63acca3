#pragma once

// Where to solve next, in the search for the value at which a condition switches. It is a pure
// function of the solves so far. docs/thresholds.md has the method.

#include <optional>
#include <span>
#include <vector>

#include "base/archive.hpp"
#include "base/range.hpp"

namespace gkdv {

/// What one solve says of the condition.
struct Side {
  bool holds = false;
  bool is_decided = false;         ///< no result within its error bars would say otherwise
  bool is_left_to_chance = false;  ///< a standard error keeps it undecided, whatever the goal
  double margin = kNoValue;        ///< positive where it holds
  double margin_error = kNoValue;
};

/// A solve at one value.
struct Probe {
  double value = 0;
  double goal = 0;  ///< of that solve
  Side side;
  bool has_met_goal = false;

  void transfer(const Archive& archive) {
    archive("value", value);
    archive("goal", goal);
    archive("holds", side.holds);
    archive("is_decided", side.is_decided);
    archive("is_left_to_chance", side.is_left_to_chance);
    archive("margin", side.margin);
    archive("margin_error", side.margin_error);
    archive("has_met_goal", has_met_goal);
  }
};

class Bracket {
 public:
  /// The threshold is wanted to this `tolerance`. `probes` must outlive it.
  Bracket(const Range& ends, double tolerance, std::span<const Probe> probes);

  /// Its value and its goal. Nothing if no solve would tell more.
  std::optional<Probe> next() const;

  /// The nearest decided solves below and above the threshold. Null for an end that is not decided.
  const Probe* below() const { return below_; }
  const Probe* above() const { return above_; }
  bool has_threshold() const {
    return below_ != nullptr && above_ != nullptr && below_->side.holds != above_->side.holds;
  }
  /// Only if it has one.
  double width() const { return above_->value - below_->value; }

 private:
  std::optional<double> next_value() const;
  std::optional<double> beside(const Range& undecided) const;
  /// Nothing if the margin shows no root, or has not led to it quickly.
  std::optional<double> root_of_margin() const;

  Range ends_;
  double tolerance_;
  std::span<const Probe> probes_;
  const Probe* below_ = nullptr;
  const Probe* above_ = nullptr;
  std::vector<double> widths_;  ///< after each decided solve
};

}  // namespace gkdv
