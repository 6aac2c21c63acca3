#include "tables/render.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "study/options.hpp"
#include "tables/latex.hpp"

namespace gkdv {
namespace {

std::size_t terminal_width() {
  const char* columns = std::getenv("COLUMNS");
  if (const auto width = parse_number(columns != nullptr ? columns : "");
      width && *width >= 20 && *width < 1e5)
    return static_cast<std::size_t>(*width);
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col >= 20 ? size.ws_col : 80;
}

std::size_t characters(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, starts_character));
}

std::string rounded(const Column& column, std::size_t row) {
  if (column.kind == Column::Kind::text || column.is_empty(row)) return column.exact(row);
  const double value = column[row];
  // A name of the user's says nothing of its digits.
  const std::string name = is_own_id(column.id) ? column.id : "";
  if (name == "at_floor") return value != 0 ? "floor" : "";
  const auto* option = std::ranges::find(kOptions, name, &Option::column);
  if (option != kOptions.end() && option->type == Type::boolean && option->role == Role::method)
    return value != 0 ? "true" : "false";
  if (name == "ratio" || name == "order")
    return value < 1e4 ? fmt::format("{:.2f}", value) : fmt::format("{:.1e}", value);
  if (!name.empty() && has_word("mean min q05 q25 median q75 q95 max", name))
    return fmt::format("{:#.5g}", value);
  if (column.role == Role::error_bar || (name.ends_with("_error") && name != "standard_error"))
    return value == 0 ? "0" : fmt::format("{:.1e}", value);
  // A travelling wave is computed to round-off.
  if (name == "speed" || name.starts_with("initial_")) return fmt::format("{:.10g}", value);
  if (name == "standard_error") return fmt::format("{:#.2g}", value);
  if (name.ends_with("seconds"))
    return value < 1000 ? fmt::format("{:.3f}", value) : fmt::format("{:.0f}", value);
  if (name.starts_with("error") || name.ends_with("_difference"))
    return fmt::format("{:.3e}", value);
  if (name.ends_with("_drift") || name == "spectral_tail" || name == "mass_bound")
    return fmt::format("{:.1e}", value);
  return value == std::round(value) && std::abs(value) < 1e10 ? fmt::format("{:.0f}", value)
                                                              : fmt::format("{:.6g}", value);
}

/// The bar is rounded up to two digits, and the value to the second of them. Without a bar, the
/// value has eight digits. The Python package has the same rule.
std::array<std::string, 2> rounded(double value, double error) {
  if (!(error > 0 && std::isfinite(error + value))) return {fmt::format("{:.8g}", value), ""};
  constexpr double slack = 1e-9;
  const double place =
      std::floor(std::log10(error / 0.99) - slack) - 1;  // 0.991 is rounded up to 1.0
  const double unit = std::pow(10, place);
  const double bar = unit * std::ceil(error / unit - slack);
  const double size = std::floor(std::log10(std::fmax(std::abs(value), unit)));
  const int decimals = static_cast<int>(std::clamp(-place, 0.0, std::max(15 - size, 0.0)));
  const bool is_plain = size >= -4 && size < 7;
  const double shown =
      place > 0 || std::abs(value) < unit ? unit * std::round(value / unit) : value;
  return {
      shown == 0 ? "0"
      : is_plain
          ? fmt::format("{:.{}f}", shown, decimals)
          : fmt::format("{:.{}e}", shown, static_cast<int>(std::clamp(size - place, 0.0, 15.0))),
      is_plain && place >= -4 ? fmt::format("{:.{}f}", bar, decimals) : fmt::format("{:.1e}", bar)};
}

std::string cell_of(const View::Item& item, std::size_t row) {
  const Column& column = *item.column;
  if (std::string words = item.in_words ? item.in_words(row) : ""; !words.empty()) return words;
  if (column.is_empty(row)) return "";
  if (item.error_bar == nullptr) return rounded(column, row);
  const auto [value, bar] = rounded(column[row], (*item.error_bar)[row]);
  return item.shows_bar && !bar.empty() ? fmt::format("{}{}{}", value, kPlusMinus, bar) : value;
}

