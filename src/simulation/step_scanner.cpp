#include "simulation/step_scanner.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

namespace gkdv {
namespace {

/// g' is taken over this part of a step or of a pulse's radian, but over some roundings of t at
/// least.
constexpr double kShareOfStepForRate = 1e-5;
constexpr double kLeastMoment = 64 * std::numeric_limits<double>::epsilon();
/// The waves turn by about so much in a piece, which leaves room for their higher harmonics.
constexpr double kRadiansOfPiece = 1;
constexpr double kMostPieces = 256;
/// Within a piece g may rise so many times as far as its rates at the ends suggest. The tails of a
/// soliton that passes a gauge are much flatter than its flanks.
constexpr double kMostSteepening = 30;
/// A top's height is then known to round-off. One at a jump takes a call for each bit, and more.
constexpr int kBitsOfTop = 24;
constexpr std::uintmax_t kMostCallsForTop = 100;
/// A jump of a margin takes up to four calls for each binary digit.
constexpr std::uintmax_t kMostCallsForChange = 200;
/// More are those of a margin that is 0 but for noise.
constexpr int kMostSwitchesInPiece = 16;

struct Point {
  double time = 0;
  double value = 0;
};

/// The top of g between `high` and `low`. From `high`, g rises inwards. Any point above `enough`
/// will do, and `high` does if the top is not half way from there to `level`.
std::optional<double> maximise(const auto& g, Point high, Point low, double level, double enough) {
  // Halving finds a point that is above both ends.
  Point top;
  for (int halving = 0;; ++halving, low = top) {
    top.time = std::midpoint(high.time, low.time);
    top.value = g(top.time);
    const double bend = std::abs(2 * top.value - high.value - low.value);
    if (!(std::max(top.value, high.value) + 2 * bend > level) || halving == kBitsOfTop)
      return top.value > high.value ? std::optional(top.time) : std::nullopt;
    if (top.value > high.value) break;
  }
  // Below the ends, it is made to fall away from the top. So a jump cannot mislead the search.
  const auto depth = [&](double part) {
    if (top.value > enough) return -top.value;
    const double time = std::lerp(high.time, low.time, part);
    const double value = part == 1 ? low.value : g(time);
    if (value > top.value) top = {time, value};
    return value >= high.value ? -value
                               : std::abs(part - 0.5) * (high.value - low.value) - high.value;
  };
  std::uintmax_t calls = kMostCallsForTop;
  boost::math::tools::brent_find_minima(depth, 0.0, 1.0, kBitsOfTop, calls);
  return top.time;
}

}  // namespace

StepScanner::OnGrid::OnGrid(const Integrator& now, const Measures& measures)
    : meter(measures, now.model().grid()),
      side(now, now.segment().dt()),
      before(now.model()),
      forcing(now.model(), 1),
      work(now.model().points()),
      slope(now.model().modes()),
      ahead(now.model().modes()) {}

StepScanner::StepScanner(Measures measures, std::span<const OfNumbers> comparisons,
                         std::span<double> numbers)
    : measures_(std::move(measures)), shown_(numbers) {
  for (const OfNumbers& comparison : comparisons) followed_.push_back({comparison});
  for (std::size_t place = 1; place < shown_.size(); ++place) {
    const MeasureStep step = measures_.steps[place - 1];  // a copy, since steps are added
    if (is_extreme_in_time(step.reading))
      followed_.push_back({step.number, place, step.reading == Reading::least ? -1.0 : 1.0});
    follow_switches(step.switches);
    if (step.reading == Reading::crests)
      followed_.push_back(follow_step({Reading::margin_of_count, step.field, step.number}));
  }
  numbers_ = at_end_ = tried_ = ahead_ = at_node_ = Meter::unread(measures_);
  if (measures_.has(Reading::time_integral)) quadrature_.emplace(measures_);
  for (const MeasureStep& step : measures_.steps) {
    for (const std::size_t input : step.inputs)
      follows_integrals_ |=
          input > 0 && measures_.steps[input - 1].reading == Reading::time_integral;
  }
  rates_.resize(followed_.size());
  rates_at_end_ = rates_;
  tops_.reserve(followed_.size());
}

StepScanner::Followed StepScanner::follow_step(const MeasureStep& step) {
  measures_.steps.push_back(step);
  return {[place = measures_.steps.size()](Numbers numbers) { return numbers[place]; }};
}

void StepScanner::follow_switches(const Switches& switches) {
  for (const OfNumbers& margin : switches.margins)
    followed_.push_back({.value = margin, .is_switch = true});
  for (const FieldFormula& field : switches.level_sets) {
    for (const Reading extreme : {Reading::max, Reading::min})
      followed_.emplace_back(follow_step({extreme, field})).is_switch = true;
  }
}

void StepScanner::fit_to_grid(const Integrator& now) {
  if (!on_grid_) {
    quick_times_ = quick_times(now.problem(), now.method().breakpoints, measures_);
    for (const double t : stops_) quick_times_.push_back({t, now.problem().duration()});
    std::ranges::stable_sort(quick_times_, {}, &QuickTime::t);
  }
  on_grid_ = std::make_unique<OnGrid>(now, measures_);
}

void StepScanner::read(const Integrator& now, const Spectrum& hat, double t, Numbers before,
                       std::span<double> numbers) {
  std::ranges::copy(before, numbers.begin());
  on_grid_->meter.set_transforms(now.transforms());
  on_grid_->meter.series().gather(now.model(), hat);
  on_grid_->meter.read(now.model(), t, numbers);
}

const State& StepScanner::state_at(const Integrator& now, double elapsed) {
  if (elapsed >= now.t() - start_) return now.state();
  if (elapsed <= anchor_) return on_grid_->before;
  SideStepper& side = on_grid_->side;
  side.begin_at(on_grid_->before);
  if (failure_ == StepResult::done) failure_ = side.advance(elapsed - anchor_, 1);
  return side.state();
}

void StepScanner::integrate(const Integrator& now, double elapsed, bool is_switch,
                            std::span<double> last) {
  const auto read_node = [&](double time) -> Numbers {
    const State& state = state_at(now, time);
    read(now, state.hat, state.t, numbers_, at_node_);
    return at_node_;
  };
  // Two solves show only an error that falls with the step. That of a part of a step does not, and
  // a moving scheme may have no error beside which a rule's would be small.
  const bool is_part = has_pieces_ || elapsed - reached_ < now.t() - start_;
  const int order =
      is_part || now.scheme().moves() ? std::numeric_limits<int>::max() : now.scheme().order;
  quadrature_.value().integrate(std::cref(read_node), {reached_, elapsed}, now.t() - start_,
                                is_switch || elapsed == reached_ ? 0 : order, numbers_, last);
}

const State& StepScanner::read_state(const Integrator& now, double elapsed) {
  const State* state = &state_at(now, elapsed);
  read(now, state->hat, state->t, numbers_, tried_);
  if (!follows_integrals_ || elapsed == reached_) return *state;
  integrate(now, elapsed, false, tried_);
  // Once more, for all that depends on them.
  ahead_ = numbers_;
  ahead_[0] = tried_[0];
  for (const std::size_t place : quadrature_.value().places()) ahead_[place] = tried_[place];
  state = &state_at(now, elapsed);
  read(now, state->hat, state->t, ahead_, tried_);
  return *state;
}

Numbers StepScanner::read_at(const Integrator& now, double elapsed) {
  read_state(now, elapsed);
  return tried_;
}

double StepScanner::moment_at(const Integrator& now, double t) const {
  const auto next =
      std::ranges::lower_bound(quick_times_, t - now.problem().time_rounding(), {}, &QuickTime::t);
  const bool is_quick = next != quick_times_.end() && next->t - t <= next->spacing;
  const double span = std::min(now.segment().dt(), is_quick ? next->spacing : now.segment().dt());
  return std::max(kShareOfStepForRate * span, kLeastMoment * std::abs(t));
}

/// A moment after the state that `tried_` has been read from, into `ahead_`.
void StepScanner::read_ahead(const Integrator& now, const State& state, double moment) {
  OnGrid& on = *on_grid_;
  now.model().transform().uncounted([&] {
    time_derivative(now.model(), state.u, state.hat, state.t, on.forcing, on.work, on.slope);
  });
  for (std::size_t i = 0; i < on.ahead.size(); ++i)
    on.ahead[i] = state.hat[i] + moment * on.slope[i];
  read(now, on.ahead, state.t + moment, tried_, ahead_);
}

double StepScanner::rate_of(const OfNumbers& function, const Integrator& now, double elapsed) {
  const State& state = read_state(now, elapsed);
  const double moment = moment_at(now, state.t);
  read_ahead(now, state, moment);
  return (function(ahead_) - function(tried_)) / moment;
}

void StepScanner::read_end(const Integrator& now, double elapsed, double side) {
  const double moment = side * moment_at(now, start_ + elapsed);
  read_ahead(now, read_state(now, elapsed), moment);
  at_end_ = tried_;
  for (std::size_t i = 0; i < followed_.size(); ++i)
    rates_at_end_[i] = (followed_[i].value(ahead_) - followed_[i].value(tried_)) / moment;
}

void StepScanner::pass_to_end() {
  numbers_ = at_end_;
  std::copy_n(numbers_.begin(), shown_.size(), shown_.begin());
}

void StepScanner::before_step(const Integrator& now) {
  on_grid_->before.copy_from(now.state());
  start_ = now.t();
  reached_ = anchor_ = 0;
  std::ranges::copy(shown_, numbers_.begin());
}

void StepScanner::start(const Integrator& now) {
  before_step(now);
  read_end(now, 0);
  pass_to_end();
  rates_ = rates_at_end_;
}

/// Of the quickest gauge, over the step whose end has just been read.
double StepScanner::gauge_speed(const Integrator& now) const {
  double travel = 0;
  for (const MeasureStep& step : measures_.steps) {
    if (step.reading == Reading::at)
      raise_to(travel, std::abs(step.number(at_end_) - step.number(numbers_)));
  }
  return travel / (now.t() - start_);
}

/// By the frequency of the waves that change the highest derivative most, from the slope at the
/// step's end. Where no measure depends on the place, a shift of the whole wave does not count.
int StepScanner::count_pieces(const Integrator& now) const {
  // However the waves turn, an invariant changes by the scheme's error alone, and an exponent has
  // one rate for the whole step.
  const bool is_steady = std::ranges::any_of(measures_.steps, is_series, &MeasureStep::reading)
                             ? !now.problem().equation.is_open()
                             : measures_.has(Reading::stretching);
  if (is_steady && !measures_.reads_waves()) return 1;
  const Model& model = now.model();
  const auto& modes = model.transform().layout().modes;
  const Spectrum& hat = now.state().hat;
  std::array<double, 2> shift{};
  auto& [steepness, drift] = shift;
  const bool may_shift = !measures_.depends_on_place();
  for (std::size_t i = 0; may_shift && i < modes.size(); ++i) {
    const auto mode = static_cast<double>(modes[i]);
    steepness += std::norm(mode * hat[i]);
    drift += mode * (on_grid_->slope[i] * std::conj(hat[i])).imag();
  }
  model.transform().reduce(shift, {});
  const std::complex<double> turning(0, steepness > 0 ? drift / steepness : 0);

  const double noise = kLeastWave * (std::abs(model.background()) + now.state().integrals.peak);
  const double order = measures_.highest_order();
  const double passing = gauge_speed(now) * model.grid().wavenumber(1);
  std::array<double, 2> sums{};
  auto& [rates, accelerations] = sums;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    if (modes[i] == 0) continue;
    const auto mode = static_cast<double>(modes[i]);
    const double at_gauge = std::norm(passing * mode * hat[i]);
    const double rate = std::norm(on_grid_->slope[i] - turning * mode * hat[i]) + at_gauge;
    const double size = std::max(std::norm(hat[i]), std::norm(on_grid_->before.hat[i]));
    const double weight = order > 0 ? std::pow(mode * mode, order) : 1;
    rates += weight * (std::norm(on_grid_->slope[i]) + at_gauge);
    accelerations += weight * rate * rate / (size + noise * noise);
  }
  model.transform().reduce(sums, {});
  const double pieces =
      std::ceil(std::sqrt(accelerations / rates) * (now.t() - start_) / kRadiansOfPiece);
  return static_cast<int>(std::fmin(std::fmax(pieces, 1), kMostPieces));
}

