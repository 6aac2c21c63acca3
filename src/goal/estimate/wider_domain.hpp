#pragma once

// The error of an absorbing layer. A solve is repeated on a domain twice as long, with the same
// steps and spacing, and all the added length in its layers. So those are at least twice as wide.
// Where the two differ in the interior, the first layer has reflected or leaked.

#include <cstdint>

#include "goal/estimate/discretisation.hpp"
#include "simulation/outcome.hpp"
#include "simulation/run.hpp"

namespace gkdv {

/// With twice the points in every segment.
Discretisation widened(Discretisation setting);

/// Beyond the old ends a formula goes on, and other data is level. It is read at so many `points`
/// of the old domain.
Problem widened(const Problem& problem, std::int64_t points);

/// A solve of the wider problem, with its snapshots on this patch of the old domain. They are the
/// same in the interior, and fall to the calm level within the layer. It is collective.
Outcome cropped(Outcome wide, const Patch& patch, const Levels& levels, TransformCache& transforms);

}  // namespace gkdv
