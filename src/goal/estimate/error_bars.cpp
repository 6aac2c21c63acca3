#include "goal/estimate/error_bars.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "goal/assumptions.hpp"
#include "goal/estimate/replay.hpp"
#include "simulation/column_ids.hpp"

namespace gkdv {
namespace {

constexpr double kUnknownError = std::numeric_limits<double>::infinity();
/// What the finest rule in time may leave beside a kink, in both solves alike.
constexpr double kErrorOfQuadrature = 2e-10;
constexpr std::complex<double> kQuarterTurn(0, 1);

/// No solve can find a value that is not there, so it is no error if both lack it. Nor is it where
/// a window has just opened in one of them.
double gap_of(const Measure& measure, double a, double b, const Problem& problem) {
  if (std::isnan(a) || std::isnan(b))
    return std::isnan(a) == std::isnan(b) || measure.has_window ? 0 : kUnknownError;
  return std::abs(measure.is_place ? std::remainder(a - b, problem.xmax - problem.xmin) : a - b);
}

/// The first that is not before this time.
auto from_time(auto& errors, double t, const Problem& problem) {
  return std::ranges::lower_bound(errors, t - problem.time_rounding(), {}, &TimedError::t);
}

void raise_at(Errors& errors, TimedError one, const Problem& problem) {
  const auto found = from_time(errors, one.t, problem);
  if (found != errors.end() && found->t <= one.t + problem.time_rounding())
    return raise_to(found->error, one.error);
  errors.insert(found, one);
}

Errors with_nearby(const Errors& gaps) {
  const auto count = std::ssize(gaps);
  const double stride = std::ceil(kNearby * static_cast<double>(count - 1)) / kNeighbours;
  Errors raised = gaps;
  std::vector<double> nearby;
  for (std::int64_t i = 0; i < count; ++i) {
    nearby.clear();
    for (std::int64_t k = -kNeighbours; k <= kNeighbours; ++k) {
      const std::int64_t j = i + std::llround(stride * static_cast<double>(k));
      if (j >= 0 && j < count) nearby.push_back(gaps[static_cast<std::size_t>(j)].error);
    }
    std::ranges::sort(nearby);
    raise_to(raised[static_cast<std::size_t>(i)].error, nearby[3 * nearby.size() / 4]);
  }
  return raised;
}

/// An extreme over time may lie between the checks, so it errs as its argument does at any.
Measures without_extremes(Measures measures) {
  for (MeasureStep& step : measures.steps) {
    if (is_extreme_in_time(step.reading)) step.reading = Reading::formula;
  }
  std::erase_if(measures.named,
                [](const Measure& one) { return !one.has_extreme || one.may_jump; });
  return measures;
}

/// What the waves that both solves may lack do to each measure, at some of the checks.
class MissedEffects {
 public:
  /// `replay` has just read the first check. All must outlive it.
  MissedEffects(const Problem& problem, const Measures& measures,
                std::span<const MissedWave> missed, Replay& replay)
      : problem_(problem), measures_(measures), missed_(missed), replay_(replay) {
    for (const Measure& measure : measures.named) at_start_[order_of(measure)];
    if (std::ranges::count(measures.steps, Reading::first, &MeasureStep::reading) == 0) return;
    for (auto& [order, readings] : at_start_) readings = with_waves(order, 0);
  }

  /// At the check that `replay` has just read, and where it has found `own` a `moment` later.
  void add(double t, double moment, Numbers own, std::map<std::string, Errors>& effects) {
    for (const auto& [order, starts] : at_start_) {
      Readings readings = with_waves(order, moment);
      for (const auto& start : starts) readings.push_back(replay_.read_with_firsts(start, moment));
      for (const Measure& measure : measures_.named) {
        if (order_of(measure) != order) continue;
        double effect = 0;
        for (const auto& reading : readings)
          effect = std::hypot(
              effect, gap_of(measure, own[measure.place], reading[measure.place], problem_));
        effects[measure.name].push_back({t, effect});
      }
    }
  }

 private:
  using Readings = std::vector<std::vector<double>>;

  double order_of(const Measure& measure) const { return measures_.steps[measure.place - 1].order; }

  /// As they are, and turned by a quarter.
  Readings with_waves(double order, double moment) {
    const AddedWaves waves = replay_.in_phase(missed_, order);
    return {replay_.read_near(waves, moment),
            replay_.read_near(scaled(waves, kQuarterTurn), moment)};
  }

