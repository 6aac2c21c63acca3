#pragma once

#include <cstdint>

#include "goal/survey.hpp"

namespace gkdv {

/// Rough laws for what a scheme needs on a problem. They only steer the search: what it reports is
/// measured. Errors are absolute.
class Forecast {
 public:
  Forecast(const Problem& problem, const Survey& survey) : problem_(problem), survey_(survey) {}

  /// The run's length in the time that its fastest solitons take to pass.
  double nonlinear_times(std::int64_t points) const;
  double steps(const Scheme& scheme, std::int64_t points, double error) const;
  /// The points for the tallest soliton that the data could break up into.
  double points_of_solitons(double error) const;
  double tolerance(std::int64_t steps, double error) const;

  /// The radiation that turns so often in one step that the scheme leaves it standing still. A
  /// second solve does the same, so no comparison shows it.
  double frozen_radiation(const Setting& setting) const;

  /// The order that a scheme shows at the steps where it is cheapest.
  static double order(const Scheme& scheme);
  /// The time of a step, in steps of mETDRK4.
  static double cost(const Scheme& scheme);

 private:
  double duration() const { return problem_.duration(); }
  double soliton_wavenumber() const;
  bool radiation_errs(const Scheme& scheme, double steps, double allowed) const;

  const Problem& problem_;
  const Survey& survey_;
};

}  // namespace gkdv
