#include "gkdv/gkdv.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "spectral/wisdom.hpp"
#include "store/array_files.hpp"
#include "store/results_file.hpp"
#include "tables/choices.hpp"

namespace gkdv {
namespace {

Result collect(Outcome outcome) {
  const auto taken = static_cast<std::size_t>(
      std::ranges::count_if(outcome.series.at("t"), [](double t) { return !std::isnan(t); }));
  for (auto& [name, values] : outcome.series) values.resize(taken);
  for (const auto& [name, description] : kSearchColumns) outcome.cells.try_emplace(name, kNoValue);
  return {.status = std::string(name(outcome.status)),
          .warnings = outcome.warnings.text(),
          .values = std::move(outcome.cells),
          .series = std::move(outcome.series),
          .x = outcome.patch.x(),
          .u = std::move(outcome.u)};
}

void add_settings(Table runs, std::span<Result> results) {
  for (const auto& [name, description] : kSearchColumns) {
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
  const auto drop_snapshot = [](const Patch&, double, std::span<const double>) {};
  for (const Row& row : loaded.rows)
    results.push_back(collect(
        make_solver(loaded, row, make_run(loaded, row), transforms, drop_snapshot)->solve()));
  add_settings(tabulate(loaded), results);
  return results;
}

}  // namespace gkdv
