#include "input/text.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "simulation/observer.hpp"
#include "store/results_file.hpp"
#include "tables/measures.hpp"

namespace gkdv {

bool ResultsFile::has_current_layout() const {
  bool current = version_ == kFormatVersion;
  const auto compare = [&](const std::vector<std::string>& found,
                           const std::vector<std::string>& wanted) {
    current = current && found == wanted;
    for (const std::string& name : found) {
      if (std::ranges::find(wanted, name) != wanted.end()) continue;
      refuse(
          "'{}' holds '{}', which this gkdv does not know and would lose; go on with a newer gkdv",
          path_.string(), name);
    }
  };
  std::vector<std::string> series, warnings, columns, all_columns;
  for (const Quantity& one : standard_quantities().series) series.emplace_back(one.name);
  for (const Advice& warning : kWarnings) warnings.emplace_back(warning.name);
  compare((*this)["runs/warnings"].words(), warnings);

  Table stored(0);
  for (const std::string& name : columns_) {
    stored.add((*this)["runs/" + name].read_heading(name));
    if (!stored.columns().back().is_parameter) columns.push_back(stored.columns().back().id());
  }
  const std::vector<std::string> measures = measure_names(stored);
  series.insert(series.end(), measures.begin(), measures.end());
  compare(series_names_, series);
  // A parameter may have taken the place of a key's column, so only later ones count as missing.
  const Table known = tabulate({});
  for (const std::string& id : columns) {
    const auto is_its = [&](const std::string& measure) {
      return id == measure || id == measure + kErrorSuffix;
    };
    if (known.find(id) != nullptr || std::ranges::any_of(measures, is_its))
      all_columns.push_back(id);
  }
  compare(columns, all_columns);
  add_missing_columns(stored, true);
  return current && stored.columns().size() == columns_.size();
}

}  // namespace gkdv
