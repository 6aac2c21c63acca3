#pragma once

#include <array>
#include <cstddef>

#include "simulation/observers/wave_size.hpp"

namespace gkdv {

/// Follows the invariants at every step. The change of one is what damping and forcing do not
/// account for, and its drift is the largest change. It ends a run that has lost its balance.
///
/// Where damping and forcing turn the mass over, the changes add up for ever, although the solution
/// forgets them. So the balance is judged by the recent change, which fades as the mass turns over.
class Drifts final : public StepObserver {
 public:
  explicit Drifts(const WaveSize& size) : size_(size) {
    first_.fill(kNoValue);
    drift_.fill(kNoValue);
  }

  /// The largest recent change of mass or energy, each over its size.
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
  void let_fade(const Integrator& now);

  const WaveSize& size_;
  Values first_{}, change_{}, drift_{};
  Values whole_{}, supplied_{};      ///< at the latest sample, with the background
  Values faded_{}, recent_drift_{};  ///< what has faded of each change, and the largest of the rest
  double supplied_mass_ = 0;         ///< at the latest step
  double damping_rate_ = 0;          ///< of the waves' mass
  double energy_gap_ = 0;  ///< the largest between the true and the modified energy, relative
};

}  // namespace gkdv
