#include "gkdv/gkdv.hpp"

#include <cstddef>
#include <string>
#include <vector>

#include "simulation/simulation.hpp"
#include "spectral/wisdom.hpp"
#include "store/results_file.hpp"

namespace gkdv {
namespace {

Result collect(Simulation& simulation, const Table& settings, std::size_t run) {
  Result result{std::string(name(simulation.status())), simulation.warnings()};
  for (const Column& column : settings.columns()) {
    if (column.role == Role::result || column.role == Role::comparison) continue;
    if (column.kind == Column::Kind::text) {
      result.texts[column.name] = column.text(run);
    } else {
      result.values[column.name] = column[run];
    }
  }
  for (const Cell& cell : simulation.results()) result.values[cell.name] = cell.value;
  for (std::size_t i = 0; i < kSeriesCount; ++i) {
    const auto taken =
        simulation.series(i).first(static_cast<std::size_t>(simulation.record().samples));
    result.series[std::string(series_diagnostic(i).name)].assign(taken.begin(), taken.end());
  }
  const auto u = simulation.u().values();
  result.u.assign(u.begin(), u.end());
  for (std::size_t i = 0; i < u.size(); ++i) result.x.push_back(simulation.model().x(i));
  return result;
}

}  // namespace

std::vector<Result> solve(const std::string& study, const std::vector<std::string>& overrides) {
  const Study loaded = load_study({study, "study", overrides, open_snapshot});
  const Table settings = tabulate(loaded);
  load_cached_wisdom();
  TransformCache transforms;
  std::vector<Result> results;
  for (const Row& row : loaded.rows) {
    Simulation simulation(make_run(loaded, row), transforms);
    simulation.start();
    while (simulation.status() == Status::partial) simulation.step();
    results.push_back(collect(simulation, settings, results.size()));
  }
  return results;
}

}  // namespace gkdv
