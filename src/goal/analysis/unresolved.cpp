#include "goal/analysis/unresolved.hpp"

#include <cmath>
#include <cstddef>
#include <vector>

#include "goal/assumptions.hpp"
#include "measures/fourier_series.hpp"
#include "model/structure.hpp"

namespace gkdv {
namespace {

Box box_of(const Grid& grid, const Profile& profile) {
  return {{grid.xmin, grid.xmax}, {profile.t, profile.t}};
}

}  // namespace

bool plainly_holds(const Grid& grid, const Profile& profile) {
  return is_plainly_slower(profile.bounds, box_of(grid, profile), Axis::x, profile.tolerance,
                           grid.wavenumber(grid.n / 2));
}

double find_unresolved(const Model& model, const Spectrum& hat, double level,
                       const Profile& profile, double operations) {
  const Grid& grid = model.grid();
  const double highest = grid.wavenumber(model.highest_mode());
  const Structure structure = find_structure(
      profile.bounds, box_of(grid, profile), Axis::x,
      [&](const Range& /*part*/) { return profile.tolerance; }, highest, operations);
  std::vector<double> places;
  for (const Stretch& stretch : structure.stretches) {
    if (stretch.frequency <= highest && stretch.range.width() > kResolvedSpacings * grid.spacing())
      continue;
    for (const double part : kProbes) places.push_back(stretch.range.at(part));
  }
  if (places.empty()) return 0;
  std::vector<double> values(places.size());
  profile.values(places, profile.t, values);
  FourierSeries series(model);
  series.take(hat);
  double unresolved = 0;
  for (std::size_t i = 0; i < places.size(); ++i)
    raise_to(unresolved, std::abs(values[i] - level - series.at(places[i])));
  return unresolved;
}

double find_unresolved(const Model& model, const InitialData& data, const Solution& solution,
                       double tolerance, double operations) {
  const Grid& grid = model.grid();
  const WaveAtPoints formula = with_step_back(data.formula_at_points, grid, data.time);
  const Profile of_data{formula, data.bounds, data.time, tolerance};
  if (!data.perturbation)
    return data.bounds
               ? find_unresolved(model, solution.hat, model.background(), of_data, operations)
               : 0;

  const auto alone = [&](const Profile& profile) {
    if (!profile.bounds) return 0.0;
    Solution part(model);
    profile.values(places_of(model), profile.t, part.u.values());
    model.transform().uncounted([&] { analyse(model, part.u, part.hat); });
    return find_unresolved(model, part.hat, 0, profile, operations);
  };
  const double crest = model.background() + solution.integrals.peak;
  const WaveAtPoints added = with_step_back(data.perturbation.on_level, grid, crest);
  return alone(of_data) + alone({added, data.perturbation.bounds, crest, tolerance});
}

}  // namespace gkdv
