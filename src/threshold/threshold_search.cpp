#include "threshold/threshold_search.hpp"

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "simulation/column_ids.hpp"

namespace gkdv {
namespace {

/// One solve may take this part of all work, so that one that cannot be decided leaves enough.
constexpr double kShareOfSolve = 0.1;
/// A solve's own goal is no concern of the user's, once it has decided its side.
constexpr std::array kOfSolvesGoal{Warning::goal_missed, Warning::round_off, Warning::fixed_setting,
                                   Warning::size_limit, Warning::work_limit};

}  // namespace

std::unique_ptr<Solver> ThresholdSearch::solver_of(const Probe& probe) const {
  return question_.make_solver(probe, kShareOfSolve * question_.most_work);
}

void ThresholdSearch::begin_next() {
  const Bracket so_far = bracket();
  // Both ends are always solved.
  present_ = work_ < question_.most_work || !so_far.has_threshold() ? so_far.next() : std::nullopt;
  solver_ = present_ ? solver_of(*present_) : nullptr;
  if (solver_) solver_->start();
}

void ThresholdSearch::step() {
  if (!solver_->has_ended()) return solver_->step();
  judge_present();
  begin_next();
}

void ThresholdSearch::judge_present() {
  Entries state;
  solver_->transfer({state, Archive::Direction::save});
  const Outcome outcome = solver_->outcome();
  Probe& probe = probes_.emplace_back(present_.value());
  probe.side = question_.judge(outcome, probe.value);
  probe.has_met_goal = outcome.status == Status::ok && !outcome.warnings.has(Warning::goal_missed);
  transforms_ += outcome["transforms"];
  trials_ += outcome["trials"];
  work_ += outcome["transforms"] * static_cast<double>(outcome.patch.grid.n);

  const auto is_answer = [](const Probe& one) { return one.side.is_decided && one.side.holds; };
  // Without an answer, a solve that is not decided shows why.
  const bool is_retried = probes_[kept_].value == probe.value;
  if (is_answer(probe) || is_retried ||
      (!is_answer(probes_[kept_]) && probes_[kept_].side.is_decided)) {
    kept_ = probes_.size() - 1;
    kept_state_ = std::move(state);
  }
}

void ThresholdSearch::transfer(const Archive& archive) {
  const Archive own = archive.under("threshold");
  own("probes", probes_);
  own("present", present_);
  own("kept", kept_);
  own("kept_state", kept_state_);
  own("work", work_);
  own("transforms", transforms_);
  own("trials", trials_);
  watch_.transfer(own);
  if (archive.loads() && present_) solver_ = solver_of(*present_);
  if (solver_) solver_->transfer(archive);
}

double ThresholdSearch::progress() const {
  const Bracket so_far = bracket();
  if (has_ended() || !so_far.has_threshold()) return has_ended() ? 1 : 0;
  // The last solves are the dearest.
  const double digits =
      std::log(so_far.width() / question_.ends.width()) / std::log(question_.goal);
  constexpr double before_end = 0.9;
  return before_end * std::fmin(digits * digits, 1);
}

Outcome ThresholdSearch::kept_outcome() const {
  Entries state = kept_state_;
  const std::unique_ptr<Solver> solver = solver_of(probes_[kept_]);
  solver->transfer({state, Archive::Direction::load});
  while (!solver->has_ended()) solver->step();
  return solver->outcome();
}

Outcome ThresholdSearch::outcome() {
  if (!has_ended()) return {};
  Outcome outcome = kept_outcome();
  outcome.settings = question_.settings(probes_[kept_].value);
  outcome.cells["transforms"] = transforms_;
  outcome.cells["trials"] = trials_;
  outcome.cells["solves"] = static_cast<double>(probes_.size());
  outcome.cells["wall_seconds"] = watch_.seconds();
  if (probes_[kept_].side.is_decided) {
    for (const Warning warning : kOfSolvesGoal) outcome.warnings.clear(warning);
  }

  const Bracket found = bracket();
  if (found.has_threshold()) {
    outcome.cells[error_id(question_.id)] = found.width();
    outcome.cells["holds_above"] = found.above()->side.holds ? 1 : 0;
    if (found.width() <= question_.goal * question_.ends.width()) return outcome;
    outcome.warnings.set(Warning::goal_missed);
    outcome.warnings.set(work_ < question_.most_work ? Warning::undecided : Warning::work_limit);
    return outcome;
  }
  outcome.settings[question_.id] = kNoValue;
  const bool are_decided = found.below() != nullptr && found.above() != nullptr;
  outcome.warnings.set(!are_decided                ? Warning::undecided
                       : found.below()->side.holds ? Warning::always_holds
                                                   : Warning::never_holds);
  return outcome;
}

}  // namespace gkdv