std::optional<double> StepScanner::find_top(const Integrator& now, std::size_t index,
                                            const Range& piece) {
  const Followed& followed = followed_[index];
  const bool is_comparison = followed.extreme == 0;
  // A comparison is followed towards its change.
  const double sign = is_comparison && followed.value(numbers_) > 0 ? -1 : followed.sign;
  const Point first{piece.least, sign * followed.value(numbers_)};
  const Point last{piece.most, sign * followed.value(at_end_)};
  const double extreme = is_comparison ? 0 : sign * at_end_[followed.extreme];
  const double level = extreme + 16 * std::numeric_limits<double>::epsilon() * std::abs(extreme);

  const bool is_first_higher = first.value > last.value;
  const Point& high = is_first_higher ? first : last;
  const double inwards = sign * (is_first_higher ? rates_[index] : -rates_at_end_[index]);
  const double steepest = std::max(std::abs(rates_[index]), std::abs(rates_at_end_[index]));
  if (!(inwards > 0 && high.value <= level &&
        high.value + kMostSteepening * piece.width() * steepest > level))
    return std::nullopt;
  return maximise([&](double elapsed) { return sign * followed.value(read_at(now, elapsed)); },
                  high, is_first_higher ? last : first, level,
                  is_comparison ? 0 : std::numeric_limits<double>::infinity());
}

