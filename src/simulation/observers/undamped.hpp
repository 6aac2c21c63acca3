#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>

#include "simulation/observers/wave_size.hpp"

namespace gkdv {

/// Of the initial data, the part that damping removes at once, but that the scheme still holds a
/// tenth of the way through the run. Gauss schemes hardly damp what is quicker than their step.
class Undamped final : public Observer {
 public:
  explicit Undamped(const WaveSize& size) : size_(size) {}

  void start(const Integrator& now) override {
    const Model& model = now.model();
    if (!model.equation().damping || now.scheme().is_exponential()) return;
    Spectrum slope(model.modes());
    time_derivative(model, now.state().u, now.state().hat, now.t(), slope);
    const double dt = now.segment().dt() * (now.scheme().two_step ? 2 : 1);
    const double steps = std::ceil(now.problem().duration() / dt / 10);
    for (std::size_t i = 0; i < model.modes(); ++i) {
      const std::complex<double> z = dt * model.rate(i);
      if (z.real() > -1) continue;
      // What the flux or the forcing holds up is no transient.
      const double transient =
          std::min(std::abs(now.state().hat[i]), std::abs(slope[i] / model.rate(i)));
      const double growth = std::abs(now.scheme().growth(z));
      part_ += 2 * transient * std::abs(std::pow(growth, steps) - std::exp(steps * z.real()));
    }
    model.transform().reduce({&part_, 1}, {});
    part_ /= size_.height();
  }

  void report(const Integrator& /*now*/, Outcome& outcome) override {
    outcome.warnings.set(Warning::undamped, part_ > kVisiblePart);
  }

  void transfer(const Integrator& /*now*/, const Archive& archive) override {
    archive("undamped", part_);
  }

 private:
  static constexpr double kVisiblePart = 1e-3;

  const WaveSize& size_;
  double part_ = 0;  ///< over the wave's height
};

}  // namespace gkdv
