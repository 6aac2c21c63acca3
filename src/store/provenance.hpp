#pragma once

#include <string>
#include <utility>
#include <vector>

namespace gkdv {

/// The versions of the program and its libraries, and the time, as (name, value).
std::vector<std::pair<std::string, std::string>> provenance();

}  // namespace gkdv