Range StepScanner::find_change(const Integrator& now, const OfNumbers& margin, const Range& elapsed,
                               double first, double last) {
  constexpr double eps = std::numeric_limits<double>::epsilon();
  // The margin of a count is next to nothing wherever it just holds, and one may have no value.
  const double least =
      std::numeric_limits<double>::min() + eps * std::fmax(std::abs(last - first), 0);
  const auto plain = [&](double value) {
    return (value > 0 ? 1 : -1) * std::fmax(std::abs(value), least);
  };
  const double rounding = 4 * eps * (std::abs(now.t()) + elapsed.most);
  std::uintmax_t calls = kMostCallsForChange;
  const auto [before, after] = boost::math::tools::toms748_solve(
      [&](double time) { return plain(margin(read_at(now, time))); }, elapsed.least, elapsed.most,
      plain(first), plain(last), [&](double a, double b) { return b - a <= rounding; }, calls);
  return {before, after};
}

std::optional<Range> StepScanner::first_switch(const Integrator& now, double end) {
  std::optional<Range> earliest;
  for (std::size_t index = 0; index < followed_.size(); ++index) {
    if (!followed_[index].is_switch) continue;
    const OfNumbers& margin = followed_[index].value;
    const double first = margin(numbers_);
    Point last{end, margin(at_end_)};
    if ((first > 0) == (last.value > 0)) {
      if (const auto top = find_top(now, index, {reached_, end}))
        last = {*top, margin(read_at(now, *top))};
    }
    if ((first > 0) == (last.value > 0) || !(last.time > reached_)) continue;
    const Range change = find_change(now, margin, {reached_, last.time}, first, last.value);
    if (!earliest || change.most < earliest->most) earliest = change;
  }
  return earliest;
}

