#pragma once

#include "simulation/observers/wave_size.hpp"
#include "simulation/residual.hpp"

namespace gkdv {

/// The error, where an exact solution is known.
class ExactError final : public Observer {
 public:
  explicit ExactError(const WaveSize& size) : size_(size) {}

  void declare(Quantities& quantities) const override {
    quantities.series.push_back(
        Quantity::kept("error_linf", "largest absolute error", latest_.linf));
    quantities.series.push_back(Quantity::kept("error_l2", "L2 norm of the error", latest_.l2));
    quantities.columns.push_back(
        Quantity::kept("error_linf", "largest absolute error at T", at_end_.linf));
    quantities.columns.push_back(
        Quantity::kept("error_l2", "L2 norm of the error at T", at_end_.l2));
    quantities.columns.push_back(
        Quantity::kept("error_h1", "H1 norm of the error at T", at_end_.h1));
  }

  void fit_to_grid(const Integrator& now) override {
    if (now.problem().initial.exact) exact_ = Field(now.model().points());
  }

  void sample(const Integrator& now) override {
    if (!now.problem().initial.exact) return;
    const Model& model = now.model();
    sample_exact(now.problem().initial, model, now.t(), exact_);
    latest_ = difference(now.u(), exact_, model.grid(), model.transform());
    raise_to(largest_, latest_.linf);
  }

  void report(const Integrator& now, Outcome& outcome) override {
    if (!has_ended(outcome.status)) return;
    if (outcome.status == Status::ok && now.problem().initial.exact)
      at_end_ = difference_with_slope(now.u(), exact_, now.model().grid(), now.model().transform());
    outcome.exact.assign(exact_.values().begin(), exact_.values().end());
    const double error = largest_ / size_.height();
    outcome.warnings.set(Warning::inaccurate, error > kInaccurate);
    if (now.problem().initial.typed_exact && error > kDoubtfulError)
      outcome.warnings.set(Warning::wrong_exact,
                           find_residual(now.problem()).size > kWrongResidual);
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("largest_error", largest_);
  }

 private:
  /// With a larger error, it is worth asking whether the user's solution is one.
  static constexpr double kDoubtfulError = 1e-3;

  const WaveSize& size_;
  Field exact_;
  ErrorNorms latest_, at_end_;
  double largest_ = 0;
};

}  // namespace gkdv
