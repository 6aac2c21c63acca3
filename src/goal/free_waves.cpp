#include "goal/free_waves.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <tuple>
#include <utility>

namespace gkdv {
namespace {

/// Of a wider band, so many evenly spread modes are tried for growth.
constexpr std::int64_t kModesTried = 128;

}  // namespace

FreeWaves::FreeWaves(const Problem& problem, std::int64_t highest)
    : bands(BandSpectrum::band_of(highest) + 1) {
  const Equation& equation = problem.equation;
  const auto frequency_of = [&](std::int64_t mode) {
    return problem.wavenumber(mode) * equation.lag(problem.wavenumber(mode));
  };
  for (std::size_t band = 1; band < bands; ++band) {
    const std::int64_t first = BandSpectrum::first_mode(band);
    const std::int64_t width = BandSpectrum::first_mode(band + 1) - first;
    std::int64_t chosen = first + width / 2;
    damping[band] = equation.decay(problem.wavenumber(chosen));
    for (std::int64_t mode = first; equation.damping && mode < first + width;
         mode += std::max<std::int64_t>(width / kModesTried, 1)) {
      const double decay = equation.decay(problem.wavenumber(mode));
      if (decay < std::min(damping[band], 0.0))
        std::tie(damping[band], chosen) = std::pair(decay, mode);
    }
    frequency[band] = frequency_of(chosen);
    group_speed[band] = (frequency[band] - frequency_of(chosen + 1)) / problem.wavenumber(1);
  }
}

}  // namespace gkdv
