#pragma once

#include <array>
#include <functional>
#include <memory>
#include <utility>

#include "simulation/solver.hpp"
#include "simulation/stopwatch.hpp"
#include "stability/stability.hpp"

namespace gkdv {

inline constexpr std::array<std::array<const char*, 2>, 7> kStabilityColumns{{
    {"growth_rate", "real part of the wave's most unstable eigenvalue, or 0 if it is stable"},
    {"growth_rate_error", "estimated error of growth_rate"},
    {"frequency", "imaginary part of that eigenvalue, in the wave's frame"},
    {"frequency_error", "estimated error of frequency"},
    {"floquet", "Floquet exponent of that eigenvalue"},
    {"floquet_error", "estimated error of floquet"},
    {"stability_N", "modes of the matrices that have given the eigenvalues"},
}};

/// Finds the eigenvalues of a run's wave, and then does the run itself. Each rank of a split run
/// solves all the matrices.
class StabilityRun final : public Solver {
 public:
  /// A mode of the wave as a function of x, at the start.
  using Placing = std::function<Eigenmode(const BlochWave&)>;

  StabilityRun(StabilityQuestion question, Placing place, bool has_goal,
               std::unique_ptr<Solver> run)
      : stability_(std::move(question)),
        place_(std::move(place)),
        has_goal_(has_goal),
        run_(std::move(run)) {}

  void start() override { run_->start(); }
  void transfer(const Archive& archive) override;
  void step() override { stability_.answer() ? run_->step() : stability_.step(); }
  bool has_ended() const override { return stability_.answer() && run_->has_ended(); }
  double progress() const override;
  Outcome outcome() override;

 private:
  Stability stability_;
  Placing place_;
  bool has_goal_;
  std::unique_ptr<Solver> run_;
  Stopwatch watch_;
};

}  // namespace gkdv
