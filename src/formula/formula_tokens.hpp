#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind;
  std::string text;
  std::string written;  ///< as in `np.cos`, `**` or `1d-3`
  bool after_space = false;

  bool has_module() const { return kind == Kind::name && written != text; }
  int depth_change() const {
    return static_cast<int>(text == "(" || text == "[") -
           static_cast<int>(text == ")" || text == "]");
  }
};

/// Splits a formula, and gives one spelling to the forms that people type: `1d-3`, `**`, `.*`,
/// `np.cos`, Greek letters. The last token is the end. Throws InputError.
std::vector<Token> tokenize(std::string_view formula);

/// The text with another in the place of each name, but for those that are called or have a module.
std::string replace_names(std::string_view formula,
                          const std::function<std::string(const std::string&)>& replacement);

/// The arguments of a call, and the number of tokens from its name to its closing bracket.
struct CallTokens {
  std::vector<std::vector<Token>> arguments;
  std::size_t length = 0;
};

/// The call that the tokens start with. One that is not complete is left to the parser.
std::optional<CallTokens> call_at(std::span<const Token> tokens);
/// Whether the arguments are those of sum(j, first, last, term).
inline bool is_sum_over_index(const CallTokens& call) {
  return call.arguments.size() == 4 && call.arguments[0].size() == 1 &&
         call.arguments[0][0].kind == Token::Kind::name;
}
/// Puts `replacement` in the place of so many tokens.
void replace_tokens(std::vector<Token>& tokens, std::size_t first, std::size_t count,
                    std::vector<Token> replacement);

/// Writing out what a language abbreviates may double a part. Throws InputError for too many
/// tokens.
void check_written_out(std::size_t tokens);

/// `cos(x)` for `np.cos(x)`.
std::string_view without_module(std::string_view text);

/// Writes Greek letters, superscripts and multiplication signs in ASCII.
std::string spell_out(std::string_view text);

}  // namespace gkdv
