#pragma once

#include <string_view>

#include "study/study.hpp"

namespace gkdv {

/// The bytes that this process may take: the least of the machine's, its cgroups' and its ulimits'.
double usable_memory();

/// What the largest run of a study takes while it is solved, on each of its ranks.
double working_memory(const Study& study);

/// Throws InputError, with the cure, if so many bytes are more than may be taken.
void check_memory(const Study& study, double bytes, std::string_view cure);

}  // namespace gkdv
