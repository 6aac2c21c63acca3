#include <algorithm>
#include <iterator>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "store/results_file.hpp"
#include "tables/choices.hpp"
#include "tables/measures.hpp"

namespace gkdv {

bool ResultsFile::has_current_layout() const {
  bool current = version_ == kFormatVersion;
  const auto compare = [&](const std::vector<std::string>& found,
                           const std::vector<std::string>& wanted) {
    current = current && std::ranges::is_permutation(found, wanted);
    for (const std::string& id : found) {
      if (std::ranges::count(wanted, id) > 0) continue;
      refuse(
          "'{}' holds '{}', which this gkdv does not know and would lose; go on with a newer gkdv",
          path_.string(), id);
    }
  };
  std::vector<std::string> warnings;
  warnings.reserve(kWarnings.size());
  for (const Advice& warning : kWarnings) warnings.emplace_back(warning.name);
  compare(cells("warnings").words(), warnings);

  const Study empty;
  std::vector<std::string> series = empty.series_ids();
  std::vector<std::string> columns = tabulate(empty).ids();
  Table stored;
  for (const std::string& id : columns_.ids) {
    if (stored.add(read_heading(cells(id), id)).is_parameter()) columns.push_back(id);
  }
  for (const std::string& id : measure_ids(stored)) {
    series.insert(series.end(), {id, error_id(id)});
    columns.insert(columns.end(), {id, error_id(id)});
  }
  if (stored.find("found") != nullptr) {
    stored["found"] = read_column(cells("found"), "found");
    std::ranges::transform(sought_ids(stored), std::back_inserter(columns), error_id);
  }
  compare(series_.ids, series);
  compare(columns_.ids, columns);
  return current;
}

}  // namespace gkdv
