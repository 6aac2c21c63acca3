#pragma once

// Follows measures in continuous time, through the step that has just been taken.
//
// The solution within a step is that of a shorter step of the same scheme, on a copy of the state
// before. So all that is found converges with the scheme's order. The step is cut into pieces in
// which the waves turn by about a radian. In each, a followed function g is read at both ends, with
// its rate. If g still rises from the higher end inwards, it has a top there. That is sought,
// unless it cannot reach the level that matters: the extreme so far, or 0 for a comparison.
// A piece is also cut at each switch within g, and at the times of quick_times.hpp.
// A count has no rate, so a margin is followed in its place, which is 0 where the count changes.
// Integrals over time are taken between all these cuts.

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "measures/meter.hpp"
#include "simulation/integrator.hpp"
#include "simulation/quick_times.hpp"
#include "simulation/time_quadrature.hpp"

namespace gkdv {

class StepScanner {
 public:
  /// It follows the `comparisons`, and the argument of each step over time. It keeps `numbers` up
  /// to date, which must outlive it.
  StepScanner(Measures measures, std::span<const OfNumbers> comparisons, std::span<double> numbers);

  /// An interval ends at each of these times. Call it before `fit_to_grid`.
  void stop_at(std::vector<double> times) { stops_ = std::move(times); }
  /// Allocates.
  void fit_to_grid(const Integrator& now);
  void start(const Integrator& now);
  void before_step(const Integrator& now);
  /// For a number that no meter reads, and that holds for the whole step.
  void set(std::size_t place, double value) { numbers_[place] = value; }

  /// A part of the step in which no comparison changes twice. Times count from the step's start.
  struct Interval {
    Range elapsed;
    Numbers at_start, at_end;
    bool is_switch = false;  ///< then it is as short as rounding allows
  };
  using Halts = std::function<bool(const Interval&)>;
  /// Shows `halts` each interval in turn, until that returns true. It may call `read_at`.
  void scan(const Integrator& now, const Halts& halts);

  /// Both are valid until the next call.
  const State& state_at(const Integrator& now, double elapsed);
  Numbers read_at(const Integrator& now, double elapsed);
  double rate_of(const OfNumbers& function, const Integrator& now, double elapsed);
  /// The two sides of the time at which a margin changes its sign, from its values at the ends.
  Range find_change(const Integrator& now, const OfNumbers& margin, const Range& elapsed,
                    double first, double last);

  /// Whether a step on the copy has failed, so that the run cannot go on.
  StepResult failure() const { return failure_; }
  void transfer(const Archive& archive);

 private:
  struct Followed {
    OfNumbers value;
    std::size_t extreme = 0;  ///< its place among the numbers; 0 for a comparison
    double sign = 1;          ///< -1 for `least`
    bool is_switch = false;
  };
  struct OnGrid {
    OnGrid(const Integrator& now, const Measures& measures);

    Meter meter;
    SideStepper side;
    State before;
    Forcing forcing;
    Field work;
    Spectrum slope, ahead;
  };

  void read(const Integrator& now, const Spectrum& hat, double t, Numbers before,
            std::span<double> numbers);
  /// Into `tried_`, and with the integrals if something that is followed needs them.
  const State& read_state(const Integrator& now, double elapsed);
  void integrate(const Integrator& now, double elapsed, bool is_switch, std::span<double> last);
  double moment_at(const Integrator& now, double t) const;
  void read_ahead(const Integrator& now, const State& state, double moment);
  /// With the rates just after that time, or with `side` -1 just before it.
  void read_end(const Integrator& now, double elapsed, double side = 1);
  Followed follow_step(const MeasureStep& step);
  void follow_switches(const Switches& switches);
  /// Each goes on to a time that has been read. They are false if the scan is to halt.
  bool scan_piece(const Integrator& now, double end, const Halts& halts);
  bool scan_smooth(const Integrator& now, double end, double side, const Halts& halts);
  bool passes(const Integrator& now, double elapsed, bool is_switch, const Halts& halts);
  std::optional<Range> first_switch(const Integrator& now, double end);
  void pass_to_end();
  double gauge_speed(const Integrator& now) const;
  int count_pieces(const Integrator& now) const;
  std::optional<double> find_top(const Integrator& now, std::size_t index, const Range& piece);

  Measures measures_;
  std::vector<Followed> followed_;
  std::unique_ptr<OnGrid> on_grid_;
  std::vector<double>
      numbers_;  ///< as far as the scan has come, with the margins of counts and level sets
  std::span<double> shown_;  ///< the caller's, without those
  std::vector<double> at_end_, tried_, ahead_, at_node_;
  std::optional<TimeQuadrature> quadrature_;
  bool follows_integrals_ = false;
  bool has_pieces_ = false;                   ///< in this step
  std::vector<double> rates_, rates_at_end_;  ///< of the followed
  std::vector<double> tops_;
  std::vector<double> stops_;
  std::vector<QuickTime> quick_times_;
  double start_ = 0;    ///< of the step
  double reached_ = 0;  ///< since then, by the scan
  double anchor_ = 0;   ///< and by the state from which the copy steps
  StepResult failure_ = StepResult::done;
};

}  // namespace gkdv
