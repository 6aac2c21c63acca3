#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "simulation/solver.hpp"
#include "simulation/stopwatch.hpp"
#include "threshold/bracket.hpp"

namespace gkdv {

inline constexpr std::array<std::array<const char*, 2>, 2> kThresholdColumns{{
    {"holds_above", "1 if find.where holds above the threshold, and 0 if it holds below"},
    {"solves", "goals that were solved in the search for the threshold"},
}};

/// One value of a problem, which is to be found.
struct ThresholdQuestion {
  std::string id;  ///< of its column
  Range ends;
  double goal = 0;       ///< as a part of their distance
  double most_work = 0;  ///< as for a goal

  std::function<std::unique_ptr<Solver>(const Probe&, double most_work)> make_solver;
  std::function<Side(const Outcome&, double value)> judge;
  /// The settings that follow from a value, itself too, by their ids.
  std::function<std::map<std::string, double>(double value)> settings;
};

/// Its outcome is that of the nearest solve on the side where the condition holds.
class ThresholdSearch final : public Solver {
 public:
  explicit ThresholdSearch(ThresholdQuestion question) : question_(std::move(question)) {}

  void start() override { begin_next(); }
  void transfer(const Archive& archive) override;
  void step() override;
  bool has_ended() const override { return !present_; }
  double progress() const override;
  Outcome outcome() override;

 private:
  Bracket bracket() const {
    return {question_.ends, question_.goal * question_.ends.width(), probes_};
  }
  std::unique_ptr<Solver> solver_of(const Probe& probe) const;
  void begin_next();
  void judge_present();
  Outcome kept_outcome() const;

  ThresholdQuestion question_;
  std::vector<Probe> probes_;
  std::optional<Probe> present_;
  std::unique_ptr<Solver> solver_;  ///< of that
  std::size_t kept_ = 0;            ///< the probe whose solve gives the outcome
  Entries kept_state_;              ///< of its solver
  double work_ = 0;
  double transforms_ = 0;
  double trials_ = 0;
  Stopwatch watch_;
};

}  // namespace gkdv
