#include "gkdv/study/data_table.hpp"

#include <algorithm>
#include <cmath>

#include "gkdv/study/text.hpp"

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

/// A semicolon separates cells only before a number. Before anything else it starts a comment.
std::string_view strip_comment(std::string_view line) {
  line = trim(line.substr(0, line.find('#')));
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

class Reader {
 public:
  explicit Reader(const std::string& file_name) : file_name_(file_name) {}

  void read(std::string_view text) {
    std::size_t number = 0;
    for (const std::string_view line : split(text, '\n')) {
      ++number;
      const std::string_view content = strip_comment(line);
      const Fields fields = split_row(content);
      const bool numbers = !fields.empty() && all_numbers(fields);
      if (lines_.empty() && !numbers && !looks_like_row(content)) {
        if (!header_names(line).empty()) header_ = header_names(line);
      } else if (!fields.empty()) {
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
  /// Tells a first row with a slip in it from a title, which would be passed over in silence.
  bool looks_like_row(std::string_view line) const {
    const bool after_names = header_ == Fields{"u"} || header_ == Fields{"x", "u"};
    if (after_names && !line.empty() && line.find_first_of("([") == std::string_view::npos &&
        header_names(line) != header_)
      return true;
    return std::ranges::any_of(std::string_view(",;	 "), [&](char separator) {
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
    const auto position = [&](const char* name) {
      return unnamed + static_cast<std::size_t>(std::ranges::find(header_, name) - header_.begin());
    };
    if (header_.size() + unnamed == columns_.size() &&
        std::max(position("x"), position("u")) < columns_.size())
      return {position("x"), position("u")};
    if (columns_.size() == 2) return {0, 1};
    refuse(
        "{}:{}: there are {} columns; give x and u alone, or a header that names them. With "
        "decimal commas, separate the columns by semicolons",
        file_name_, lines_[0], columns_.size());
  }

  const std::string& file_name_;
  Fields header_;
  std::vector<std::vector<double>> columns_;
  std::vector<double> maybe_decimals_;
  std::vector<std::size_t> lines_;
  std::optional<std::size_t> ragged_;
};

/// The largest fourth difference across the ends, if the period has `n` rows.
double roughness_at_seam(const std::vector<double>& u, std::size_t n) {
  double largest = 0;
  for (std::size_t i = 4 * n - 4; i < 4 * n; ++i) {
    largest = std::max(largest, std::abs(u[i % n] - 4 * u[(i + 1) % n] + 6 * u[(i + 2) % n] -
                                         4 * u[(i + 3) % n] + u[(i + 4) % n]));
  }
  return largest;
}

}  // namespace

DataTable parse_data_table(std::string_view bytes, const std::string& file_name) {
  Reader reader(file_name);
  reader.read(at_place(file_name, [&] { return decode(bytes); }));
  return reader.table();
}

bool repeats_endpoint(const DataTable& table, std::optional<double> length,
                      const std::set<double>& sizes) {
  const std::vector<double>& u = table.u;
  const auto rows = static_cast<double>(u.size());
  if (table.first_x && length) return *length / table.spacing < rows - 0.5;

  const double height =
      std::abs(std::ranges::max(u, {}, [](double value) { return std::abs(value); }));
  if (u.size() < 3 || std::abs(u.back() - u.front()) > 1e-6 * height) return false;
  const double whole = roughness_at_seam(u, u.size());
  const double shortened = roughness_at_seam(u, u.size() - 1);
  if (std::max(whole, shortened) > 1e-6 * height &&
      std::max(whole, shortened) > 10 * std::min(whole, shortened))
    return shortened < whole;

  // The ends are flat, so the values cannot tell. A domain [-L, L) or the number of rows may.
  if (table.first_x) {
    const double steps_to_mirror = -2 * *table.first_x / table.spacing;
    if (std::abs(steps_to_mirror - (rows - 1)) < 0.1) return true;
    if (std::abs(steps_to_mirror - rows) < 0.1) return false;
  }
  if (sizes.contains(rows) != sizes.contains(rows - 1)) return sizes.contains(rows - 1);
  if (u.size() % 4 <= 1) return u.size() % 4 == 1;
  refuse(
      "the table's last value equals its first: it may be a period of {} points, or of {} with the "
      "end repeated; set initial.endpoint to false or true",
      u.size(), u.size() - 1);
}

}  // namespace gkdv
