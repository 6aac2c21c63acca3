#include "input/data_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/text.hpp"

namespace gkdv {
namespace {

using Fields = std::vector<std::string>;

std::optional<double> parse_cell(std::string text) {
  std::ranges::replace(text, ',', '.');
  return parse_number(text);
}

Fields split_fields(std::string_view line, char separator) {
  Fields fields(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (!quoted && (c == separator || (separator == ' ' && c == '\t'))) {
      fields.emplace_back();
    } else {
      fields.back() += c;
    }
  }
  for (std::string& field : fields) field = std::string(trim(field));
  if (separator == ' ') std::erase(fields, "");
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

bool all_numbers(const Fields& fields) {
  return std::ranges::all_of(
      fields, [](const std::string& field) { return parse_cell(field).has_value(); });
}

/// What a spreadsheet writes for a failed formula. Taken for a comment, it would drop its row.
bool starts_with_error_value(std::string_view text) {
  constexpr std::array values{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"};
  return std::ranges::any_of(values, [&](const char* value) { return text.starts_with(value); });
}

std::string_view before_hash(std::string_view line) {
  std::size_t at = line.find('#');
  while (at != std::string_view::npos && starts_with_error_value(line.substr(at)))
    at = line.find('#', at + 1);
  return trim(line.substr(0, at));
}

/// A semicolon separates cells only before a number. Before anything else it starts a comment.
std::string_view before_semicolon_comment(std::string_view line) {
  for (std::size_t at = 0; (at = line.find(';', at)) != std::string_view::npos; ++at) {
    const Fields next = split_fields(line.substr(at + 1, line.find(';', at + 1) - at - 1), ';');
    if (at == 0 || next.empty() || !all_numbers(next)) return trim(line.substr(0, at));
  }
  return line;
}

/// Tries the separators that leave a comma free to be a decimal one first.
Fields split_row(std::string_view line) {
  for (const char separator : {';', ' ', '|'}) {
    Fields fields = split_fields(line, separator);
    const bool comma_at_edge = std::ranges::any_of(fields, [](const std::string& field) {
      return field.starts_with(',') || field.ends_with(',');
    });
    if (fields.size() > 1 && all_numbers(fields) && !comma_at_edge) return fields;
  }
  return split_fields(line, ',');
}

Fields header_names(std::string_view line) {
  std::string names = lower(line.substr(0, line.find('#', 1)));
  std::ranges::replace_if(
      names, [](char c) { return c == ',' || c == ';' || c == '#'; }, ' ');
  return split_fields(names, ' ');
}

/// The number of names, if this one is not among them.
std::size_t position(const Fields& names, std::string_view name) {
  return static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
}

/// Where a header of three or more names puts x and u. The other columns may then hold anything.
struct NamedColumns {
  char separator;
  std::size_t count, x, u;

  static std::optional<NamedColumns> find(std::string_view header) {
    const std::string text = lower(trim(header.substr(header.starts_with('#') ? 1 : 0)));
    for (const char separator : std::string_view(";\t,| ")) {
      const Fields names = split_fields(text, separator);
      const NamedColumns found{separator, names.size(), position(names, "x"), position(names, "u")};
      if (found.count > 2 && std::max(found.x, found.u) < found.count) return found;
    }
    return std::nullopt;
  }

  /// The cells of x and u, if the row is laid out like the header.
  std::optional<Fields> pick(std::string_view line) const {
    Fields cells =
        split_fields(separator == ';' ? line : line.substr(0, line.find(';')), separator);
    if (cells.empty() || cells.size() > count || (separator == ' ' && cells.size() < count))
      return std::nullopt;
    cells.resize(count);
    return Fields{cells[x], cells[u]};
  }
};

class Reader {
 public:
  explicit Reader(const std::string& file_name) : file_name_(file_name) {}

  void read(std::string_view text) {
    std::size_t number = 0;
    for (const std::string_view line : split(text, '\n')) {
      ++number;
      const std::string_view cells = before_hash(line);
      const std::string_view content = before_semicolon_comment(cells);
      auto named = named_cells(cells);
      if (named && content.empty() && !all_numbers(*named)) named.reset();
      const Fields fields = named ? *named : split_row(content);
      const bool numbers = !fields.empty() && all_numbers(fields);
      if (lines_.empty() && !named && !numbers && is_row_of_units(content)) continue;
      if (lines_.empty() && !named && !numbers && !looks_like_row(content)) {
        if (header_names(line).empty()) continue;
        header_ = header_names(line);
        if (const auto found = NamedColumns::find(trim(line))) named_ = found;
      } else if (!fields.empty()) {
        if (lines_.empty() && named) header_ = {"x", "u"};
        if (lines_.empty() && !named) named_.reset();
        add_row(fields, content, number);
      }
    }
    if (lines_.size() < 2)
      refuse(
          "{}: there are fewer than two rows of numbers; give one column of u, or two of x and u",
          file_name_);
  }

  DataTable table() {
    if (maybe_decimals_.size() == lines_.size() && header_.size() != 2) {
      if (!uneven_row(columns_[0]) && header_.size() != 1) {
        refuse(
            "{}:{}: the rows may be two columns, x and u, or one of u with decimal commas; add the "
            "header 'x,u' or 'u'",
            file_name_, lines_[0]);
      }
      return {std::move(maybe_decimals_)};
    }
    if (columns_.size() == 1 && !header_.empty() && header_.size() <= 2 && header_[0] == "x") {
      refuse(
          "{}:{}: the rows have one column, which the header calls x; add the values of u, or call "
          "the column u",
          file_name_, lines_[0]);
    }
    if (columns_.size() == 1) return {std::move(columns_[0])};
    const auto [x_column, u_column] = choose_columns();
    std::vector<double>& x = columns_[x_column];
    std::vector<double>& u = columns_[u_column];
    if (const auto row = uneven_row(x)) {
      refuse(
          "{}:{}: x is not evenly spaced: it steps from {} to {}, and by {:.6g} on average. The "
          "table may be on an uneven grid, or x may be rounded or lack a row; interpolate it to an "
          "even grid, or give u alone to have the rows taken as evenly spaced",
          file_name_, lines_[*row], x[*row - 1], x[*row], spacing(x));
    }
    if (x.back() < x.front()) {
      std::ranges::reverse(x);
      std::ranges::reverse(u);
    }
    return {std::move(u), x.front(), spacing(x)};
  }

 private:
  /// The first row must bear the header out with a number.
  std::optional<Fields> named_cells(std::string_view line) const {
    auto cells = named_ ? named_->pick(line) : std::nullopt;
    if (cells && lines_.empty() && !parse_cell((*cells)[0]) && !parse_cell((*cells)[1]))
      return std::nullopt;
    return cells;
  }

  /// One word for each name of the header. None starts like a number, or stands for a missing one.
  bool is_row_of_units(std::string_view line) const {
    const Fields units = header_names(line);
    const auto is_unit = [](const std::string& word) {
      return (word == "1" || word.starts_with("1/") ||
              word.find_first_of("0123456789") > word.find_first_not_of("+-.") || word == "-") &&
             !starts_with_error_value(word) && word != "na" && word != "n/a" && word != "nan" &&
             word != "inf";
    };
    const bool named = position(header_, "u") < header_.size();
    return named && !units.empty() && units.size() <= header_.size() &&
           position(units, "u") == units.size() && std::ranges::all_of(units, is_unit);
  }

  /// Tells a first row with a slip in it from a title, which would be passed over in silence.
  bool looks_like_row(std::string_view line) const {
    if (starts_with_error_value(line) || lower(line) == "na" || lower(line) == "n/a") return true;
    const bool after_names = header_ == Fields{"u"} || header_ == Fields{"x", "u"};
    if (after_names && !line.empty() && line.find_first_of("([") == std::string_view::npos &&
        header_names(line) != header_)
      return true;
    return std::ranges::any_of(std::string_view(",;\t "), [&](char separator) {
      const Fields fields = split_fields(line, separator);
      const auto is_decimal = [](const std::string& field) {
        return parse_cell(field) && field.find_first_of(".,") != std::string::npos;
      };
      return (separator != ' ' || fields.size() == 2) && std::ranges::any_of(fields, is_decimal);
    });
  }

  static double spacing(const std::vector<double>& x) {
    return (x.back() - x.front()) / static_cast<double>(x.size() - 1);
  }

  /// The row with the oddest step, if any x is further from its place than rounding explains.
  static std::optional<std::size_t> uneven_row(const std::vector<double>& x) {
    const double step = spacing(x);
    bool even = step != 0 && std::isfinite(step);
    std::size_t oddest = 1;
    for (std::size_t i = 1; i < x.size(); ++i) {
      even = even && std::abs(x[i] - x[0] - step * static_cast<double>(i)) <= 0.02 * std::abs(step);
      if (std::abs(x[i] - x[i - 1] - step) > std::abs(x[oddest] - x[oddest - 1] - step)) oddest = i;
    }
    return even ? std::nullopt : std::optional(oddest);
  }

  void add_row(Fields fields, std::string_view line, std::size_t number) {
    // One column with decimal commas splits into two, except in rows that hold a whole number.
    if (const auto value = parse_cell(std::string(line));
        value && std::isfinite(*value) && line.find('.') == std::string_view::npos) {
      maybe_decimals_.push_back(*value);
    }
    lines_.push_back(number);
    if (columns_.empty()) columns_.resize(fields.size());
    const bool decimals = maybe_decimals_.size() == lines_.size();
    if (fields.size() != columns_.size() && !ragged_) ragged_ = number;
    if (ragged_ && !decimals)
      refuse(
          "{}:{}: this row has another number of columns than the first, which has {}; mend the "
          "row, or start it with #",
          file_name_, *ragged_, columns_.size());
    if (ragged_) header_ = {"u"};
    fields.resize(columns_.size(), "0");
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const auto value = parse_cell(fields[i]);
      if (!value || !std::isfinite(*value))
        refuse("{}:{}: {} is not a finite number; mend the row, or start it with #", file_name_,
               number, quote(fields[i]));
      columns_[i].push_back(*value);
    }
  }

  std::pair<std::size_t, std::size_t> choose_columns() const {
    // A header may leave out the name of a leading index column.
    const std::size_t unnamed = columns_.size() == header_.size() + 1 ? 1 : 0;
    const std::size_t x = unnamed + position(header_, "x");
    const std::size_t u = unnamed + position(header_, "u");
    if (header_.size() + unnamed == columns_.size() && std::max(x, u) < columns_.size())
      return {x, u};
    if (columns_.size() == 2) return {0, 1};
    refuse(
        "{}:{}: there are {} columns; give x and u alone, or a header that names them. With "
        "decimal commas, separate the columns by semicolons",
        file_name_, lines_[0], columns_.size());
  }

  const std::string& file_name_;
  Fields header_;
  std::optional<NamedColumns> named_;
  std::vector<std::vector<double>> columns_;
  std::vector<double> maybe_decimals_;
  std::vector<std::size_t> lines_;
  std::optional<std::size_t> ragged_;
};

}  // namespace

DataTable parse_data_table(std::string_view bytes, const std::string& file_name) {
  Reader reader(file_name);
  reader.read(at_place(file_name, [&] { return decode(bytes); }));
  return reader.table();
}

}  // namespace gkdv
