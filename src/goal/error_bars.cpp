#include "goal/error_bars.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "model/meter.hpp"
#include "model/sources.hpp"

namespace gkdv {
namespace {

constexpr double kUnknownError = std::numeric_limits<double>::infinity();
/// Two numbers agree by chance more easily than two fields do, so they get more room.
constexpr double kSafetyOfNumbers = 2;
/// The missed waves are tried at about so many checks.
constexpr std::size_t kShakenChecks = 4;

/// Reads the snapshots of one solve, in their order.
class Replay {
 public:
  Replay(const Problem& problem, const Measures& measures, const Outcome& outcome,
         TransformCache& transforms)
      : model_(problem.equation, outcome.patch.grid, transforms.get(outcome.patch.grid.n), false),
        meter_(measures, outcome.patch.grid),
        solution_(model_),
        numbers_(Meter::unread(measures)) {}

  const std::vector<double>& read(const Snapshot& snapshot) {
    std::ranges::copy(snapshot.u, solution_.u.data());
    analyse(model_, solution_.u, solution_.hat);
    before_ = numbers_;
    meter_.series().take(model_, solution_.hat);
    meter_.read(model_, snapshot.t, numbers_);
    return numbers_;
  }

  /// The latest reading again, with the waves added: once as they are, and once turned by a
  /// quarter.
  std::array<std::vector<double>, 2> shaken(std::span<const MissedWave> waves) {
    std::array<std::vector<double>, 2> numbers;
    for (std::size_t quarter = 0; quarter < numbers.size(); ++quarter) {
      meter_.series().take(model_, solution_.hat);
      for (const auto& [first, height, is_only_out_of_phase, band_width] : waves) {
        const std::int64_t mode = strongest_mode(first, band_width);
        // A wave in phase with the solution's own changes a norm most. The other phases follow no
        // pattern, and differ from check to check.
        const auto own = std::min(static_cast<std::size_t>(mode), meter_.series().modes() - 1);
        const double phase = is_only_out_of_phase ? static_cast<double>(mode) *
                                                        (static_cast<double>(mode) + numbers_[0])
                                                  : std::arg(meter_.series().wave(own));
        meter_.series().add(
            mode, std::polar(height, phase + std::numbers::pi / 2 * static_cast<double>(quarter)));
      }
      numbers.at(quarter) = read_again(numbers_[0]);
    }
    return numbers;
  }

  /// The latest reading again, with the difference from the other's added, turned by a quarter.
  /// That shows an error which happens to have a node where it is measured.
  std::vector<double> turned_from(Replay& other) {
    WholeSeries& own = meter_.series();
    // Two solves differ widely within a layer, and turning would spread that into the interior.
    if (model_.grid().margin > 0) return numbers_;
    WholeSeries& others = other.meter_.series();
    own.take(model_, solution_.hat);
    others.take(other.model_, other.solution_.hat);
    for (std::size_t mode = 1; mode + 1 < std::min(own.modes(), others.modes()); ++mode)
      own.add(static_cast<std::int64_t>(mode),
              std::complex(0.0, 1.0) * (own.wave(mode) - others.wave(mode)));
    return read_again(numbers_[0]);
  }

  /// The latest reading again, a moment later.
  std::vector<double> after(double moment) {
    Spectrum ahead(model_.modes());
    model_.set_background(0, range_of(model_, solution_.u).peak());
    model_.set_time(numbers_[0]);
    time_derivative(model_, solution_.u, solution_.hat, numbers_[0], ahead);
    for (std::size_t i = 0; i < ahead.size(); ++i) ahead[i] = solution_.hat[i] + moment * ahead[i];
    meter_.series().take(model_, ahead);
    return read_again(numbers_[0] + moment);
  }

