#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "measures/meter.hpp"
#include "simulation/observer.hpp"
#include "simulation/standard_errors.hpp"
#include "simulation/step_scanner.hpp"
#include "simulation/stretching.hpp"

namespace gkdv {

/// The user's own measures. Each gives a series, and a column with its last value.
class Measuring final : public StepObserver {
 public:
  /// Samples may be taken at the `times`, after the step in which they lie has been judged.
  Measuring(Measures measures, std::vector<double> times);

  void declare(Quantities& quantities) const override;
  void fit_to_grid(const Integrator& now) override;
  void before_step(const Integrator& now) override;
  Ending judge_step(const Integrator& now) override;
  void sample(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

 private:
  Measures measures_;
  std::optional<Meter> meter_;
  std::vector<double> numbers_;         ///< as far as the run has come
  std::vector<double> sampled_;         ///< at the latest sample
  std::optional<StepScanner> scanner_;  ///< if there are steps over time
  std::vector<double> times_;
  std::vector<std::vector<double>> at_times_;  ///< the scanner's numbers, at those in this step
  std::optional<TimeBlocks> blocks_;
  std::optional<Stretching> stretching_;
  std::size_t place_of_stretching_ = 0;
  double not_finite_ = kNoValue;
};

}  // namespace gkdv
