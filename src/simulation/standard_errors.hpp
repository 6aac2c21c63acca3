#pragma once

// In a chaotic run an average is a random number, whose standard error is its error bar.

#include <cstddef>
#include <span>
#include <vector>

#include "measures/measures.hpp"
#include "simulation/outcome.hpp"

namespace gkdv {

/// The time integrals of a run's measures at evenly spread times, from which a jackknife over
/// blocks of time gives the standard errors.
class TimeBlocks {
 public:
  /// `measures` must outlive it.
  explicit TimeBlocks(const Measures& measures);

  /// After each step, with the part of the run that is done.
  void pass(double progress, Numbers numbers);
  /// NaN if too little time has counted.
  double standard_error(const Measure& measure, Numbers last) const;

  /// How far an exponent may be from its limit, if a perturbation only grows as a power of t.
  double distance_from_limit(const Measure& measure, Numbers last) const;

  void transfer(const Archive& archive);

 private:
  /// The marks at which the times that count for it end, after 0.
  std::vector<std::size_t> counted_marks(const Measure& measure, Numbers last) const;
  /// With the time between two marks left out.
  double value_without(const Measure& measure, Numbers last, std::size_t from,
                       std::size_t to) const;

  const Measures& measures_;
  std::vector<std::size_t> places_;
  std::vector<double> marks_;  ///< those integrals, at each
  std::size_t passed_ = 0;
};

/// Gives a sensitive run's averages their standard errors as bars. In any other run that has bars,
/// that of a Lyapunov exponent grows by its standard error and by its distance from the limit.
void use_standard_errors(std::span<const Measure> measures, Outcome& outcome);

}  // namespace gkdv
