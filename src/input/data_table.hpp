#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

/// Initial data from a text table: evenly spaced values of u, with or without their x.
struct DataTable {
  std::vector<double> u;
  std::optional<double> first_x;
  double spacing = 0;
  /// The name of a clock or the like, if that stands for x. It gives way to the study's domain.
  std::string stand_in;
  bool is_named_column = false;

  /// From evenly spaced places, in either order. A stand-in that just counts the rows gives none.
  void set_grid(std::span<const double> x, std::string stand_in_name);
};

/// The place with the oddest step, if any x is further from its place than rounding explains.
std::optional<std::size_t> uneven_place(std::span<const double> x);

/// Reads a table in the forms that people and spreadsheets save. `column` names u in its
/// header; a table of one or two columns need not have it. Throws InputError.
DataTable parse_data_table(std::string_view bytes, const std::string& file_name,
                           const std::string& column = "");

/// Whether the last row is the periodic copy of the first. Throws InputError if that stays open.
/// `length` is the domain's, if it is known, and `sizes` are the N that the study runs.
bool repeats_endpoint(const DataTable& table, std::optional<double> length,
                      const std::set<double>& sizes);

}  // namespace gkdv
