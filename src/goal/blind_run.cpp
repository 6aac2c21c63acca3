#include "goal/blind_run.hpp"

#include <cstdint>

#include "goal/blind_spots.hpp"
#include "goal/returning_waves.hpp"

namespace gkdv {

void BlindRun::report(const Integrator& now, Outcome& outcome) {
  const Problem problem = now.problem_so_far();
  const bool is_forced = problem.equation.forcing && !problem.equation.is_forcing_steady;
  if (outcome.status != Status::ok || now.steps() == 0 || !outcome.warnings.is_empty() ||
      problem.initial.exact ||
      !(is_forced || problem.absorbing > 0 || has_growing_modes(now.model())))
    return;
  const Run run{problem, now.method()};
  const std::int64_t points = now.model().grid().n;
  now.model().transform().uncounted([&] {
    Survey survey =
        take_survey(problem, {.error = kInaccurate, .most_points = points, .multiple = multiple_},
                    points, transforms_);
    raise_to(survey.height, wave_height(now.model(), now.state()));
    if (returning_waves(problem, survey) > kSuspicious * survey.height)
      return outcome.warnings.set(Warning::narrow_layer);
    const double frame_speed = now.state().carried.frame_speed;
    const Seen seen{band_spectrum_of(now.model(), now.state().hat, survey.noise),
                    {now.model(), now.state().u, range_of(now.model(), now.state().u)},
                    {frame_speed, frame_speed}};
    const double blind =
        BlindSpots(run, survey, seen).of_free_waves({&now.scheme(), points, now.steps()});
    // It is a bound, and often far too high, so it is held to the larger of the two limits.
    if (blind <= kInaccurate * survey.height) return;
    outcome.warnings.set(Warning::passed_over);
    outcome.warnings.set(Warning::suspect);
  });
}

}  // namespace gkdv
