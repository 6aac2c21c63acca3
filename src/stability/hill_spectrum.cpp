#include "stability/hill_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>

#include "base/range.hpp"

namespace gkdv {

double HillSpectrum::distance_to(std::complex<double> value) const {
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < size(); ++i) least = std::min(least, std::norm((*this)[i] - value));
  return std::sqrt(least);
}

std::optional<std::size_t> most_unstable(const HillSpectrum& spectrum,
                                         std::span<const double> errors) {
  std::optional<std::size_t> worst;
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    // Frequencies rise, so the later one wins where round-off alone tells two apart.
    const double to_beat = worst ? spectrum.rates[*worst] - spectrum.rounding[*worst] : 0;
    if (spectrum.rates[i] > std::max(errors[i], to_beat)) worst = i;
  }
  return worst;
}

double possible_rate(const HillSpectrum& spectrum, std::span<const double> errors) {
  double most = 0;
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    if (spectrum.rates[i] > 0) raise_to(most, spectrum.rates[i] + errors[i]);
    const bool may_meet_next =
        i + 1 < spectrum.size() && spectrum.signatures[i] * spectrum.signatures[i + 1] < 0 &&
        spectrum.frequencies[i + 1] - spectrum.frequencies[i] < errors[i] + errors[i + 1];
    if (may_meet_next) raise_to(most, std::max(errors[i], errors[i + 1]));
  }
  return most;
}

}  // namespace gkdv