  const Problem& problem_;
  const Measures& measures_;
  std::span<const MissedWave> missed_;
  Replay& replay_;
  std::map<double, Readings> at_start_;  ///< by order; empty unless there is a `first`
};

class TwoSolves {
 public:
  TwoSolves(const Problem& problem, const Outcome& kept, const Outcome& other,
            const ErrorBarTerms& shared, TransformCache& transforms)
      : problem_(problem),
        kept_(kept),
        other_(other),
        shared_(shared),
        safety_(kSafetyOfNumbers * shared.order_correction),
        transforms_(transforms),
        pairs_(pair_snapshots(kept, other, problem)) {}

  ErrorBar of_event(const Event& event) const {
    const double elapsed = kept_["t_reached"] - problem_.start_time;
    const double gap = std::abs(kept_["t_reached"] - other_["t_reached"]);
    Replay of_kept(problem_, event.measures, kept_, transforms_);
    Replay of_other(problem_, event.measures, other_, transforms_);
    of_kept.read(*pairs_.front().own);
    const bool is_on_edge = stays_within_error(event, of_kept);
    // `first` and the extremes need the earlier checks.
    for (const SnapshotPair& pair : std::span(pairs_).subspan(1)) of_kept.read(*pair.own);
    if (!kept_.event_integrals.empty() && pairs_.size() > 1)
      of_kept.take_integrals(kept_.event_integrals);
    of_other.read(*pairs_.back().other);

    double error = safety_ * gap;
    if (kept_.is_triggered() && elapsed > 0) {
      const auto delay = [&](const AddedWaves& waves) { return delay_by(waves, event, of_kept); };
      const AddedWaves missed = of_kept.in_phase(shared_.missed, event.measures.highest_order());
      const AddedWaves turned = scaled(of_kept.difference_from(of_other), kQuarterTurn);
      error = safety_ * std::hypot(gap, delay(turned)) +
              std::hypot(delay(missed), delay(scaled(missed, kQuarterTurn)));  // (17)
    }
    if (kept_.is_triggered() && elapsed > 0) error += delay_by_doubt(event);
    // At the event itself, any change decides on which side of a jump a comparison is.
    if (is_on_edge || !std::isfinite(error) || is_grazing(event, of_kept, error))
      error = kUnknownError;
    return {{{problem_.end_time, error}}, elapsed};
  }

  /// The last values are uncertain by how much they change within the `delay` of an event.
  ErrorBars of_measures(const Measures& measures, double delay) const {
    ErrorBars bars;
    for (const Measure& measure : measures.named) bars[measure.name] = gaps_of_samples(measure);
    std::map<std::string, Errors> of_missed = add_checks(measures, delay, bars);
    for (const Measure& measure : measures.named) {
      ErrorBar& bar = bars[measure.name];
      bar.errors = with_nearby(bar.errors);
      const Errors& shared = of_missed[measure.name];
      const double of_rounding = measure.is_count
                                     ? 0
                                     : bar.size * (round_off_floor(kept_["steps"]) +
                                                   (measure.has_integral ? kErrorOfQuadrature : 0));
      for (auto& [t, error] : bar.errors) {
        const auto next = from_time(shared, t, problem_);
        const bool is_own = measure.may_jump && next != shared.end();
        error = safety_ * error + (is_own ? next->error : largest(shared)) + of_rounding;  // (16)
      }
    }
    return bars;
  }

 private:
  double gap(const Measure& measure, Numbers a, Numbers b) const {
    return gap_of(measure, a[measure.place], b[measure.place], problem_);
  }

  /// The least time, to a factor, before and after which the changed solution is on two sides of
  /// the event. It is no less than round-off, and serves for a margin that jumps too.
  double delay_by(const AddedWaves& waves, const Event& event, Replay& replay) const {
    constexpr double factor = 1.5;
    const auto is_enough = [&](double moment) {
      const std::vector<double> before = replay.read_near(waves, -moment);
      const std::vector<double> after = replay.read_near(waves, moment);
      return std::ranges::any_of(event.comparisons, [&](const OfNumbers& comparison) {
        return changes_sign(comparison, before, after);
      });
    };
    const double elapsed = kept_["t_reached"] - problem_.start_time;
    // What is far shorter than the rest of the error bar need not be known.
    constexpr double negligible = 0.25;
    double moment = negligible * std::max(std::abs(kept_["t_reached"] - other_["t_reached"]),
                                          round_off_floor(kept_["steps"]) * elapsed);
    while (moment < elapsed && !is_enough(moment)) moment *= factor;
    return moment;
  }

  /// The sum over its scattering data.
  double delay_by_doubt(const Event& event) const {
    double delay = 0;
    for (std::size_t i = 0; i < event.measures.steps.size(); ++i) {
      if (!is_scattering(event.measures.steps[i].reading)) continue;
      Measures doubted = event.measures;
      doubted.steps[i].is_doubted = true;
      Replay replay(problem_, doubted, kept_, transforms_);
      for (const SnapshotPair& pair : pairs_) replay.read(*pair.own);
      if (!kept_.event_integrals.empty()) replay.take_integrals(kept_.event_integrals);
      delay += delay_by({}, event, replay);
    }
    return delay;
  }

