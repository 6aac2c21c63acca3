#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "simulation/observers/wave_size.hpp"

namespace gkdv {

/// Whether the grid and the domain hold the solution.
class Resolution final : public Observer {
 public:
  explicit Resolution(const WaveSize& size) : size_(size) {}

  void declare(Quantities& quantities) const override {
    quantities.series.push_back(
        Quantity::kept("spectral_tail", "top tenth of the spectrum over its peak", tail_));
    quantities.columns.push_back(
        Quantity::kept("spectral_tail", "largest spectral tail of any sample", largest_tail_));
    quantities.columns.push_back({"error_floor", "estimate of the error that no smaller dt removes",
                                  [this](const Integrator& now) { return error_floor(now); }});
    quantities.columns.push_back(Quantity::kept(
        "dealiased_variance", "part of the data's variance that dealiasing has removed", removed_));
  }

  void start(const Integrator& now) override {
    if (now.method().dealias) {
      const double before = now.origin().variance;
      const bool has_waves = before > std::pow(kLeastWave * now.origin().amplitude, 2);
      removed_ =
          has_waves ? std::max(1 - variance_of(now.model(), now.state().u) / before, 0.0) : 0;
    }
    // What holds a step back also takes up a jump of the flux.
    if (now.problem().equation.varying_flux.uses_x && !now.problem().equation.has_step())
      jump_of_flux_ = jump_of_flux(now);
    // A part of a random sea may lie beyond the grid, and leave no tail on it.
    const Modes& modes = now.problem().initial.modes;
    const double variance = modes.variance ? modes.variance() : 0;
    const double lost = variance > 0 ? variance - variance_of(now.model(), now.state().u) : 0;
    if (lost > kLeastLoss * variance) largest_tail_ = std::sqrt(lost / variance);
  }

  void sample(const Integrator& now) override {
    tail_ = spectral_tail(now.model(), now.state());
    // What is left of a damped wave matters only as much as it is high.
    if ((now.problem().equation.is_open() || now.problem().absorbing > 0) && tail_ > 0)
      tail_ *= std::min(1.0, wave_height(now.model(), now.state()) /
                                 std::max(size_.height(), 0.01 * now.origin().reach));
    raise_to(largest_tail_, tail_);
  }

  void report(const Integrator& now, Outcome& outcome) override {
    outcome.warnings.set(Warning::under_resolved,
                         largest_tail_ > kLargeTail && !now.method().is_truncated);
    outcome.warnings.set(Warning::dealiased, removed_ > kLeastLoss);
    outcome.warnings.set(Warning::boundary,
                         std::max(now.problem().initial.cut_off, jump_of_flux_) > kLargeCutOff);
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("spectral_tail", largest_tail_);
    archive("latest_tail", tail_);
    archive("jump_of_flux", jump_of_flux_);
    archive("dealiased_variance", removed_);
  }

 private:
  /// The limits of the two warnings. benchmarks/census.py shows how well they tell wrong runs from
  /// good.
  static constexpr double kLargeTail = 2e-5;
  static constexpr double kLargeCutOff = 1e-6;
  /// A smaller loss of variance is less than 1e-4 of the waves, or the rounding of its sum.
  static constexpr double kLeastLoss = 1e-8;

  /// That of the data's flux across the ends, over its range. It acts as a spike of forcing there.
  static double jump_of_flux(const Integrator& now) {
    const Problem& problem = now.problem();
    const Coefficient calm = problem.equation.varying_flux.at_level(problem.equation.levels.left);
    Field flux(now.model().points());
    now.model().fill_flux(now.state().u, flux);
    const double range = range_of(now.model(), flux).width();
    return range > 0 ? std::abs(calm(problem.xmax, now.t()) - calm(problem.xmin, now.t())) / range
                     : 0;
  }

  /// What round-off, the spectral tail and a cut-off at the boundary leave at any dt.
  double error_floor(const Integrator& now) const {
    const double peak = std::max(now.origin().integrals.peak,
                                 now.problem().equation.is_open() ? size_.height() : 0);
    const double of_background =
        now.model().background() != 0
            ? 4 * std::numeric_limits<double>::epsilon() * now.origin().amplitude
            : 0;
    // The error comes from beyond the last mode, where the spectrum is well below its top tenth.
    return std::max(peak * round_off_floor(static_cast<double>(now.steps())) + of_background,
                    size_.height() * std::max(now.problem().initial.cut_off, tail_ / 100));
  }

  const WaveSize& size_;
  double tail_ = 0;
  double largest_tail_ = 0;
  double jump_of_flux_ = 0;
  double removed_ = kNoValue;
};

}  // namespace gkdv
