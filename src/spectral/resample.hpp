#pragma once

#include "spectral/transform.hpp"

namespace gkdv {

/// Evaluates the trigonometric interpolant of `field` at the points of another grid, of any size.
/// `offset` is how far the first point of `field` lies right of the new grid's, in periods.
Field resample(const Field& field, Transform& from, Transform& to, double offset = 0);

}  // namespace gkdv
