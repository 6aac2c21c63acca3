#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "goal/analysis/a_priori.hpp"
#include "goal/control/step_laws.hpp"

namespace gkdv {

/// Wavenumbers and steps are searched for by this factor.
inline constexpr double kStride = 1.2;
/// With this tolerance an iteration goes on until round-off stops it.
inline constexpr double kLeastTolerance = 1e-16;

/// The schemes among which a search chooses, in a frame if the equation allows one. The first is
/// of a middle order.
std::vector<const Scheme*> searched_schemes(const Equation& equation);

/// What a scheme needs on a problem. Errors are absolute.
///
/// The band frequencies of a solution tell what it needs now. What data that is still to steepen
/// will need, and what a forcing does, is known only from rough laws.
class CostModel {
 public:
  CostModel(const Problem& problem, const APrioriAnalysis& analysis)
      : problem_(problem), analysis_(analysis) {}

  /// For the whole run, if the solution stayed as it is. Errors add up over the part `horizon`.
  double steps(const Scheme& scheme, std::int64_t points, double error,
               const BandFrequencies& frequencies, double horizon = 1) const;
  /// The same from the band frequencies of a trial, whose own error looks like radiation.
  double steps_despite_noise(const Scheme& scheme, std::int64_t points, double error,
                             const BandFrequencies& frequencies, double horizon = 1) const;
  /// For the most that the data will come to need, as far as a `later` state has shown that too.
  double steps_to_come(const Scheme& scheme, std::int64_t points, double error,
                       const BandFrequencies* later = nullptr) const;
  /// By the scheme's law, or more if the data's radiation needs them.
  double steps_by_law(const Scheme& scheme, std::int64_t points, double error) const;
  /// The time of so many steps, in transforms.
  double cost(const Scheme& scheme, std::int64_t points, double steps, double error,
              const BandFrequencies& frequencies) const;

  /// The run's length in the time that its fastest solitons take to pass.
  double nonlinear_times(std::int64_t points) const;
  /// The factor by which an error grows in the run, if it doubles in so many of those times.
  double growth_of_errors(double times) const {
    return 1 + nonlinear_times(std::numeric_limits<int>::max()) / times;
  }
  /// The steps for each quick stretch of the forcing.
  double parts(const Scheme& scheme, double error) const;
  /// Whether so many steps turn the free waves so wrongly that they alone err by more.
  bool radiation_errs(const Scheme& scheme, double steps, double error) const;

  /// Whether the data is wide enough to break up into solitons, and has the time.
  bool will_steepen() const;
  /// The points for the tallest soliton that data of its height can form. None if T is too short.
  double points_of_solitons(double error) const;
  /// That of the iteration, with one digit. It is at most 1 before it is tightened.
  double tolerance(std::int64_t steps, double error, double tightening) const;

  static StepLaw law(const Scheme& scheme) {
    StepLaw nearest = kStepLaws.at(static_cast<std::size_t>(scheme.linear_stages));
    if (scheme.tableau) nearest.order = std::min<double>(nearest.order, scheme.order);
    return nearest;
  }

 private:
  double find_soliton_wavenumber() const;
  double soliton_wavenumber(const Equation& equation) const;
  bool has_time_to_break() const;
  double quickest_rate(const Scheme& scheme, std::int64_t points,
                       const BandFrequencies& frequencies) const;
  /// The fewest that keep it stable, or let its iteration converge quickly.
  double stable_steps(const Scheme& scheme, std::int64_t points,
                      const BandFrequencies& frequencies) const;
  double steps_per_time(const Scheme& scheme, double error) const;

  const Problem& problem_;
  const APrioriAnalysis& analysis_;
  double soliton_wavenumber_ = find_soliton_wavenumber();
};

}  // namespace gkdv
