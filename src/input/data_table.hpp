#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

/// Initial data from a text table: evenly spaced values of u, with or without their x.
struct DataTable {
  std::vector<double> u;
  std::optional<double> first_x;
  double spacing = 0;
};

/// Reads one or two columns, in the forms that people and spreadsheets save. Throws InputError.
DataTable parse_data_table(std::string_view bytes, const std::string& file_name);

/// Whether the last row is the periodic copy of the first. Throws InputError if that stays open.
/// `length` is the domain's, if it is known, and `sizes` are the N that the study runs.
bool repeats_endpoint(const DataTable& table, std::optional<double> length,
                      const std::set<double>& sizes);

}  // namespace gkdv
