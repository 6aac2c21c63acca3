#pragma once

// Waves that decay to 0. These throw InputError if the equation has no such wave, or if the domain
// is too short to show one.

#include "waves/travelling_wave.hpp"

namespace gkdv {

TravellingWave solitary_wave_of_speed(const Equation& equation, double period, double speed);
/// The height is its crest minus its trough.
TravellingWave solitary_wave_of_height(const Equation& equation, double period, double height);

/// Whether all linear waves are faster than this, or all slower.
bool lies_beyond_linear_waves(const Equation& equation, double period, double speed);

}  // namespace gkdv
