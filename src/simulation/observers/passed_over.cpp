#include "simulation/observers/passed_over.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/structure.hpp"
#include "model/unseen.hpp"
#include "simulation/response.hpp"

namespace gkdv {
namespace {

/// What may be passed over, as a part of the wave's height. It is below `kSuspicious`, since such
/// an error does not fall with the scheme's order.
constexpr double kHarmless = 1e-4;
/// The structure's frequencies are bounds, and up to so many times too high.
constexpr double kOverestimate = 4;
/// In operations on intervals: some milliseconds for each formula in x, and half a second in t.
constexpr double kEffortInX = 2e5;
constexpr double kEffortInT = 2e7;

/// A step takes a jump of the forcing to be at one of its ends.
double missed_at_switches(const Integrator& now, const Structure& structure) {
  const Segment& steps = now.segment();
  const Range run{now.problem().start_time, now.problem().end_time};
  // Simpson's rule gives an end this weight.
  const double least = now.scheme().reads_ends() ? steps.dt() / 6 : 0;
  double missed = 0;
  for (const Range& around : structure.switches) {
    const double distance = std::abs(std::remainder(around.least - steps.start, steps.dt()));
    const double place = loudest_place(now.problem(), around);
    const double jump =
        largest_gap(glimpse_forcing(now.problem(), std::max(around.least, run.least), place),
                    glimpse_forcing(now.problem(), std::min(around.most, run.most), place));
    missed += std::max(distance, least) * jump;
  }
  return missed;
}

/// Any step follows a steady trend, so this counts the bend alone.
double missed_in_stretches(const Problem& problem, const Structure& structure, double followed) {
  // The stretches of a Gaussian pulse then add up to about its integral.
  constexpr double per_bend = 8;
  double missed = 0;
  for (const auto& [range, frequency] : structure.stretches) {
    if (frequency <= followed) continue;
    const Range looked{range.at(kProbes.front()), range.at(kProbes.back())};
    const double place = loudest_place(problem, looked);
    Glimpse straight = glimpse_forcing(problem, looked.least, place);
    std::ranges::transform(straight, glimpse_forcing(problem, looked.most, place), straight.begin(),
                           [](double first, double last) { return (first + last) / 2; });
    missed += per_bend * range.width() *
              largest_gap(glimpse_forcing(problem, looked.at(0.5), place), straight);
  }
  return missed;
}

bool steps_miss_forcing(const Integrator& now, double harmless) {
  const Problem& problem = now.problem();
  if (problem.equation.is_forcing_steady) return false;
  const double followed = kOverestimate * now.scheme().followed_angle() / now.segment().dt();
  const Structure structure = find_structure(
      problem.equation.forcing_bounds,
      {{problem.xmin, problem.xmax}, {problem.start_time, problem.end_time}}, Axis::t,
      [&](const Range& /*part*/) { return harmless / problem.duration(); }, followed, kEffortInT);
  return missed_at_switches(now, structure) + missed_in_stretches(problem, structure, followed) >
         harmless;
}

/// What the grid misses may be aliased into a slow mode, and push there for the whole run.
bool grid_misses_forcing(const Integrator& now, double height) {
  const Problem& problem = now.problem();
  Forcing forcing(now.model(), 1);
  return std::ranges::any_of(kProbes, [&](double look) {
    const double t = std::lerp(problem.start_time, problem.end_time, look);
    forcing.evaluate(0, t);
    const double harmless =
        std::max(kSuspicious * height / problem.duration(), kHarmless * forcing.peak_within(1, 0));
    return find_unseen(now.model(), *forcing[0], 0,
                       {problem.equation.forcing, problem.equation.forcing_bounds, t, harmless},
                       kEffortInX) > harmless;
  });
}

}  // namespace

void PassedOver::start(const Integrator& now) {
  const InitialData& data = now.problem().initial;
  // A rough spectrum has its own warning.
  if ((!data.bounds && !data.perturbation) || data.exact || !now.is_finite() ||
      spectral_tail(now.model(), now.state()) > kHarmless)
    return;
  const double harmless = std::max(kHarmless * size_.height(), kLeastWave * now.origin().amplitude);
  unseen_data_ = find_unseen(now.model(), data, now.state(), harmless, kEffortInX);
}

void PassedOver::report(const Integrator& now, Outcome& outcome) {
  if (outcome.status != Status::ok || now.problem().initial.exact) return;
  // The data may be 0, and the forcing passed over altogether.
  const double height = std::max(size_.height(), std::numeric_limits<double>::min());
  bool is_missed = unseen_data_ > kHarmless * height && !outcome.warnings.has(Warning::dealiased);
  if (now.problem().equation.forcing)
    now.model().transform().uncounted([&] {
      is_missed = is_missed || steps_miss_forcing(now, kHarmless * height) ||
                  grid_misses_forcing(now, height);
    });
  if (!is_missed) return;
  outcome.warnings.set(Warning::passed_over);
  outcome.warnings.set(Warning::suspect);
}

}  // namespace gkdv
