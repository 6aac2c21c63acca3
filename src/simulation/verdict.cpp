#include "simulation/verdict.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace gkdv {

Status parse_status(std::string_view text) {
  const auto* found = std::ranges::find(kStatusNames, text);
  return found == kStatusNames.end() ? Status::pending
                                     : static_cast<Status>(found - kStatusNames.begin());
}

Warnings::Warnings(std::string_view text) {
  const std::string spaced = " " + std::string(text) + " ";
  for (std::size_t i = 0; i < kWarnings.size(); ++i)
    set(static_cast<Warning>(i),
        spaced.find(" " + std::string(kWarnings[i].name) + " ") != std::string::npos);
}

std::string Warnings::text() const {
  std::string names;
  for (std::size_t i = 0; i < kWarnings.size(); ++i) {
    if (!has(static_cast<Warning>(i))) continue;
    if (!names.empty()) names += ' ';
    names += kWarnings[i].name;
  }
  return names;
}

Warnings without_comparison(Warnings warnings, double suspicion) {
  warnings.clear(Warning::inaccurate);
  if ((suspicion > kSuspicious && !warnings.has(Warning::sensitive)) ||
      warnings.has(Warning::passed_over))
    warnings.set(Warning::suspect);
  return warnings;
}

Warnings with_comparison(Warnings warnings, double error, double suspicion,
                         double suspicion_of_other) {
  const bool is_other_better = !(suspicion_of_other > std::max(kSuspicious, suspicion / 3));
  if (error > kInaccurate) warnings.set(Warning::inaccurate);
  // The other may pass over the same thing.
  if (error > kInaccurate || (is_other_better && !warnings.has(Warning::passed_over)))
    warnings.clear(Warning::suspect);
  return warnings;
}

}  // namespace gkdv
