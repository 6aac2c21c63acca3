#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

struct Token {
  enum class Kind { number, name, symbol };
  Kind kind;
  std::string text;
};

/// Splits a formula, and spells the forms that people type (`30pi`, `1d-3`, `**`, pasted Greek
/// letters) as muParser wants them. Throws InputError.
std::vector<Token> tokenize(std::string_view formula);

/// Writes Greek letters, superscripts and multiplication signs in ASCII.
std::string spell_out(std::string_view text);

std::string to_text(std::span<const Token> tokens);

/// Multiplies out a well-formed formula, if it is a polynomial in `variable`.
/// `constant` evaluates the parts that are free of the variable.
std::optional<std::vector<double>> expand_polynomial(
    std::span<const Token> tokens, const std::string& variable,
    const std::function<double(std::span<const Token>)>& constant);

}  // namespace gkdv
