#include "simulation/verdict.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

namespace gkdv {

std::string without(std::string_view warnings, std::string_view name) {
  std::string rest(warnings);
  if (const std::size_t at = rest.find(name); at != std::string::npos) rest.erase(at, name.size());
  return rest;
}

Status parse_status(std::string_view text) {
  const auto* found = std::ranges::find(kStatusNames, text);
  return found == kStatusNames.end() ? Status::pending
                                     : static_cast<Status>(found - kStatusNames.begin());
}

bool has_collapsed(const Integrals& start, const State& now, const Scales& scales) {
  constexpr double limit = 0.1;
  return !(std::abs(now.integrals.mass - start.mass - now.carried.supply.mass) <=
               limit * scales.mass &&
           std::abs(now.integrals.energy() - start.energy() - now.carried.supply.energy) <=
               limit * scales.energy);
}

std::string warnings_for(const Evidence& evidence, std::string_view earlier) {
  std::string names;
  for (const Warning& warning : kWarnings) {
    if (!(warning.measure != nullptr && evidence.*warning.measure > warning.limit) &&
        earlier.find(warning.name) == std::string_view::npos)
      continue;
    if (!names.empty()) names += ' ';
    names += warning.name;
  }
  return names;
}

std::string without_comparison(std::string_view warnings, double suspicion) {
  return warnings_for({.suspicion = suspicion}, without(warnings, "inaccurate"));
}

std::string with_comparison(std::string_view warnings, double error, double suspicion,
                            double suspicion_of_other) {
  const bool is_measured = !(suspicion_of_other > std::max(kSuspicious, suspicion / 3)) ||
                           !warnings_for({.error = error}).empty();
  return warnings_for({.error = error},
                      is_measured ? without(warnings, "suspect") : std::string(warnings));
}

}  // namespace gkdv
