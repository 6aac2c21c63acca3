#include "goal/medium_features.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "model/unseen.hpp"

namespace gkdv {
namespace {

/// In operations on intervals, for each term and time.
constexpr double kEffortOfMedium = 2e6;
/// The waves feel the modes up to so many times their typical wavenumber, on both sides of 0.
constexpr double kFeltWavenumbers = 2;

}  // namespace

MediumFeatures::MediumFeatures(const Problem& problem, const Model& model,
                               const TypicalWaves& waves, double exposure, double error) {
  const double felt_modes = 1 + 2 * kFeltWavenumbers * waves.wavenumber / problem.wavenumber(1);
  Field values(model.points());
  Spectrum hat(model.modes());
  for (const Coefficient& term : features_in_x(problem, waves)) {
    for (const double look : std::span(kProbes).first(term.uses_t ? kProbes.size() : 1)) {
      const double t = std::lerp(problem.start_time, problem.end_time, look);
      sample(term, model, t, values, hat);
      const double noise = kDataRounding * range_of(model, values).peak();
      for (std::size_t i = 0; i < hat.size(); ++i)
        raise_to(aliased.at(BandSpectrum::band_of(model.transform().layout().modes[i])),
                 exposure * felt_modes * (std::abs(hat[i]) - noise));
      const Profile profile{term.values, term.bounds, t, std::max(error / exposure, noise)};
      const double height = find_unseen(model, hat, 0, profile, kEffortOfMedium);
      // Such a feature is about as wide as the grid's spacing, or narrower.
      if (height > profile.tolerance)
        raise_to(unseen, exposure * felt_modes * model.inverse_n() * height);
    }
  }
  model.transform().reduce({}, aliased);
  const std::size_t last = BandSpectrum::band_of(model.grid().n / 2 - 1);
  for (std::size_t band = last; band-- > 0;) raise_to(aliased.at(band), aliased.at(band + 1));
  // Beyond the survey, nothing falls more slowly than a jump does.
  for (std::size_t band = last + 1; band < aliased.size(); ++band)
    aliased.at(band) = aliased.at(last) * static_cast<double>(BandSpectrum::first_mode(last)) /
                       static_cast<double>(BandSpectrum::first_mode(band));
}

double MediumFeatures::missed_by(std::int64_t points) const {
  return aliased.at(BandSpectrum::band_of(3 * points / 4)) + unseen;
}

}  // namespace gkdv
