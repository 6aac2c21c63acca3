#pragma once

#include <cstddef>
#include <cstdint>

#include "goal/step_laws.hpp"
#include "goal/survey.hpp"

namespace gkdv {

/// No forecast goes beyond so many steps, which no work limit allows.
inline constexpr double kMostSteps = 1e12;
/// Wavenumbers and steps are searched for by this factor.
inline constexpr double kStride = 1.2;
/// With this tolerance an iteration goes on until round-off stops it.
inline constexpr double kLeastTolerance = 1e-16;

/// Rough laws for what a scheme needs on a problem, before any trial. Errors are absolute.
class Forecast {
 public:
  Forecast(const Problem& problem, const Survey& survey) : problem_(problem), survey_(survey) {}

  /// The run's length in the time that its fastest solitons take to pass.
  double nonlinear_times(std::int64_t points) const;
  /// By the scheme's law, or more if its radiation needs them.
  double steps(const Scheme& scheme, std::int64_t points, double error) const;
  /// The fewest that keep it stable.
  double stable_steps(const Scheme& scheme, std::int64_t points) const;
  /// The steps for each quick stretch of the forcing.
  double parts(const Scheme& scheme, double error) const;
  /// Whether so many steps turn the free waves so wrongly that they alone err by more.
  bool radiation_errs(const Scheme& scheme, double steps, double error) const;
  /// The points for the tallest soliton that the data could break up into.
  double points_of_solitons(double error) const;
  /// That of the iteration, with one digit.
  double tolerance(std::int64_t steps, double error) const;

  static const StepLaw& law(const Scheme& scheme) {
    return kStepLaws.at(static_cast<std::size_t>(scheme.linear_stages));
  }
  /// The time of a step, in steps of mETDRK4.
  static double cost(const Scheme& scheme);

 private:
  double soliton_wavenumber() const;
  double steps_per_time(const Scheme& scheme, double error) const;

  const Problem& problem_;
  const Survey& survey_;
};

}  // namespace gkdv