/// So that the signs before the bars stand in one column.
void align_bars(std::span<std::string> texts) {
  const auto length_of_bar = [](const std::string& text) {
    return characters(std::string_view(text).substr(std::min(text.find(kPlusMinus), text.size())));
  };
  std::size_t longest = 0;
  for (const std::string& text : texts) longest = std::max(longest, length_of_bar(text));
  for (std::string& text : texts) text.append(longest - length_of_bar(text), ' ');
}

std::string markdown_cell(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("\\|*`<>[]&~$").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

/// One column as it will be printed, with its heading first.
struct Cells {
  std::vector<std::string> texts;
  bool is_number;
  int dispensable;
  std::size_t width = 0;

  void measure() { width = characters(std::ranges::max(texts, {}, characters)); }

  void shorten(std::size_t most) {
    for (std::string& text : texts) {
      if (characters(text) <= most) continue;
      while (characters(text) > most - 2 || (text.back() & 0x80) != 0) {
        text.pop_back();
        if (text.empty()) break;
      }
      text += "..";
    }
    measure();
  }

  std::string padded(std::size_t row) const {
    const std::string blanks(width - characters(texts[row]), ' ');
    return is_number ? blanks + texts[row] : texts[row] + blanks;
  }
};

Cells make_cells(const View::Item& item, std::size_t rows, Format format) {
  Cells cells{{item.heading}, item.column->kind != Column::Kind::text, item.dispensable};
  for (std::size_t row = 0; row < rows; ++row) cells.texts.push_back(cell_of(item, row));
  for (std::string& text : cells.texts) {
    std::ranges::replace_if(
        text, [](unsigned char c) { return c < ' '; }, ' ');
    if (format == Format::latex) text = latex_cell(text, cells.is_number);
    if (format == Format::markdown) text = markdown_cell(text);
  }
  if (format == Format::text && item.shows_bar) align_bars(std::span(cells.texts).subspan(1));
  if (format == Format::latex)
    cells.texts[0] = item.latex_heading.empty() ? latex_heading(item.heading) : item.latex_heading;
  cells.measure();
  return cells;
}

/// Makes the table fit, by ever harsher means. Returns the warnings if they need lines of their
/// own.
std::vector<std::string> fit(std::vector<Cells>& columns, std::size_t most_width) {
  const auto excess = [&] {
    std::size_t width = 0;
    for (const Cells& cells : columns) width += cells.width + 2;
    return width - std::min(width, most_width + 2);
  };
  const auto drop_above = [&](int level) {
    while (excess() > 0) {
      const auto spare = std::ranges::max_element(columns, {}, &Cells::dispensable);
      if (spare->dispensable <= level) return;
      columns.erase(spare);
    }
  };
  const auto shorten_to = [&](std::size_t least) {
    for (Cells& cells : columns) {
      if (excess() > 0 && !cells.is_number)
        cells.shorten(std::max(least, cells.width - std::min(cells.width, excess())));
    }
  };
  drop_above(View::kImportant);
  std::vector<std::string> warnings;
  if (excess() > 0 && columns.back().texts[0] == "warnings") {
    warnings = std::move(columns.back().texts);
    columns.pop_back();
  }
  shorten_to(24);
  drop_above(0);
  shorten_to(12);
  return warnings;
}

std::string line(const std::vector<Cells>& columns, std::size_t row, Format format) {
  std::vector<std::string> parts;
  parts.reserve(columns.size());
  for (const Cells& cells : columns) parts.push_back(cells.padded(row));
  if (format == Format::markdown) return "| " + join(parts, " | ") + " |\n";
  if (format == Format::latex) return join(parts, " & ") + " \\\\\n";
  const std::string text = join(parts, "  ");
  return text.substr(0, text.find_last_not_of(' ') + 1) + '\n';
}

std::string heading(const std::vector<Cells>& columns, Format format) {
  std::string alignment;
  for (const Cells& cells : columns) {
    if (format == Format::latex) alignment += cells.is_number ? 'r' : 'l';
    if (format == Format::markdown)
      alignment += std::string(cells.width + 1, '-') + (cells.is_number ? ":|" : "-|");
  }
  const std::string names = line(columns, 0, format);
  if (format == Format::latex)
    return "\\begin{tabular}{" + alignment + "}\n\\hline\n" + names + "\\hline\n";
  return format == Format::markdown ? names + "|" + alignment + "\n" : names;
}

std::string csv_cell(const Column& column, std::size_t row) {
  std::string text = column.exact(row);
  if (column.kind != Column::Kind::text) return text;
  // A spreadsheet would run such text as a formula.
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",\"\n;") == std::string::npos) return text;
  for (std::size_t at = 0; (at = text.find('"', at)) != std::string::npos; at += 2)
    text.insert(at, "\"");
  return '"' + text + '"';
}

}  // namespace

