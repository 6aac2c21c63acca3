#include "tables/table.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace gkdv {

void Column::copy_cell(std::size_t row, const Column& from, std::size_t from_row) {
  if (kind == Kind::text) return set_text(row, from.exact(from_row));
  values[row] = from[from_row];
}

void Column::set_text(std::size_t row, std::string_view text) {
  auto found = codes.find(text);
  if (found == codes.end()) {
    found = codes.emplace(text, static_cast<double>(labels.size())).first;
    labels.emplace_back(text);
  }
  values[row] = found->second;
}

bool Column::is_empty(std::size_t row) const {
  return kind == Kind::text ? text(row).empty() : std::isnan(values[row]);
}

bool Column::is_empty() const {
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!is_empty(row)) return false;
  }
  return true;
}

void Column::clear(std::size_t row) {
  if (kind == Kind::text) return set_text(row, "");
  values[row] = std::numeric_limits<double>::quiet_NaN();
}

std::string Column::exact(std::size_t row) const {
  if (kind == Kind::text) return text(row);
  return is_empty(row) ? "" : fmt::format("{}", values[row]);
}

Column Column::select(std::span<const std::size_t> rows) const {
  Column selected{id, kind, role, description, {}, labels, codes};
  selected.values.reserve(rows.size());
  for (const std::size_t row : rows) selected.values.push_back(values[row]);
  return selected;
}

Column& Table::add(std::string id, Column::Kind kind, Role role, std::string description) {
  Column& column =
      add({std::move(id), kind, role, std::move(description), std::vector<double>(rows_)});
  for (std::size_t row = 0; row < rows_; ++row) column.clear(row);
  return column;
}

std::vector<std::string> Table::ids() const {
  std::vector<std::string> all;
  all.reserve(columns_.size());
  for (const Column& column : columns_) all.push_back(column.id);
  return all;
}

std::string Table::name_of(std::string_view id) const {
  const auto place = std::ranges::find(columns_, id, &Column::id) - columns_.begin();
  return names().at(static_cast<std::size_t>(place));
}

const Column* Table::find(std::string_view id) const {
  const auto found = std::ranges::find(columns_, id, &Column::id);
  return found == columns_.end() ? nullptr : &*found;
}

const Column& Table::operator[](std::string_view id) const {
  const Column* column = find(id);
  if (column == nullptr)
    refuse(
        "the results lack the column '{}', so the file is damaged; restore it, or run the study "
        "again",
        id);
  return *column;
}

}  // namespace gkdv
