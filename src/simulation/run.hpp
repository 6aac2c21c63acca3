#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "measures/measures.hpp"
#include "schemes/catalogue.hpp"
#include "simulation/breakpoints.hpp"
#include "simulation/times.hpp"
#include "simulation/verdict.hpp"
#include "waves/initial_data.hpp"

namespace gkdv {

/// What is known of the run that the data comes from.
struct Inheritance {
  double error = kNoValue;
  bool is_unmeasured = false;  ///< then `error` is at most a part of it
  Warnings warnings;           ///< with `inherited`, if there is anything to say
};

/// What is solved. It has one true solution, whatever the method.
struct Problem {
  Equation equation;
  InitialData initial;
  double xmin = 0;
  double xmax = 0;
  double start_time = 0;
  double end_time = 0;
  std::optional<Event> event;  ///< ends the run sooner
  Inheritance inherited;
  /// The width of a layer at each end. With one, the true solution is that of the real line.
  double absorbing = 0;

  Grid grid(std::int64_t points) const { return {xmin, xmax, points, absorbing}; }
  double wavenumber(std::int64_t mode) const { return grid(0).wavenumber(mode); }
  Box box() const { return {{xmin, xmax}, {start_time, end_time}}; }
  double duration() const { return end_time - start_time; }
  double time_rounding() const { return gkdv::time_rounding(start_time, end_time); }
};

/// When the forcing does most, and for how long it keeps its sign.
struct PeakForcing {
  double t = 0;
  double duration = 0;

  void transfer(const Archive& archive) {
    archive("t", t);
    archive("duration", duration);
  }
};

/// How it is solved. The points and steps are those of the first segment.
struct Method {
  const Scheme* scheme = nullptr;
  std::int64_t points = 0;
  std::int64_t steps = 0;
  double tolerance = 1e-12;
  int max_iterations = 200;
  std::optional<double> c0;
  bool project = false;
  bool dealias = false;
  bool is_truncated = false;  ///< the modes that dealiasing keeps are the system itself
  Breakpoints breakpoints;
  std::optional<PeakForcing> peak_forcing;  ///< if it is known already
};

/// What is kept of it.
struct Output {
  std::int64_t samples = 2;
  std::int64_t snapshots = 0;
  /// The snapshots' rising times, met exactly. If empty, they fall on evenly spread steps.
  std::vector<double> times;
  Measures measures;
  /// A sample is taken at the first step that reaches each. If empty, at evenly spread steps.
  std::vector<double> sample_times;
  bool meets_sample_times = false;  ///< exactly, by a step on a copy
  bool is_watched = false;          ///< its warnings are read as it goes
};

struct Run {
  Problem problem;
  Method method;
  Output output;

  Grid grid() const { return problem.grid(method.points); }
  Segment first_segment() const { return {problem.start_time, problem.end_time, method.steps}; }
};

}  // namespace gkdv