 private:
  /// A band's error is mostly that of its highest wave.
  std::int64_t strongest_mode(std::int64_t first, std::int64_t count) {
    const WholeSeries& series = meter_.series();
    const auto power = [&](std::int64_t mode) {
      return std::norm(series.wave(static_cast<std::size_t>(mode)));
    };
    std::int64_t strongest = first;
    for (std::int64_t mode = first + 1;
         mode < std::min(first + count, static_cast<std::int64_t>(series.modes())); ++mode)
      strongest = power(mode) > power(strongest) ? mode : strongest;
    return strongest;
  }

  /// Of the meter's series as it is now, in place of the latest snapshot.
  std::vector<double> read_again(double t) {
    std::vector<double> numbers = before_;
    meter_.read(model_, t, numbers);
    return numbers;
  }

  Model model_;
  Meter meter_;
  Solution solution_;
  std::vector<double> numbers_, before_;
};

double gap_of(const Measure& measure, Numbers a, Numbers b, const Problem& problem) {
  const double gap = a[measure.place] - b[measure.place];
  return std::abs(measure.is_place ? std::remainder(gap, problem.xmax - problem.xmin) : gap);
}

/// `shared` is what the distances do not show.
void finish(ErrorBar& bar, double shared, const Outcome& kept) {
  for (TimedError& one : bar.errors)
    one.error = kSafetyOfNumbers * one.error + shared + round_off_floor(kept["steps"]) * bar.size;
}

ErrorBars of_measures(const Problem& problem, const Measures& measures, const Outcome& kept,
                      const Outcome& other, std::span<const MissedWave> missed,
                      TransformCache& transforms) {
  ErrorBars bars;
  Replay of_kept(problem, measures, kept, transforms);
  Replay of_other(problem, measures, other, transforms);
  std::map<std::string, double> shared;
  const std::vector<SnapshotPair> pairs = pair_snapshots(kept, other, problem);
  for (std::size_t check = 0; check < pairs.size(); ++check) {
    const std::size_t to_come = pairs.size() - 1 - check;
    const std::vector<double>& own = of_kept.read(*pairs[check].own);
    const std::vector<double>& others = of_other.read(*pairs[check].other);
    const bool is_shaken =
        (check > 0 || to_come == 0) && to_come % (pairs.size() / kShakenChecks + 1) == 0;
    const auto shaken = is_shaken ? of_kept.shaken(missed) : std::array{own, own};
    // Few checks may come before an event.
    const auto turned = to_come == 0 && kept.is_triggered() ? of_kept.turned_from(of_other) : own;
    for (const Measure& measure : measures.named) {
      ErrorBar& bar = bars[measure.name];
      raise_to(bar.size, std::abs(own[measure.place]));
      raise_to(shared[measure.name], std::hypot(gap_of(measure, own, shaken[0], problem),
                                                gap_of(measure, own, shaken[1], problem)));
      // At the start, and where a crest is about to be, it is no error that a value is lacking.
      const double gap = std::hypot(gap_of(measure, own, others, problem),
                                    std::fmax(gap_of(measure, own, turned, problem), 0));
      bar.errors.push_back({pairs[check].t, to_come > 0 ? std::fmax(check > 0 ? gap : 0, 0)
                                                        : std::fmin(gap, kUnknownError)});
    }
  }
  for (const Measure& measure : measures.named) {
    ErrorBar& bar = bars[measure.name];
    for (const double value : kept.series.at(measure.name)) raise_to(bar.size, std::abs(value));
    // Only the solves themselves have seen the extremes between the checks.
    if (measures.has_extremes() && kept.status == Status::ok && other.status == Status::ok &&
        !bar.errors.empty())
      raise_to(bar.errors.back().error, std::abs(kept[measure.name] - other[measure.name]));
    // No solve can find a value that is not there.
    if (std::isnan(kept[measure.name]) && std::isnan(other[measure.name]) && !bar.errors.empty())
      bar.errors.back().error = 0;
    finish(bar, shared[measure.name], kept);
  }
  return bars;
}

/// An extreme over time may lie between the checks, so it errs as its argument does at any.
Measures without_extremes(Measures measures) {
  for (MeasureStep& step : measures.steps) {
    if (is_extreme_in_time(step.reading)) step.reading = Reading::formula;
  }
  return measures;
}

ErrorBar of_event(const Problem& problem, const Event& event, const Outcome& kept,
                  const Outcome& other, std::span<const MissedWave> missed,
                  TransformCache& transforms) {
  ErrorBar bar{{{problem.end_time, std::abs(kept["t_reached"] - other["t_reached"])}},
               kept["t_reached"] - problem.start_time};
  if (!kept.is_triggered() && !other.is_triggered()) return bar;
  Replay of_kept(problem, event.measures, kept, transforms);
  Replay of_other(problem, event.measures, other, transforms);
  double margin = 0;
  const auto delay = [&](Numbers changed) {
    const double time = std::abs((event.margin(changed) - margin) / kept.rate_at_event);
    // The margin of a count has no rate.
    return std::isfinite(time) && kept.is_triggered() && bar.size > 0 ? time : 0;
  };
  double& gap = bar.errors.back().error;
  for (const SnapshotPair& pair : pair_snapshots(kept, other, problem)) {
    margin = event.margin(of_kept.read(*pair.own));
    raise_to(gap, delay(of_other.read(*pair.other)));
  }
  gap = std::hypot(gap, delay(of_kept.turned_from(of_other)));
  const auto shaken = of_kept.shaken(missed);
  finish(bar, std::hypot(delay(shaken[0]), delay(shaken[1])), kept);
  return bar;
}

/// The last values are also uncertain by how much they change within the error of the event's time.
void allow_for_delay(ErrorBars& bars, const Run& run, const Outcome& kept,
                     TransformCache& transforms) {
  const Measures& measures = run.output.measures;
  Replay replay(run.problem, measures, kept, transforms);
  std::vector<double> at_event;
  for (const Snapshot& snapshot : kept.snapshots) at_event = replay.read(snapshot);
  const std::vector<double> later = replay.after(largest(bars["t_reached"].errors));
  for (const Measure& measure : measures.named)
    raise_to(bars[measure.name].errors.back().error, gap_of(measure, at_event, later, run.problem));
}

}  // namespace

ErrorBars find_error_bars(const Run& run, const Outcome& kept, const Outcome& other,
                          std::span<const MissedWave> missed, TransformCache& transforms) {
  const Problem& problem = run.problem;
  ErrorBars bars{{"t_reached", {{{problem.end_time, 0}}, problem.duration()}}};
  const Measures& measures = run.output.measures;
  if (!measures.named.empty())
    bars.merge(of_measures(problem, measures, kept, other, missed, transforms));
  if (measures.has_extremes()) {
    for (const auto& [name, bar] :
         of_measures(problem, without_extremes(measures), kept, other, missed, transforms)) {
      for (std::size_t check = 0; check < bar.errors.size(); ++check)
        raise_to(bars[name].errors[check].error, bar.errors[check].error);
    }
  }
  if (kept.status == Status::ok && other.status == Status::ok) {
    if (problem.event)
      bars["t_reached"] = of_event(problem, *problem.event, kept, other, missed, transforms);
    if (kept.is_triggered() && !measures.named.empty())
      allow_for_delay(bars, run, kept, transforms);
  } else {
    for (auto& [name, bar] : bars) bar.errors.push_back({problem.end_time, kUnknownError});
  }
  return bars;
}

Errors relative_errors(const ErrorBars& bars, std::span<const std::string> names) {
  std::map<double, double> by_time;
  for (const std::string& name : names) {
    const auto found = bars.find(name);
    if (found == bars.end()) return {};
    for (const auto& [t, error] : found->second.errors)
      raise_to(by_time[t], error / found->second.size);
  }
  Errors relative;
  for (const auto& [t, error] : by_time) relative.push_back({t, error});
  return relative;
}

}  // namespace gkdv