void View::show_only(std::span<const std::string> ids) {
  const std::vector<Item> usual = std::exchange(items, {});
  for (const std::string& id : ids) {
    const Column* column = &table[id];
    const std::string name = table.name_of(id);
    const auto known = std::ranges::find(usual, column, &Item::column);
    items.push_back(known != usual.end() ? Item{column, name, 0, known->in_words, known->error_bar,
                                                known->latex_heading}
                                         : Item{column, name});
  }
  fit_terminal = false;
}

std::string render(const View& view, const Style& style) {
  const Format format = style.format;
  const std::size_t rows = std::min(view.table.rows(), style.most_rows);
  std::vector<Cells> columns;
  for (View::Item item : view.items) {
    if (is_own_id(item.column->id) &&
        (view.table.find(kParameterPrefix + item.heading) != nullptr ||
         view.table.find(kMeasurePrefix + item.heading) != nullptr))
      item.heading.insert(0, kOwnPrefix);
    columns.push_back(make_cells(item, rows, format));
  }
  const auto warnings = format == Format::text && view.fit_terminal ? fit(columns, terminal_width())
                                                                    : std::vector<std::string>();

  std::string text = heading(columns, format);
  for (std::size_t row = 0; row < rows; ++row) {
    const bool new_group =
        view.group != nullptr && row > 0 && (*view.group)[row] != (*view.group)[row - 1];
    if (new_group && format != Format::markdown)
      text += format == Format::latex ? "\\hline\n" : "\n";
    text += line(columns, row + 1, format);
    if (!warnings.empty() && !warnings[row + 1].empty())
      text += "    ^ " + warnings[row + 1] + '\n';
  }
  if (const std::size_t more = view.table.rows() + style.rows_left_out - rows; more > 0)
    text += fmt::format("... and {} more rows\n", more);
  if (format == Format::latex) text += "\\hline\n\\end{tabular}\n";
  if (!view.notes.empty() && format != Format::latex) text += '\n';
  for (const std::string& note : view.notes)
    text += format == Format::latex ? "% " + note + '\n' : wrap(note);
  return text;
}

void write_csv(const View& view, std::ostream& out) {
  std::vector<std::string> cells;
  for (const View::Item& item : view.items) cells.push_back(item.heading);
  out << join(cells, ",") << '\n';
  for (std::size_t row = 0; row < view.table.rows(); ++row) {
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = csv_cell(*view.items[i].column, row);
    out << join(cells, ",") << '\n';
  }
}

std::string wrap(std::string_view text, std::string_view indent) {
  const std::size_t width = terminal_width();
  std::string wrapped;
  std::string current(indent);
  for (const std::string_view word : split(text, ' ')) {
    if (current.size() > indent.size() && current.size() + 1 + word.size() > width)
      wrapped += std::exchange(current, indent) + '\n';
    current.append(current.size() > indent.size() ? " " : "").append(word);
  }
  return wrapped + current + '\n';
}

}  // namespace gkdv
