#include "input/language.hpp"

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string_view>

#include "input/functions.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

/// The name or number that ends just before `end`, blanks aside.
std::string_view word_before(std::string_view text, std::size_t end) {
  const std::string_view before = trim(text.substr(0, end));
  std::size_t start = before.size();
  while (start > 0 && (is_letter(before[start - 1]) || is_digit(before[start - 1]))) --start;
  return before.substr(start);
}

bool shows_mathematica(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('[', at)) != std::string_view::npos; ++at) {
    std::string_view word = word_before(text, at);
    while (!word.empty() && is_digit(word[0])) word.remove_prefix(1);
    if (find_function(word) != nullptr || word == "Range") return true;
  }
  return text.starts_with('{') && (has_word(text, "Pi") || has_word(text, "E"));
}

bool shows_python(std::string_view text) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool starts_word = at == 0 || !is_letter(text[at - 1]);
    if (starts_word && without_module(text.substr(at)).size() < text.size() - at) return true;
  }
  return text.find("**") != std::string_view::npos;
}

bool shows_matlab(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('.', at)) < text.size() - 1; ++at) {
    if (std::string_view("*/^'").find(text[at + 1]) == std::string_view::npos) continue;
    // In 3.*x the point may belong to the number, in any language.
    const std::string_view word = word_before(text, at);
    const bool ends_number = !word.empty() && std::ranges::all_of(word, is_digit) &&
                             is_digit(text[at - 1]) &&
                             (at == word.size() || text[at - word.size() - 1] != '.');
    if (!ends_number) return true;
  }
  return text.starts_with("@(") || text.find("~=") != std::string_view::npos;
}

}  // namespace

Language language_of(std::string_view text) {
  text = trim(text);
  if (text.empty()) return Language::unknown;
  if (shows_mathematica(text)) return Language::mathematica;
  const bool is_python = shows_python(text);
  if (is_python == shows_matlab(text)) return Language::unknown;
  return is_python ? Language::python : Language::matlab;
}

std::string_view without_module(std::string_view text) {
  for (const std::string_view module :
       {"np.", "numpy.", "math.", "jnp.", "torch.", "scipy.", "sp.", "special."}) {
    if (text.starts_with(module) && text.size() > module.size() && is_letter(text[module.size()]))
      text.remove_prefix(module.size());
  }
  return text;
}

}  // namespace gkdv
