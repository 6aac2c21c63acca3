#include "simulation/response.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

namespace gkdv {
namespace {

/// The turns of the forcing, and the time at which it is largest.
std::pair<double, double> scan_forcing(const Problem& problem, int times) {
  const Grid grid = problem.grid(251);
  std::vector<double> x(251), now(x.size()), before;
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = grid.x(static_cast<std::int64_t>(i));
  double largest = 0;
  double when = problem.start_time;
  double fastest = 0;
  for (int j = 0; j < times; ++j, before = now) {
    const double t = std::lerp(problem.start_time, problem.end_time, (j + 0.5) / times);
    problem.equation.forcing(x, t, now);
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (std::abs(now[i]) > largest) std::tie(largest, when) = std::pair(std::abs(now[i]), t);
      if (j > 0) fastest = std::max(fastest, std::abs(now[i] - before[i]));
    }
  }
  return {largest > 0 ? times * fastest / largest : 0, when};
}

}  // namespace

double add_response(const Problem& problem, const Model& model, std::int64_t times,
                    Solution& solution) {
  const auto [turns, when] =
      scan_forcing(problem, problem.equation.is_forcing_steady ? 1 : static_cast<int>(times));
  Forcing forcing(model, 1);
  forcing.evaluate(0, when);
  const double slowest = (1 + turns) / problem.duration();
  Spectrum copy(model.modes());
  for (std::size_t i = 0; i < model.modes(); ++i) {
    const std::complex<double> data = solution.hat[i];
    const std::complex<double> response =
        (*forcing[0])[i] / std::max(std::abs(model.rate(i)), slowest);
    copy[i] = solution.hat[i] = std::abs(response) > std::abs(data) ? response : data;
  }
  update_from_spectrum(model, solution, copy);
  return turns;
}

}  // namespace gkdv