  /// The most that the field's error changes each comparison.
  std::vector<double> changes_by_error(const Event& event, Replay& replay, double moment) const {
    std::vector<double> changes(event.comparisons.size());
    if (shared_.of_field.empty()) return changes;
    const std::vector<double> plain = replay.read_near({}, moment);
    const AddedWaves waves = replay.in_phase(shared_.of_field, 0);
    for (const std::complex<double> turn : {std::complex(1.0), kQuarterTurn}) {
      const std::vector<double> changed = replay.read_near(scaled(waves, turn), moment);
      for (std::size_t i = 0; i < changes.size(); ++i)
        raise_to(changes[i], std::abs(event.comparisons[i](changed) - event.comparisons[i](plain)));
    }
    return changes;
  }

  bool is_grazing(const Event& event, Replay& replay, double moment) const {
    return std::ranges::any_of(changes_by_error(event, replay, moment),
                               [&](double change) { return change > kept_.clearance; });
  }

  /// As a conserved quantity does, if it is compared with its own value.
  bool stays_within_error(const Event& event, Replay& at_start) const {
    // Read again, it keeps each `first` when it is changed.
    at_start.read(*pairs_.front().own);
    return !std::ranges::equal(changes_by_error(event, at_start, 0), kept_.excursions,
                               std::less_equal());
  }

  ErrorBar gaps_of_samples(const Measure& measure) const {
    ErrorBar bar{.is_of_end = measure.may_jump || measure.has_window};
    const std::vector<double>& times = kept_.series.at("t");
    const std::vector<double>& values = kept_.series.at(measure.name);
    const std::vector<double>& other_times = other_.series.at("t");
    const double rounding = problem_.time_rounding();
    for (std::size_t i = 0, j = 0; i < times.size() && !std::isnan(times[i]); ++i) {
      raise_to(bar.size, std::abs(values[i]));
      while (j < other_times.size() && other_times[j] < times[i] - rounding) ++j;
      if (j < other_times.size() && other_times[j] <= times[i] + rounding)
        bar.errors.push_back(
            {times[i], gap_of(measure, values[i], other_.series.at(measure.name)[j], problem_)});
    }
    if (kept_.status != Status::ok || other_.status != Status::ok) return bar;
    const double own = kept_[measure.name];
    const double others = other_[measure.name];
    const double last = std::isnan(own) == std::isnan(others)
                            ? gap_of(measure, own, others, problem_)
                            : kUnknownError;
    raise_at(bar.errors, {problem_.end_time, last}, problem_);
    return bar;
  }

  /// Adds the gaps at the checks. Returns what the missed waves do at some of them.
  std::map<std::string, Errors> add_checks(const Measures& measures, double delay,
                                           ErrorBars& bars) const {
    std::map<std::string, Errors> of_missed;
    Replay of_kept(problem_, measures, kept_, transforms_);
    Replay of_other(problem_, measures, other_, transforms_);
    std::optional<MissedEffects> effects;
    for (std::size_t check = 0; check < pairs_.size(); ++check) {
      const double t = pairs_[check].t;
      const std::size_t to_come = pairs_.size() - 1 - check;
      // Just after an event, since a quantity may jump at it.
      const double moment = to_come == 0 ? delay : 0;
      const std::vector<double> at_check = of_kept.read(*pairs_[check].own);
      std::vector<double> others = of_other.read(*pairs_[check].other);
      const std::vector<double> own = moment > 0 ? of_kept.read_near({}, moment) : at_check;
      if (moment > 0) others = of_other.read_near({}, moment);
      for (const Measure& measure : measures.named) {
        raise_at(bars[measure.name].errors, {t, gap(measure, own, others)}, problem_);
        raise_to(bars[measure.name].size, std::abs(own[measure.place]));
      }
      if (!effects) effects.emplace(problem_, measures, shared_.missed, of_kept);
      if ((check > 0 || to_come == 0) && to_come % (pairs_.size() / kPerturbedTimes + 1) == 0)
        effects->add(t, moment, own, of_missed);
      if (to_come > 0) continue;

      const AddedWaves difference = of_kept.difference_from(of_other);
      // Few checks may come before an event, so there an error may have a node by chance.
      const auto turned =
          kept_.is_triggered() ? of_kept.read_near(scaled(difference, kQuarterTurn), moment) : own;
      const auto beyond = of_kept.read_near(scaled(difference, kSafetyOfNumbers), moment);
      for (const Measure& measure : measures.named) {
        const double by_delay =
            std::min(gap(measure, own, at_check),
                     gap_of(measure, own[measure.place], kept_[measure.name], problem_));
        const double at_end =
            std::max(std::hypot(gap(measure, own, others), gap(measure, own, turned)),
                     gap(measure, own, beyond) / kSafetyOfNumbers);
        raise_at(bars[measure.name].errors, {t, at_end + by_delay / kSafetyOfNumbers}, problem_);
      }
    }
    return of_missed;
  }

