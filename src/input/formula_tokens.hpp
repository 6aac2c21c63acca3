#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind;
  std::string text;
  bool after_space = false;
};

/// Splits a formula, and gives one spelling to the forms that people type: `1d-3`, `**`, `.*`,
/// `np.cos`, Greek letters. The last token is the end. Throws InputError.
std::vector<Token> tokenize(std::string_view formula);

/// Writes Greek letters, superscripts and multiplication signs in ASCII.
std::string spell_out(std::string_view text);

/// `cos(x)` for `np.cos(x)`.
std::string_view without_module(std::string_view text);

}  // namespace gkdv
