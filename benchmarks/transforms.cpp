// Whole runs, and the bare FFTW transforms that they are measured against.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <cstddef>
#include <cstdint>

#include "simulation/simulation.hpp"
#include "spectral/fftw_plan.hpp"
#include "spectral/wisdom.hpp"
#include "study/study.hpp"

namespace gkdv {
namespace {

/// The breather with default diagnostics. The domain grows with N, so the work at each point stays.
void whole_run(benchmark::State& state, const char* scheme, double dt, double end_time) {
  const std::int64_t n = state.range(0);
  measure_plans(n, true);
  const Study study = load_study(
      {fmt::format("initial.kind = breather\ndomain.N = {}\ndomain.L = 10*pi*N/1024\nscheme.name = "
                   "{}\nscheme.tolerance = 1e-11\ntime.dt = {}\ntime.T = {}",
                   n, scheme, dt, end_time),
       "benchmark"});
  while (state.KeepRunning()) {
    TransformCache transforms;
    Simulation simulation(make_run(study, study.rows[0]), transforms);
    simulation.start();
    while (simulation.status() == Status::partial) simulation.step();
    if (simulation.status() != Status::ok) state.SkipWithError("the run failed");
    const Transform& transform = simulation.model().transform();
    state.counters["complex"] = static_cast<double>(transform.complex_count());
    state.counters["real"] = static_cast<double>(transform.count() - 2 * transform.complex_count());
  }
}

/// One transform and its inverse, with measured plans, on zeros.
void bare_pair(benchmark::State& state, bool complex) {
  const auto n = static_cast<int>(state.range(0));
  ComplexField first(static_cast<std::size_t>(n));
  ComplexField second(first.size());
  fftw_complex* a = as_fftw(first.data());
  fftw_complex* b = as_fftw(second.data());
  measure_plans(n, true);
  constexpr unsigned flags = FFTW_MEASURE | FFTW_DESTROY_INPUT;
  const FftwPlan forward(complex ? fftw_plan_dft_1d(n, a, b, FFTW_FORWARD, flags)
                                 : fftw_plan_dft_r2c_1d(n, *a, b, FFTW_MEASURE));
  const FftwPlan inverse(complex ? fftw_plan_dft_1d(n, b, a, FFTW_BACKWARD, flags)
                                 : fftw_plan_dft_c2r_1d(n, b, *a, FFTW_MEASURE));
  first.zero();
  while (state.KeepRunning()) {
    fftw_execute(forward.get());
    fftw_execute(inverse.get());
  }
}

BENCHMARK_CAPTURE(whole_run, sav_irk4, "sav-irk4", 0.02, 20)
    ->RangeMultiplier(2)
    ->Range(1024, 16384);
BENCHMARK_CAPTURE(whole_run, metdrk4, "metdrk4", 5e-4, 4)->RangeMultiplier(2)->Range(1024, 16384);
BENCHMARK_CAPTURE(bare_pair, complex, true)->RangeMultiplier(2)->Range(1024, 16384);
BENCHMARK_CAPTURE(bare_pair, real, false)->RangeMultiplier(2)->Range(1024, 16384);

}  // namespace
}  // namespace gkdv
