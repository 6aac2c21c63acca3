#include "input/value_list.hpp"

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/text.hpp"

namespace gkdv {
namespace {

constexpr std::string_view kDigits = "0123456789";

int depth_change(char c) {
  return static_cast<int>(c == '(' || c == '[' || c == '{') -
         static_cast<int>(c == ')' || c == ']' || c == '}');
}

/// The items of `[1, 2]`, `{1, 2}` or `[1 2]`.
std::vector<std::string> split_inside(std::string_view inside) {
  std::vector<std::string> items = split_items(inside);
  if (items.size() > 1) return items;
  std::ranges::replace(items[0], '\t', ' ');
  std::vector<std::string> words;
  for (const std::string_view word : split(items[0], ' ')) {
    // `[1 -2]` has two items, and `[1 - 2]` one.
    if (word.empty()) continue;
    if (word.find_first_of("()*/^:") == 0 || word.find_last_of("+-*/^:(") == word.size() - 1 ||
        word.find(',') != std::string_view::npos)
      return items;
    words.emplace_back(word);
  }
  return words.empty() ? items : words;
}

/// Refuses `2,5`, and lets `1,2,3`, `0.1,0.2`, `1/5,1/10` and `N = 256,512` pass.
void check_comma(const ListStyle& style, std::span<const std::string> items, std::size_t i) {
  const auto is_tight = [&](std::size_t comma) {
    return comma + 1 < items.size() && items[comma + 1].find_first_of(kDigits) == 0;
  };
  std::string_view whole = trim(items[i]);
  if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
  if (!is_tight(i) || whole.empty() || items[i].ends_with(' ') ||
      whole.find_first_not_of(kDigits) != std::string_view::npos)
    return;
  const std::string& fraction = items[i + 1];
  const std::size_t digits = std::min(fraction.find_first_not_of(kDigits), fraction.size());
  const bool padded_with_zero = digits > 1 && fraction[0] == '0';
  const bool in_tight_list = is_tight(i + 1) || (i > 0 && is_tight(i - 1));
  if (!padded_with_zero && (fraction[digits] == '.' || fraction[digits] == '/' || in_tight_list ||
                            style.whole_numbers || !style.decimal_commas))
    return;
  const std::string_view left = trim(items[i]);
  const std::string_view right = trim(fraction);
  refuse(
      "'{0},{1}' may mean the one value {0}{2}{1} or the list {0}, {1}; write '{0}{2}{1}', or put "
      "a space after the comma",
      left, right, style.whole_numbers ? "" : ".");
}

}  // namespace

std::vector<std::string> split_list(std::string_view value, const ListStyle& style) {
  const bool bracketed = !style.paths && (value.starts_with('[') || value.starts_with('{')) &&
                         closing_bracket(value, 0) == value.size() - 1;
  std::vector<std::string> items =
      bracketed ? split_inside(value.substr(1, value.size() - 2)) : split_items(value, style.paths);
  for (std::size_t i = 0; i + 1 < items.size() && !style.paths && !bracketed; ++i)
    check_comma(style, items, i);
  for (std::string& item : items) item = std::string(trim(item));
  if (items.size() > 1 && items.back().empty()) items.pop_back();
  if (std::ranges::any_of(items, &std::string::empty))
    refuse("a value is missing; give one, or remove the stray comma or the line");
  return items;
}

std::vector<std::string> split_items(std::string_view text, bool paths) {
  std::vector<std::string> items(1);
  int depth = 0;
  char quote_mark = 0;
  for (const char c : text) {
    const bool is_quote = c == '"' || c == '\'';
    if (paths && is_quote && (c == quote_mark || (quote_mark == 0 && trim(items.back()).empty()))) {
      quote_mark = quote_mark == 0 ? c : char{0};
    } else if (c == ',' && depth == 0 && quote_mark == 0) {
      items.emplace_back();
    } else if (paths || !is_quote) {
      if (!paths) depth += depth_change(c);
      items.back() += c;
    }
  }
  return items;
}

std::size_t closing_bracket(std::string_view text, std::size_t open) {
  int depth = 0;
  for (std::size_t i = open; i < text.size(); ++i) {
    if ((depth += depth_change(text[i])) == 0) return i;
  }
  return std::string_view::npos;
}

}  // namespace gkdv
