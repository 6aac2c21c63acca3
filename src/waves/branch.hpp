#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "waves/travelling_wave.hpp"

namespace gkdv {

/// A wave that needs more points is as good as cusped.
inline constexpr std::int64_t kMostWavePoints = 1 << 18;

/// A branch has ended once its steps are this part of the parameter reached.
inline constexpr double kShortestStep = 1e-5;

/// Moves a positive parameter to `goal`, in steps that grow while they succeed and are halved where
/// they fail. Returns how far it got.
double continue_to(double goal, double reached, double step,
                   const std::function<bool(double reached, double next)>& take_step);

/// The travelling waves of one equation and one period, each found from another that is near it.
class Branch {
 public:
  /// A wave on the way to another need not be resolved to round-off.
  enum class Need { result, on_the_way };

  /// As for `WaveTerms`.
  Branch(const Equation& equation, double period, std::optional<double> mean)
      : terms(equation, period, mean) {}

  /// By Newton's method, on ever finer grids: the wave of this height, or without one that of the
  /// guess's speed. Nothing if the guess leads to none.
  std::optional<WaveProfile> resolve(WaveProfile guess, Need need,
                                     std::optional<double> height = {});
  /// Follows the branch from a wave to that of this height. Throws InputError if it ends before.
  TravellingWave follow_to_height(WaveProfile wave, double height);

  /// Whether a solitary wave has been given up since it was too wide.
  bool has_filled_domain() const { return has_filled_domain_; }

  WaveTerms terms;

 private:
  std::int64_t most_points_on_the_way_ = kMostWavePoints;
  bool has_filled_domain_ = false;
};

}  // namespace gkdv
