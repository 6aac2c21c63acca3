#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "goal/forecast.hpp"
#include "goal/trial.hpp"

namespace gkdv {

/// Chooses the setting of each trial, from the forecast and from what earlier trials have shown.
/// It looks at no clock, so a study repeats.
class Planner {
 public:
  /// `scheme` is null if it may choose. Steps are multiples of `intervals`.
  Planner(const Run& run, const Goal& goal, const Scheme* scheme, std::int64_t intervals);

  /// `aim` is the absolute error to plan for.
  void begin(const Survey& survey, double aim);

  /// Where forcing raises the waves, only a trial shows their height. The aim follows it.
  void learn_height(double height) {
    aim_ = survey_.height > 0 ? aim_ / survey_.height * height : goal_.error * height;
    survey_.peak = std::max(survey_.peak, survey_.height = height);
  }
  Setting first() const;
  /// After a trial that failed or was abandoned.
  Setting after_abandoning(const TrialResult& latest);
  /// After a trial that reached T, but has not been shown to be good enough. `gap` is its distance
  /// from the `earlier` one, if there is one.
  Setting after_reaching_end(const TrialResult& latest, const TrialResult* earlier, double gap);

  Alarms alarms(const Setting& setting) const;

  /// A setting whose error is larger in every respect.
  Setting coarser(const Setting& setting) const;
  /// With steps rounded up, and the tolerance to match.
  Setting complete(const Scheme& scheme, std::int64_t points, double steps) const;
  /// From now on iterations go on to round-off. False if they did so already.
  bool tighten_fully() { return std::exchange(tightening_, 1e10) < 1e10; }

  std::int64_t size_for(double points) const;
  bool has_hit_size_limit() const { return hit_size_limit_; }
  /// Roughly, in grid points times transforms.
  static double work(const Setting& setting);

  /// Of the whole search, before it begins.
  double likely_work() const;

  const Survey& survey() const { return survey_; }
  Forecast forecast() const { return {run_.problem, survey_}; }
  /// The largest |f'(u)| of the data.
  double first_speed() const { return first_speed_; }
  double aim() const { return aim_; }

  void transfer(const Archive& archive) {
    archive("survey", survey_);
    archive("aim", aim_);
    archive("first_speed", first_speed_);
    archive("corrections", corrections_);
    archive("tightening", tightening_);
    archive("haste", haste_);
    archive("least_points", least_points_);
    archive("last_gap", last_gap_);
    archive("last_steps", last_steps_);
    archive("hit_size_limit", hit_size_limit_);
  }

 private:
  /// What the forecast's steps have turned out to need, by whether the scheme iterates. 0 if
  /// unknown.
  double& correction(const Scheme& scheme) { return corrections_.at(scheme.iterates ? 1 : 0); }
  void learn(const Setting& setting, double needed_steps);
  double steps_for(const Scheme& scheme, std::int64_t points) const;
  /// The cost of the scheme of `least` is multiplied by `loyalty`.
  Setting cheapest(std::int64_t points, const Setting* least, double loyalty = 1) const;
  std::int64_t points_after(const TrialResult& latest);
  std::int64_t first_points() const;
  double allowed_tail() const;
  double growth_of_drift(const Setting& setting) const;

  const Run& run_;
  const Goal& goal_;
  std::vector<const Scheme*> schemes_;
  std::int64_t intervals_;

  Survey survey_;
  double aim_ = 0;
  double first_speed_ = 0;
  std::array<double, 2> corrections_{};
  double tightening_ = 1;  ///< of the grid and the iteration, which grows with every miss
  double haste_ = 1;       ///< a factor on the least refinement of the steps
  double least_points_ = 0;
  double last_gap_ = 0;    ///< of the last two trials, if they had one scheme
  double last_steps_ = 0;  ///< of the coarser one
  bool hit_size_limit_ = false;
};

}  // namespace gkdv
