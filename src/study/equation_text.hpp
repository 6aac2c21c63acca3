#pragma once

#include <string>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

/// The first few equations of a study, each as one line of mathematics.
std::vector<std::string> write_equations(const Study& study);

}  // namespace gkdv
