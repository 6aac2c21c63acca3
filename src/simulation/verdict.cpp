#include "simulation/verdict.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

namespace gkdv {

Status parse_status(std::string_view text) {
  const auto* found = std::ranges::find(kStatusNames, text);
  return found == kStatusNames.end() ? Status::pending
                                     : static_cast<Status>(found - kStatusNames.begin());
}

bool has_collapsed(const Integrals& start, const Integrals& now) {
  constexpr double limit = 0.1;
  return !(std::abs(now.mass - start.mass) <= limit * start.mass &&
           std::abs(now.energy() - start.energy()) <= limit * start.energy_scale());
}

std::string warnings_for(const Evidence& evidence, std::string_view earlier) {
  std::string names;
  for (const Warning& warning : kWarnings) {
    if (evidence.*warning.measure <= warning.limit &&
        earlier.find(warning.name) == std::string_view::npos)
      continue;
    if (!names.empty()) names += ' ';
    names += warning.name;
  }
  return names;
}

std::string without_comparison(std::string_view warnings) {
  constexpr std::string_view measured = "inaccurate";
  std::string own(warnings);
  if (const std::size_t at = own.find(measured); at != std::string::npos)
    own.erase(at, measured.size());
  return warnings_for({}, own);
}

}  // namespace gkdv
