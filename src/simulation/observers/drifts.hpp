#pragma once

#include <array>
#include <cstddef>

#include "simulation/observers/wave_size.hpp"

namespace gkdv {

/// Follows the invariants at every step. The change of one is what damping and forcing do not
/// account for, and its drift is the largest change. It ends a run that has lost its balance.
class Drifts final : public StepObserver {
 public:
  explicit Drifts(const WaveSize& size) : size_(size) {
    first_.fill(kNoValue);
    drift_.fill(kNoValue);
  }

  /// The larger drift of mass and energy, each over its size.
  double relative() const;

  void declare(Quantities& quantities) const override;
  void start(const Integrator& now) override;
  Ending judge_step(const Integrator& now) override;
  Ending after_step(const Integrator& now) override;
  void after_failure(const Integrator& now) override;
  void sample(const Integrator& now) override;
  void report(const Integrator& now, Outcome& outcome) override;
  void transfer(const Integrator& now, const Archive& archive) override;

  /// A breather's parameters count as invariants too.
  enum Place : std::size_t {
    kMomentum,
    kMass,
    kEnergy,
    kModifiedEnergy,
    kBeta,
    kGamma,
    kModifiedGamma,
    kCount
  };
  using Values = std::array<double, kCount>;

 private:
  const WaveSize& size_;
  Values first_{}, change_{}, drift_{};
  Values whole_{}, supplied_{};  ///< at the latest sample, with the background
  double energy_gap_ = 0;        ///< the largest between the true and the modified energy, relative
};

}  // namespace gkdv
