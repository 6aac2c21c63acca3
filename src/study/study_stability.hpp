#pragma once

// What a row asks about the stability of its travelling wave.

#include <cstdint>
#include <optional>

#include "stability/stability.hpp"
#include "study/study.hpp"

namespace gkdv {

/// Refuses [stability] and `eigenmode` for a row whose data or equation has no eigenvalues, and
/// matrices that would not fit.
void check_has_eigenvalues(const Study& study, const Row& row);

/// The size of the matrices, if the row's N sets it.
std::optional<std::int64_t> given_matrix_size(const Row& row);

/// Whether its eigenvalues are meant for the real line, and not for the periodic domain.
bool is_soliton_of_line(const Row& row);

/// Of a row that has eigenvalues. Throws InputError if its wave does not exist.
StabilityQuestion question_of(const Study& study, const Row& row);

/// A mode of the row's wave as a function of x, at the start.
Eigenmode place_mode(const Row& row, const TravellingWave& wave, BlochWave mode);

bool uses_eigenmode(const Study& study, const Row& row);
/// The most unstable mode that fits the row's domain. Throws InputError if none grows.
Eigenmode worst_mode_on_domain(const Study& study, const Row& row);

}  // namespace gkdv
