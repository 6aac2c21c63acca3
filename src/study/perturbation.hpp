#pragma once

#include "study/study.hpp"

namespace gkdv {

Perturbation make_perturbation(const Study& study, const Row& row);

/// The data with its perturbation, for checks before any run. Where the data is no formula, a sine
/// of about its height stands for it.
WaveAtPoints perturbed_wave(const InitialData& data, const Grid& grid);

}  // namespace gkdv