  const Problem& problem_;
  const Outcome& kept_;
  const Outcome& other_;
  const ErrorBarTerms& shared_;
  double safety_;
  TransformCache& transforms_;
  std::vector<SnapshotPair> pairs_;
};

}  // namespace

ErrorBars find_error_bars(const Run& run, const Outcome& kept, const Outcome& other,
                          const ErrorBarTerms& shared, TransformCache& transforms) {
  const Problem& problem = run.problem;
  const TwoSolves solves(problem, kept, other, shared, transforms);
  const bool are_ok = kept.status == Status::ok && other.status == Status::ok;
  const ErrorBar of_time = are_ok && problem.event
                               ? solves.of_event(*problem.event)
                               : ErrorBar{{{problem.end_time, 0}}, problem.duration()};
  const double delay = kept.is_triggered() ? std::fmax(known(largest(of_time.errors)), 0) : 0;
  const Measures& measures = run.output.measures;
  ErrorBars bars = measures.named.empty() ? ErrorBars() : solves.of_measures(measures, delay);
  if (measures.has_extremes()) {
    for (const auto& [name, of_argument] : solves.of_measures(without_extremes(measures), delay)) {
      double so_far = 0;
      for (std::size_t i = 0; i < of_argument.errors.size(); ++i) {
        raise_to(so_far, known(of_argument.errors[i].error));
        raise_to(bars[name].errors[i].error, so_far);
      }
    }
  }
  bars["t_reached"] = of_time;
  // If the end is not known, neither are the last values.
  if (!are_ok || !is_decided(bars)) {
    for (auto& [name, bar] : bars) raise_at(bar.errors, {problem.end_time, kUnknownError}, problem);
  }
  return bars;
}

void add_doubts(const Run& run, Outcome& outcome, ErrorBars& bars) {
  const Problem& problem = run.problem;
  const std::vector<double>& times = outcome.series.at("t");
  for (const Measure& measure : run.output.measures.named) {
    if (measure.doubted_places.empty()) continue;
    const std::vector<double> series = outcome.series.extract(measure.doubt_name).mapped();
    Errors doubts;
    for (std::size_t i = 0; i < times.size() && !std::isnan(times[i]); ++i)
      doubts.push_back({times[i], series[i]});
    doubts.push_back({problem.end_time, outcome.cells.extract(measure.doubt_name).mapped()});
    if (const auto bar = bars.find(measure.name); bar != bars.end())
      add_errors(bar->second.errors, doubts, 1, problem.time_rounding());
  }
}

bool is_decided(const ErrorBars& bars) {
  const auto found = bars.find("t_reached");
  return found == bars.end() || std::isfinite(largest(found->second.errors));
}

void add_error_bars(const ErrorBars& bars, const Problem& problem, Outcome& outcome) {
  const std::vector<double>& times = outcome.series.at("t");
  for (const auto& [name, bar] : bars) {
    const bool is_bound = name == "t_reached" && problem.event && !outcome.is_triggered();
    const double last = bar.errors.empty() || std::isnan(outcome[name]) || is_bound
                            ? kNoValue
                            : known(bar.errors.back().error);
    outcome.cells[error_id(name)] = last;
    if (!outcome.series.contains(name)) continue;
    std::vector<double>& series = outcome.series[error_id(name)] = outcome.series.at(name);
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (std::isnan(series[i])) continue;
      const auto found = from_time(bar.errors, times[i], problem);
      const bool is_compared =
          found != bar.errors.end() && found->t <= times[i] + problem.time_rounding();
      series[i] = times[i] == outcome["t_reached"] ? last
                  : is_compared                    ? known(found->error)
                                                   : kNoValue;
    }
  }
}

Errors relative_errors(const ErrorBars& bars, std::span<const std::string> names) {
  std::map<double, double> by_time;
  for (const std::string& name : names) {
    const auto found = bars.find(name);
    if (found == bars.end() || found->second.errors.empty()) return {};
    const auto& [errors, size, is_of_end] = found->second;
    // At the start, a measure may well be 0/0.
    const std::size_t count = is_of_end ? 1 : std::max<std::size_t>(errors.size() - 1, 1);
    for (const auto& [t, error] : std::span(errors).last(count)) raise_to(by_time[t], error / size);
  }
  Errors relative;
  for (const auto& [t, error] : by_time) relative.push_back({t, error});
  return relative;
}

}  // namespace gkdv
