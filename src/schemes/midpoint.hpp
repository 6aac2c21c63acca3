#pragma once

#include <cstdint>

#include "schemes/predictor.hpp"
#include "schemes/stepper.hpp"

namespace gkdv {

/// The implicit step w = u + dt K, with K = L (u + w) / 2 - D1 Q(u, w) + s, by fixed-point
/// iteration.
class MidpointStep {
 public:
  enum class Form {
    mean_flux,  ///< Q is the mean of f between u and w
    flux_only,  ///< Q = f((u + w) / 2), and there is no L or s
  };

  MidpointStep(const Model& model, const StepSettings& settings, Form form,
               const Spectrum* forcing = nullptr);

  void restart(double dt);
  /// `archive` is one by mode.
  void transfer(const Archive& archive) { predictor_.transfer(archive); }

  /// The forward transform of Q in the latest step.
  const Spectrum& flux() const { return predictor_.latest(); }

  /// `next` = the coefficients of w. False if the iteration does not converge.
  bool take(const Field& u, const Spectrum& hat, double peak, Spectrum& next,
            std::int64_t& iterations);

 private:
  bool iterate(const Field& u, const Spectrum& hat, double peak, Spectrum& next,
               std::int64_t& iterations);
  /// `out` = `keep` u + `advance` K, in coefficients.
  void solve(const Spectrum& hat, double keep, double advance, Spectrum& out);
  /// Turns the new slope in `work_` into Q, and returns the slope's change.
  double evaluate_flux(const Field& u);

  const Model& model_;
  StepSettings settings_;
  Form form_;
  const Spectrum* forcing_;
  Predictor predictor_;
  Spectrum inverse_;  ///< (1 - dt L / 2)^-1
  Field slope_, work_;
  double gain_ = 0;
};

}  // namespace gkdv
