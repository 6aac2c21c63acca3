#pragma once

// The levels to which a wave tends at the two ends of the real line.

#include <functional>
#include <span>

#include "model/step_back.hpp"

namespace gkdv {

/// What the outer quarter of a layer may hold, over the largest wave anywhere.
inline constexpr double kCalmEnds = 1e-2;

/// The limits of tails that reach beyond the ends. Without a layer, the value at the left end.
Levels levels_of(const std::function<double(double x)>& wave, const Grid& grid);
/// Those of evenly spaced values. They differ only if both ends are calm beside the step.
Levels levels_of(std::span<const double> values, const Grid& grid);

/// With the step back that its levels at this time need, if they differ.
WaveAtPoints with_step_back(WaveAtPoints wave, const Grid& grid, double t);

}  // namespace gkdv
