#include "library/memory_store.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

namespace gkdv {

const Table& MemoryStore::results() {
  std::unordered_map<std::string, Column*> columns;
  for (Column& column : table_.columns()) columns[column.id] = &column;
  for (std::size_t run = 0; run < solved_.size(); ++run) {
    if (!solved_[run]) continue;
    const Outcome& outcome = solved_[run]->outcome;
    for (const auto* cells : {&outcome.cells, &outcome.settings}) {
      for (const auto& [id, value] : *cells) columns.at(id)->values[run] = value;
    }
    columns.at("rank")->values[run] = 0;
    columns.at("ranks")->values[run] = 1;
    columns.at("status")->set_text(run, name(outcome.status));
    columns.at("warnings")->set_text(run, outcome.warnings.text());
  }
  return table_;
}

RunFields MemoryStore::fields_of(std::size_t run) {
  const Outcome& outcome = solved_[run]->outcome;
  RunFields fields{
      .points = outcome.patch.grid.n,
      .sample_times = outcome.series.at("t"),
      .read = [&outcome](std::int64_t snapshot, std::int64_t first, std::span<double> values) {
        const std::vector<double>& u = outcome.snapshots.at(static_cast<std::size_t>(snapshot)).u;
        std::copy_n(u.begin() + first, values.size(), values.begin());
      }};
  std::erase_if(fields.sample_times, [](double t) { return std::isnan(t); });
  for (const Snapshot& snapshot : outcome.snapshots) fields.snapshot_times.push_back(snapshot.t);
  return fields;
}

void MemoryStore::add_differences(std::size_t run, const Differences& differences) {
  auto& series = solved_[run]->outcome.series;
  for (const auto& [sample, norms] : differences.samples) {
    series.at("error_linf").at(static_cast<std::size_t>(sample)) = norms.linf;
    series.at("error_l2").at(static_cast<std::size_t>(sample)) = norms.l2;
  }
  for (const auto& [id, value] : differences.cells) table_[id].values[run] = value;
  if (differences.warnings) table_["warnings"].set_text(run, differences.warnings->text());
}

}  // namespace gkdv
