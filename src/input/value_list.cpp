#include "input/value_list.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/limits.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

constexpr std::string_view kDigits = "0123456789";

/// Splits at the commas outside brackets, or for paths outside quotes. The parts keep their blanks.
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
      if (!paths) depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
      items.back() += c;
    }
  }
  return items;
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
  std::vector<std::string> items = split_items(value, style.paths);
  for (std::size_t i = 0; i + 1 < items.size() && !style.paths; ++i) check_comma(style, items, i);
  for (std::string& item : items) item = std::string(trim(item));
  if (items.size() > 1 && items.back().empty()) items.pop_back();
  if (std::ranges::any_of(items, &std::string::empty))
    refuse("a value is missing; give one, or remove the stray comma or the line");
  return items;
}

NumberList::NumberList(std::span<const std::string> items, std::span<const std::string> known) {
  for (const std::string& item : items) size_ += parts_.emplace_back(parse(item, known)).count;
}

NumberList::Part NumberList::parse(const std::string& item,
                                   std::span<const std::string> known) const {
  const std::size_t bracket = item.find('(');
  const std::string name = lower(trim(std::string_view(item).substr(0, bracket)));
  if (bracket == std::string::npos ||
      (name != "linspace" && name != "geomspace" && name != "halve")) {
    return {Shape::single, {Formula(item, known)}, size_, 1};
  }
  Part part{Shape::halve, {}, size_, 0};
  if (name != "halve") part.shape = name == "linspace" ? Shape::linspace : Shape::geomspace;
  const auto arguments =
      split_items(std::string_view(item).substr(bracket + 1, item.size() - bracket - 2), false);
  if (!item.ends_with(')') || arguments.size() != (name == "halve" ? 2U : 3U)) {
    refuse("cannot read {}; write {}({}, count), with points in decimals", quote(item), name,
           name == "halve" ? "first" : "first, last");
  }
  for (const std::string& argument : arguments) part.ends.emplace_back(argument, known);
  if (!part.ends.back().names().empty())
    refuse("the count of {} cannot depend on a parameter; write it as a number", name);
  const double count = part.ends.back().evaluate({});
  if (count > limits::kRuns)
    refuse("{} has {} values, and the limit is {} runs; ask for fewer", quote(item), count,
           limits::kRuns);
  if (!(count >= 1) || count != std::floor(count))
    refuse("the count of {} is {}; give a whole number from 1", name, count);
  part.count = static_cast<std::size_t>(count);
  return part;
}

double NumberList::at(std::size_t position, const Lookup& lookup) const {
  const Part& part = *std::prev(std::ranges::upper_bound(parts_, position, {}, &Part::first));
  const std::size_t i = position - part.first;
  const double first = part.ends[0].evaluate(lookup);
  if (part.shape == Shape::single) return first;
  if (part.shape == Shape::halve) return std::ldexp(first, -static_cast<int>(i));
  const double last = part.ends[1].evaluate(lookup);
  if (part.shape == Shape::geomspace && (first == 0 || !(last / first > 0)))
    refuse("geomspace cannot get from {} to {}; give two ends of one sign, neither 0", first, last);
  if (i == 0 || i + 1 == part.count) return i == 0 ? first : last;
  // Extended precision, so that geomspace(64, 1024, 5) gives 128 and not its neighbour.
  const long double way = static_cast<long double>(i) / static_cast<long double>(part.count - 1);
  const long double from = first;
  return static_cast<double>(part.shape == Shape::linspace ? from + (last - from) * way
                                                           : from * std::pow(last / from, way));
}

std::vector<std::string> NumberList::names() const {
  std::vector<std::string> used;
  for (const Part& part : parts_) {
    for (const Formula& end : part.ends)
      used.insert(used.end(), end.names().begin(), end.names().end());
  }
  return used;
}

}  // namespace gkdv
