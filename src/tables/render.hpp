#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// The columns of a table that are worth showing.
struct View {
  struct Item {
    const Column* column;
    std::string heading;
    int dispensable = 0;  ///< on a narrow terminal the highest goes first, and 0 never
    std::function<std::string(std::size_t row)> in_words;  ///< if not empty, in place of the value
    const Column* error_bar = nullptr;  ///< says how many digits are worth showing
    std::string latex_heading;          ///< if it does not follow from the heading
    bool shows_bar = false;             ///< after the value, in the same cell
  };

  /// Columns up to this rank stay, even if the warnings must then move to lines of their own.
  static constexpr int kImportant = 6;

  const Table& table;
  std::vector<Item> items;
  const Column* group = nullptr;  ///< a gap is left where it changes
  std::vector<std::string> notes;
  bool fit_terminal = true;

  void show_only(std::span<const std::string> ids);
};

enum class Format { text, csv, markdown, latex };

struct Style {
  Format format = Format::text;
  std::size_t most_rows = std::numeric_limits<std::size_t>::max();
  std::size_t rows_left_out = 0;  ///< of the table already
};

/// Rounded, for people: as text, Markdown or LaTeX.
std::string render(const View& view, const Style& style);

/// With every digit.
void write_csv(const View& view, std::ostream& out);

/// Breaks a paragraph into lines that fit the terminal.
std::string wrap(std::string_view text, std::string_view indent = "");

}  // namespace gkdv
