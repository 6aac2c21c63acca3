#include "goal/planner.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <optional>

namespace gkdv {
namespace {

/// On the forecast for a Gauss scheme: too few steps cost a whole further trial.
constexpr double kCaution = 1.25;
/// A trial with less work takes about as long as its set-up.
constexpr double kSlightWork = 2e5;

/// The least factor between the steps of two trials: it makes one's error thrice the other's.
double refinement(const Scheme& scheme) {
  return std::max(1.25, std::pow(3.0, 1 / Forecast::order(scheme)));
}

double cost(const Setting& setting) {
  return Forecast::cost(*setting.scheme) * static_cast<double>(setting.steps);
}

}  // namespace

Planner::Planner(const Run& run, const Goal& goal, const Scheme* scheme, std::int64_t intervals)
    : run_(run), goal_(goal), schemes_{scheme}, intervals_(intervals) {
  if (scheme != nullptr) return;
  schemes_.clear();
  for (const char* name : {"metdrk4", "irk4", "irk6", "irk8", "irk12", "irk16"})
    schemes_.push_back(&find_scheme(name));
}

void Planner::begin(const Survey& survey, double aim) {
  survey_ = survey;
  aim_ = aim;
  least_points_ = 3 * survey.growing_mode;
  first_speed_ = survey.nonlinearity.speed;
}

double Planner::work(const Setting& setting) {
  return setting.scheme->transforms_per_step * static_cast<double>(setting.steps) *
         static_cast<double>(setting.points);
}

std::int64_t Planner::size_for(double points) const {
  const std::int64_t most =
      std::max(goal_.most_points / goal_.multiple, std::int64_t{1}) * goal_.multiple;
  return std::min(quick_size(points, goal_.multiple), most);
}

double Planner::allowed_tail() const { return 0.3 * aim_ / std::min(tightening_, 1e3); }

Setting Planner::complete(const Scheme& scheme, std::int64_t points, double steps) const {
  const auto whole = static_cast<std::int64_t>(std::ceil(
                         std::min(steps, 1e12) / static_cast<double>(intervals_) - 1e-9)) *
                     intervals_;
  const std::int64_t count = std::max(whole, intervals_);
  return {&scheme, points, count, forecast().tolerance(count, aim_ / tightening_)};
}

double Planner::steps_for(const Scheme& scheme, std::int64_t points) const {
  const double own = corrections_.at(scheme.iterates ? 1 : 0);
  return forecast().steps(scheme, points, aim_) * (own > 0 ? own : scheme.iterates ? kCaution : 1);
}

/// A scheme like that of `least` takes at least its steps.
Setting Planner::cheapest(std::int64_t points, const Setting* least, double loyalty) const {
  std::optional<Setting> best;
  double lowest = 0;
  for (const Scheme* scheme : schemes_) {
    const bool is_kept = least != nullptr && scheme == least->scheme;
    const bool is_alike = least != nullptr && scheme->iterates == least->scheme->iterates;
    double steps = steps_for(*scheme, points);
    if (is_alike) {
      if (scheme->order < least->scheme->order) continue;
      steps = std::max(
          steps, static_cast<double>(least->steps) * steps / steps_for(*least->scheme, points));
    }
    const Setting setting = complete(*scheme, points, steps);
    // The factors that turn mETDRK4's modes are rounded, and that error adds up step by step.
    const bool drowns = !scheme->iterates &&
                        3 * std::numeric_limits<double>::epsilon() * steps * survey_.height > aim_;
    const double price = cost(setting) * (is_kept ? loyalty : 1) * (drowns ? 100 : 1);
    if (best && price >= lowest) continue;
    best = setting;
    lowest = price;
  }
  return best.value_or(Setting{});
}

std::int64_t Planner::first_points() const {
  const double unaliased = dealiasing_divisor(run_.problem.equation.flux) / 2.0;
  return size_for((run_.method.dealias ? unaliased : 1) *
                  std::max(survey_.waves.points_for(allowed_tail()), 3 * survey_.growing_mode));
}

double Planner::likely_work() const { return 3 * work(cheapest(first_points(), nullptr)); }

Setting Planner::first() const {
  const std::int64_t points = first_points();
  const Setting best = cheapest(points, nullptr);
  if (schemes_.size() == 1) return best;
  // Where waves disperse, mETDRK4 can be far better than its forecast. Where it is not, its drift
  // shows that within a few steps.
  const Scheme& exponential = *schemes_.front();
  return best.scheme->iterates ? complete(exponential, points, 0.3 * cost(best)) : best;
}

/// A drift changes a soliton's height, and so its speed, for the rest of the run.
double Planner::growth_of_drift(const Setting& setting) const {
  return 10 + forecast().nonlinear_times(setting.points) / 5;
}

Alarms Planner::alarms(const Setting& setting) const {
  const double drift = setting.scheme->iterates ? 2 : std::min(1.0, 20 / growth_of_drift(setting));
  return {1.5 * aim_, std::max(drift * aim_ / survey_.height,
                               30 * round_off_floor(static_cast<double>(setting.steps)))};
}

void Planner::learn(const Setting& setting, double needed_steps) {
  correction(*setting.scheme) =
      needed_steps / forecast().steps(*setting.scheme, setting.points, aim_);
}

std::int64_t Planner::points_after(const TrialResult& latest) {
  if (latest.nonlinearity.speed > 3 * survey_.nonlinearity.speed)
    survey_.nonlinearity = latest.nonlinearity;
  const auto now = static_cast<double>(latest.setting.points);
  double needed = latest.spectrum.points_for(allowed_tail());
  if (latest.ending == TrialResult::Ending::grid_too_coarse) {
    // It was still steepening.
    needed = std::max({needed, 1.4 * now, std::min(forecast().points_of_solitons(aim_), 16 * now)});
    least_points_ = 1.1 * now;
  } else if (!latest.reached_end()) {
    needed = std::max(needed, now);
  }
  hit_size_limit_ = hit_size_limit_ || needed > static_cast<double>(goal_.most_points);
  return size_for(std::max(needed, least_points_));
}

Setting Planner::after_abandoning(const TrialResult& latest) {
  const Scheme& scheme = *latest.setting.scheme;
  const auto steps = static_cast<double>(latest.setting.steps);
  const auto steps_at = [&](double error) {
    return steps * std::pow(error * survey_.height / aim_, 1 / Forecast::order(scheme));
  };
  const double forecast_steps = forecast().steps(scheme, latest.setting.points, aim_);
  double least = steps;
  if (latest.ending == TrialResult::Ending::step_too_long) {
    const double growth = growth_of_drift(latest.setting) / std::sqrt(latest.progress);
    least = std::max({1.3 * steps, steps_at(10 * latest.drift),
                      std::min(1.3 * forecast_steps, steps_at(growth * latest.drift))});
    if (scheme.iterates) tightening_ *= 3;
  } else if (latest.ending == TrialResult::Ending::failed) {
    least = std::max(2 * steps, forecast_steps);
  } else if (latest.spectrum.decay() >= 0.8) {
    least = 1.5 * steps;  // a flat spectrum is as often the work of too long a step
  }
  if (least > steps || correction(scheme) > 0) learn(latest.setting, least);
  const bool is_pilot = !scheme.iterates && correction(scheme) == 0 && schemes_.size() > 1;
  const std::int64_t points = points_after(latest);
  if (is_pilot)
    return complete(scheme, points,
                    std::min(steps_for(scheme, points),
                             std::max(steps, 0.3 * cost(cheapest(points, nullptr)))));
  const Setting floor{&scheme, points, static_cast<std::int64_t>(least)};
  return cheapest(points, &floor);
}

Setting Planner::after_reaching_end(const TrialResult& latest, const TrialResult* earlier,
                                    double gap) {
  const Scheme& scheme = *latest.setting.scheme;
  const auto steps = static_cast<double>(latest.setting.steps);
  double order = Forecast::order(scheme);
  double error = scheme.iterates ? 0 : 10 * latest.drift * survey_.height;
  if (earlier != nullptr && earlier->setting.scheme == &scheme) {
    const auto before = static_cast<double>(earlier->setting.steps);
    if (last_gap_ > 0 && before > last_steps_)
      order = std::clamp(std::log(last_gap_ / gap) / std::log(before / last_steps_), order / 2,
                         static_cast<double>(scheme.order));
    error = gap / std::max(std::pow(steps / before, order) - 1, 1.0);
    last_steps_ = before;
    last_gap_ = gap;
  } else {
    last_gap_ = 0;
  }
  tightening_ *= earlier != nullptr ? std::clamp(error / aim_, 2.0, 5.0) : 2;
  error = std::max(error, forecast().frozen_radiation(latest.setting));
  // Errors near the wave's height say little of how far the goal is.
  const double furthest = gap > 0.1 * survey_.height ? 3 : 12;
  const double needed = steps * std::min(std::pow(error / (0.5 * aim_), 1 / order), furthest);
  learn(latest.setting, std::max(needed, steps));

  std::int64_t points = points_after(latest);
  const auto now = static_cast<double>(latest.setting.points);
  if (static_cast<double>(points) > now / 1.15)
    points = size_for(std::max(static_cast<double>(points), 1.15 * now));
  if (points == latest.setting.points) points = coarser(latest.setting).points;
  const double factor = std::max(refinement(scheme) * haste_,
                                 earlier != nullptr && latest.work() < kSlightWork ? 3.0 : 1.0);
  const Setting floor{&scheme, points, static_cast<std::int64_t>(std::ceil(steps * factor))};
  // If this check fails too, the error falls more slowly than was thought.
  if (needed <= steps && earlier != nullptr) haste_ = std::min(1.2 * haste_, 1.7);
  // A trial that may be good is checked by its own scheme: another would need two trials.
  return needed <= steps ? complete(scheme, points, static_cast<double>(floor.steps))
                         : cheapest(points, &floor, 0.7);
}

Setting Planner::coarser(const Setting& setting) const {
  const std::int64_t points = quick_size(static_cast<double>(setting.points) / 1.5, goal_.multiple);
  const double intervals =
      std::floor(static_cast<double>(setting.steps) / static_cast<double>(intervals_) /
                 refinement(*setting.scheme));
  Setting result = complete(*setting.scheme, points < setting.points ? points : 2 * setting.points,
                            intervals * static_cast<double>(intervals_));
  if (result.steps == setting.steps) result.steps *= 2;
  return result;
}

}  // namespace gkdv
