#pragma once

// The error of a solve. This alone decides whether a goal is met; the rest of the search can only
// make it slow. The numbers in brackets are the equations of docs/error-estimate.md.

#include <array>
#include <optional>
#include <span>

#include "goal/estimate/error_bars.hpp"

namespace gkdv {

struct Estimate {
  double distance = 0;   ///< the largest from the solve that it was compared with
  Errors errors;         ///< e(t) of the field; empty unless it has been compared
  ErrorBars error_bars;  ///< of the measures and the event
};

struct Solve {
  const Discretisation& setting;
  const Outcome& outcome;  ///< with a snapshot at each time of comparison
};

/// The solve before the two of an estimate, and its distance from the first of them.
struct EarlierSolve {
  const Discretisation& setting;
  double distance;
};

/// (2), from the rising `steps` of three solves, and their two distances.
double order_correction(const std::array<double, 3>& steps, double earlier_distance,
                        double distance);

/// Whatever takes `transforms` is collective.
class Estimator {
 public:
  /// Both must outlive it.
  Estimator(const Run& run, const APrioriAnalysis& analysis)
      : run_(run), problem_(run.problem), analysis_(analysis) {}

  /// (1), with (16) and (17). `observed` is of the `kept` solve.
  Estimate of_solve(const Solve& kept, const Solve& other, const Observed& observed,
                    const std::optional<EarlierSolve>& earlier, TransformCache& transforms) const;
  /// Adds (13) to the estimate of the `kept` solve. Returns that term over `kSafetyOfLayer`.
  double add_layer(Estimate& estimate, const Outcome& kept, Outcome on_wider_domain,
                   TransformCache& transforms) const;
  /// How far a solve from other data is from the `kept` one.
  Estimate response(const Outcome& kept, const Outcome& changed, TransformCache& transforms) const;
  /// (14).
  Estimate with_inherited(const Estimate& own, const Observed& observed,
                          std::span<const Estimate> responses) const;
  /// (15).
  Estimate of_given_run(const Outcome& given, const Outcome& kept, const Estimate& of_kept,
                        TransformCache& transforms) const;

  /// Whether each is within the relative `goal`.
  bool meets(const Errors& errors, double goal) const;
  /// The last time up to which they are.
  double held_until(const Errors& errors, double goal) const;

 private:
  double of_lasting_drift(const Solve& kept, const Solve& other) const;

  const Run& run_;
  const Problem& problem_;
  const APrioriAnalysis& analysis_;
};

}  // namespace gkdv
