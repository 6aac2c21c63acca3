#pragma once

// The arrays of a solved study, under their paths in a results file, such as "fields/u".

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "library/solved_study.hpp"

namespace gkdv {

/// Those of the group "series", "eigenvalues" or "draws".
std::vector<std::string> array_names(const SolvedStudy& solved, std::string_view group);

/// As in the file, where the first axis is the run.
std::vector<std::size_t> array_shape(const SolvedStudy& solved, std::string_view path);

/// One run's part, without the file's padding: a line for each index of the middle axis, or else
/// one. There is none if the run has no such values.
std::vector<std::vector<double>> array_lines(const SolvedStudy& solved, std::string_view path,
                                             std::size_t run);

}  // namespace gkdv
