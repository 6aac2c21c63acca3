#pragma once

#include "waves/travelling_wave.hpp"

namespace gkdv {

/// The wave of this crest minus trough, on the branch that grows from the linear wave of this
/// period. Throws InputError if that ends before.
TravellingWave periodic_wave(const Equation& equation, double period, double mean, double height);

}  // namespace gkdv
