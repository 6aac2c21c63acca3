// Fits the laws of goal/control/step_laws.hpp to the problems of a study, and prints them.
//
// For each problem, scheme and error it finds the fewest steps that reach that error. It leaves out
// the cases in which radiation sets the steps, since the cost model treats that apart. Then it fits
// log(steps / nonlinear times) to a line in log(1 / error).

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iostream>

#include "base/text.hpp"
#include "goal/control/cost_model.hpp"
#include "goal/estimate/estimate.hpp"
#include "simulation/simulation.hpp"
#include "study/study.hpp"

namespace gkdv {
namespace {

constexpr std::array kErrors{1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9};
/// Steps are tried in this ratio, and in multiples of the snapshots' intervals.
constexpr double kStride = 1.15;
constexpr std::int64_t kIntervals = 10;
/// A scheme that needs more than so many transforms is of no use on that problem.
constexpr double kMostCost = 4e5;

class LineFit {
 public:
  void add(double x, double y) {
    count_ += 1;
    x_ += x;
    y_ += y;
    xx_ += x * x;
    xy_ += x * y;
  }
  double count() const { return count_; }
  /// The slope comes from within each problem, since the hard ones lack the small errors.
  void add_problem(const LineFit& one) {
    if (one.count_ == 0) return;
    count_ += one.count_;
    x_ += one.x_;
    y_ += one.y_;
    xx_ += one.xx_ - one.x_ * one.x_ / one.count_;
    xy_ += one.xy_ - one.x_ * one.y_ / one.count_;
  }
  StepLaw law() const { return {std::exp((y_ - xy_ / xx_ * x_) / count_), xx_ / xy_}; }

 private:
  double count_ = 0, x_ = 0, y_ = 0, xx_ = 0, xy_ = 0;
};

Outcome solve(Run run, const Scheme& scheme, std::int64_t steps, TransformCache& transforms) {
  run.method.scheme = &scheme;
  run.method.steps = steps;
  run.method.tolerance = 1e-13;
  run.method.max_iterations = 80;
  run.output = {.samples = 0, .snapshots = kIntervals + 1};
  return Simulation(run, standard_observers(run, {}, false), transforms).solve();
}

LineFit fit(const Run& run, const APrioriAnalysis& analysis, const Outcome& truth,
            const Scheme& scheme, TransformCache& transforms) {
  const CostModel predicted(run.problem, analysis);
  LineFit line;
  auto wanted = kErrors.begin();
  for (double steps = kIntervals;
       wanted != kErrors.end() && steps * scheme.transforms_per_step < kMostCost;
       steps = std::ceil(kStride * steps / kIntervals) * kIntervals) {
    const Outcome outcome = solve(run, scheme, std::llround(steps), transforms);
    const double error = largest(distances(outcome, truth, run.problem, transforms));
    for (; wanted != kErrors.end() && error <= *wanted * analysis.height; ++wanted) {
      if (steps > kIntervals &&
          !predicted.radiation_errs(scheme, steps / kStride / kStride, *wanted * analysis.height))
        line.add(std::log(kLawsError / *wanted),
                 std::log(steps / predicted.nonlinear_times(run.method.points)));
    }
  }
  return line;
}

void print_laws(const Study& study) {
  std::array<LineFit, kStepLaws.size()> lines;
  TransformCache transforms;
  for (const Row& row : study.rows) {
    const Run run = make_run(study, row);
    const APrioriAnalysis analysis =
        analyse_problem(run.problem, {}, 4 * run.method.points, transforms);
    const Outcome truth = solve(run, find_scheme("irk16"), 4000, transforms);
    for (std::size_t i = 0; i < lines.size(); ++i)
      lines.at(i).add_problem(
          fit(run, analysis, truth, find_scheme(kSchemeCodes.at(i)), transforms));
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const auto [factor, order] = lines.at(i).law();
    fmt::print("    {{{:.2g}, {:.1f}}},  // {}, from {} cases\n", factor, order, kSchemeCodes.at(i),
               lines.at(i).count());
  }
}

}  // namespace
}  // namespace gkdv

int main(int count, char** words) {
  try {
    if (count != 2) gkdv::refuse("usage: bench_fit PROBLEMS.ini");
    gkdv::print_laws(
        gkdv::load_study({gkdv::read_bytes(words[1], 1 << 20), words[1], {"time.dt=T"}}));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
