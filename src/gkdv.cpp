#include "gkdv/gkdv.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "simulation/simulation.hpp"
#include "spectral/wisdom.hpp"
#include "store/array_files.hpp"
#include "store/results_file.hpp"
#include "tables/choices.hpp"

namespace gkdv {
namespace {

Outcome solve_one(const Study& study, const Row& row, TransformCache& transforms) {
  if (row.has_goal()) {
    Search search(make_run(study, row), make_goal(study, row), transforms);
    for (search.start(); !search.has_ended();) search.step();
    return search.result().outcome;
  }
  Simulation simulation(make_run(study, row), transforms);
  for (simulation.start(); simulation.status() == Status::partial;) simulation.step();
  return simulation.outcome();
}

Result collect(const Outcome& outcome) {
  Result result{std::string(name(outcome.status)), outcome.warnings};
  for (const Cell& cell : outcome.cells) result.values[cell.name] = cell.value;
  const auto times = series_of(outcome.series, 0);
  const auto taken = static_cast<std::size_t>(
      std::ranges::count_if(times, [](double t) { return !std::isnan(t); }));
  for (std::size_t i = 0; i < kSeriesCount; ++i) {
    const auto values = series_of(outcome.series, i).first(taken);
    result.series[std::string(series_diagnostic(i).name)].assign(values.begin(), values.end());
  }
  result.u = outcome.u;
  result.x = outcome.patch.x();
  return result;
}

void add_settings(Table runs, std::span<Result> results) {
  for (const auto& [name, description] : kSearchCells) {
    for (std::size_t run = 0; run < results.size(); ++run)
      runs[name].values[run] = results[run].values[name];
  }
  apply_choices(runs);
  for (const Column& column : runs.columns()) {
    for (std::size_t run = 0; run < results.size() && !column.is_outcome(); ++run) {
      Result& result = results[run];
      // A result gives way to a parameter of its name, as in the results file.
      if (const auto own = result.values.find(column.name); own != result.values.end())
        result.values[std::string(kOwnPrefix) + column.name] = own->second;
      if (column.kind == Column::Kind::text) {
        result.texts[column.name] = column.text(run);
      } else {
        result.values[column.name] = column[run];
      }
    }
  }
}

}  // namespace

std::vector<Result> solve(const std::string& study, const std::vector<std::string>& overrides) {
  const Study loaded = load_study({study, "study", overrides, open_snapshot, open_arrays});
  load_cached_wisdom();
  TransformCache transforms;
  std::vector<Result> results;
  for (const Row& row : loaded.rows) results.push_back(collect(solve_one(loaded, row, transforms)));
  add_settings(tabulate(loaded), results);
  return results;
}

}  // namespace gkdv
