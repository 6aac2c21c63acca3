#include "tables/eigenvalues.hpp"

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tables/views.hpp"

namespace gkdv {

Table eigenvalue_table(const Table& runs, const EigenvalueReader& read) {
  std::vector<std::size_t> rows;
  std::map<std::string_view, std::vector<double>> cells;
  for (std::size_t row = 0; row < runs.rows(); ++row) {
    if (runs["growth_rate"].is_empty(row)) continue;
    const std::vector<double> exponents = read(row, "floquet").at(0);
    for (const char* name : {"real", "imag", "error"}) {
      const Lines lines = read(row, name);
      for (std::size_t i = 0; i < exponents.size(); ++i) {
        cells[name].insert(cells[name].end(), lines.at(i).begin(), lines[i].end());
        cells["floquet"].resize(std::max(cells["floquet"].size(), cells[name].size()),
                                exponents[i]);
      }
    }
    rows.resize(cells["floquet"].size(), row);
  }

  Table table(rows.size());
  for (const View::Item& item : settings_view(runs).items) table.add(item.column->select(rows));
  for (const auto& [name, description] : kEigenvalueArrays)
    table
        .add(std::string(name), Column::Kind::real,
             name == "error" ? Role::error_bar : Role::result, std::string(description))
        .values = cells[name];
  return table;
}

}  // namespace gkdv
