#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "simulation/column_ids.hpp"
#include "study/role.hpp"

namespace gkdv {

/// Numbers, with NaN for an empty cell, or text. Text is kept as numbers that index its distinct
/// values.
struct Column {
  enum class Kind { real, integer, text };

  std::string id;
  Kind kind = Kind::real;
  Role role = Role::result;
  std::string description;
  std::vector<double> values;
  std::vector<std::string> labels;

  double operator[](std::size_t row) const { return values[row]; }
  const std::string& text(std::size_t row) const {
    return labels[static_cast<std::size_t>(values[row])];
  }
  void set_text(std::size_t row, std::string_view text);
  bool is_empty(std::size_t row) const;
  /// Whether all cells are.
  bool is_empty() const;
  void clear(std::size_t row);
  void copy_cell(std::size_t row, const Column& from, std::size_t from_row);
  /// The cell with all its digits; nothing for an empty one.
  std::string exact(std::size_t row) const;
  /// The same column with the given rows alone.
  Column select(std::span<const std::size_t> rows) const;

  std::map<std::string, double, std::less<>> codes;  ///< finds a label's index

  bool is_outcome() const { return role >= Role::result; }
  bool is_parameter() const { return id.starts_with(kParameterPrefix); }
};

class Table {
 public:
  Table() = default;
  explicit Table(std::size_t rows) : rows_(rows) {}

  std::size_t rows() const { return rows_; }
  const std::deque<Column>& columns() const { return columns_; }
  std::deque<Column>& columns() { return columns_; }

  /// Adds a column of empty cells. References to columns stay valid.
  Column& add(std::string id, Column::Kind kind, Role role, std::string description);
  Column& add(Column column) { return columns_.emplace_back(std::move(column)); }

  std::vector<std::string> ids() const;
  /// What the user knows the columns by.
  std::vector<std::string> names() const { return names_of(ids()); }
  std::string name_of(std::string_view id) const;

  const Column* find(std::string_view id) const;
  /// Throws if there is no such column.
  const Column& operator[](std::string_view id) const;
  Column& operator[](std::string_view id) { return const_cast<Column&>(std::as_const(*this)[id]); }

 private:
  std::size_t rows_ = 0;
  std::deque<Column> columns_;
};

}  // namespace gkdv