bool StepScanner::passes(const Integrator& now, double elapsed, bool is_switch,
                         const Halts& halts) {
  if (quadrature_ && !follows_integrals_) integrate(now, elapsed, is_switch, at_end_);
  if (halts({{reached_, elapsed}, numbers_, at_end_, is_switch}) || failure_ != StepResult::done)
    return false;
  pass_to_end();
  reached_ = elapsed;
  return true;
}

bool StepScanner::scan_smooth(const Integrator& now, double end, double side, const Halts& halts) {
  tops_.clear();
  for (std::size_t index = 0; index < followed_.size(); ++index) {
    if (followed_[index].is_switch) continue;
    if (const auto top = find_top(now, index, {reached_, end})) tops_.push_back(*top);
  }
  std::ranges::sort(tops_);
  for (const double top : tops_) {
    std::ranges::copy(read_at(now, top), at_end_.begin());
    if (top > reached_ && !passes(now, top, false, halts)) return false;
  }
  // The extremes so far have changed.
  if (!tops_.empty()) read_end(now, end, side);
  rates_ = rates_at_end_;
  return passes(now, end, false, halts);
}

bool StepScanner::scan_piece(const Integrator& now, double end, const Halts& halts) {
  for (int switches = 0; switches < kMostSwitchesInPiece && reached_ < end; ++switches) {
    const std::optional<Range> change = first_switch(now, end);
    if (!change) break;
    // Between two switches, g may be 0 at both ends, and have no rate.
    for (const double stop : {std::midpoint(reached_, change->least), change->least}) {
      if (!(stop > reached_)) continue;
      read_end(now, stop, -1);
      if (!scan_smooth(now, stop, -1, halts)) return false;
    }
    read_end(now, change->most);
    rates_ = rates_at_end_;
    if (!passes(now, change->most, true, halts)) return false;
    read_end(now, end);
  }
  return reached_ == end || scan_smooth(now, end, 1, halts);
}

void StepScanner::scan(const Integrator& now, const Halts& halts) {
  const double dt = now.t() - start_;
  has_pieces_ = false;
  read_end(now, dt);
  const int pieces = count_pieces(now);
  has_pieces_ = pieces > 1;
  auto quick = std::ranges::upper_bound(quick_times_, start_, {}, &QuickTime::t);
  for (int piece = 1; piece <= pieces; ++piece) {
    const double end = piece == pieces ? dt : dt * piece / pieces;
    for (; quick != quick_times_.end() && quick->t - start_ < end; ++quick) {
      const double stop = quick->t - start_;
      if (stop <= reached_ + now.problem().time_rounding()) continue;
      read_end(now, stop);
      if (!scan_piece(now, stop, halts)) return;
      // From the step's start, each reading would go through all the breakpoints again.
      on_grid_->before.copy_from(state_at(now, stop));
      anchor_ = stop;
    }
    if (pieces > 1 || reached_ > 0) read_end(now, end);
    if (!scan_piece(now, end, halts)) return;
  }
}

void StepScanner::transfer(const Archive& archive) {
  archive.numbers("rates", rates_);
  archive.numbers("margins", std::span(numbers_).subspan(shown_.size()));
  archive("side", on_grid_->side);
}

}  // namespace gkdv
