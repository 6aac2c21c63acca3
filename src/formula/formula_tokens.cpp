#include "formula/formula_tokens.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace gkdv {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 22> kSpellings{{
    {"π", " pi "},  {"Π", " pi "},  {"𝜋", " pi "},    {"α", "alpha"}, {"β", "beta"},
    {"γ", "gamma"}, {"δ", "delta"}, {"ε", "epsilon"}, {"κ", "kappa"}, {"λ", "lambda"},
    {"μ", "mu"},    {"µ", "mu"},    {"σ", "sigma"},   {"ω", "omega"}, {"×", "*"},
    {"·", "*"},     {"⋅", "*"},     {"÷", "/"},       {"²", "**2 "},  {"³", "**3 "},
    {"*^", "e"},    {"~=", "!="},
}};

std::size_t number_length(std::string_view text) {
  const auto digits_from = [&](std::size_t i) {
    return std::min(text.find_first_not_of("0123456789", i), text.size());
  };
  const std::size_t mantissa = std::min(text.find_first_not_of("0123456789."), text.size());
  // The last points of 0.1./x and 2.^x belong to the operators.
  if (mantissa > 1 && text[mantissa - 1] == '.' &&
      (text.find('.') < mantissa - 1 || text.substr(mantissa).starts_with('^')))
    return mantissa - 1;
  std::size_t i = mantissa;
  if (i == text.size() || std::string_view("edED").find(text[i]) == std::string_view::npos)
    return mantissa;
  if (++i < text.size() && (text[i] == '+' || text[i] == '-')) ++i;
  return digits_from(i) > i ? digits_from(i) : mantissa;
}

Token take_token(std::string_view& rest) {
  const auto take = [&](std::size_t length) {
    const std::string_view taken = rest.substr(0, length);
    rest.remove_prefix(taken.size());
    return std::string(taken);
  };
  for (const std::string_view by_element : {".*", "./", ".^", ".'", ".(", ".+", ".-"}) {
    if (rest.starts_with(by_element)) take(1);
  }
  if (rest.starts_with("**")) {
    take(2);
    return {Token::Kind::symbol, "^"};
  }
  if (is_digit(rest[0]) || rest[0] == '.') {
    const std::string digits = take(number_length(rest));
    const auto value = parse_number(digits);
    if (!value || !std::isfinite(*value)) refuse("{} is not a finite number", quote(digits));
    return {Token::Kind::number, fmt::format("{}", *value)};
  }
  if (is_letter(rest[0])) {
    rest = without_module(rest);
    const auto* end =
        std::ranges::find_if(rest, [](char c) { return !is_letter(c) && !is_digit(c); });
    return {Token::Kind::name, take(static_cast<std::size_t>(end - rest.begin()))};
  }
  for (const std::string_view symbol :
       {"<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "(",
        ")",  "[",  "]",  ",",  "<",  ">",  "?", ":", "&", "|", "'"}) {
    if (rest.starts_with(symbol)) return {Token::Kind::symbol, take(symbol.size())};
  }
  refuse("a formula cannot go on with {}; use numbers, names, + - * / ^ and round brackets",
         quote(rest));
}

}  // namespace

std::string_view without_module(std::string_view text) {
  for (const std::string_view module :
       {"np.", "numpy.", "math.", "jnp.", "torch.", "scipy.", "sp.", "special."}) {
    if (text.starts_with(module) && text.size() > module.size() && is_letter(text[module.size()]))
      text.remove_prefix(module.size());
  }
  return text;
}

std::string spell_out(std::string_view text) {
  std::string spelled(text);
  for (const auto& [symbol, spelling] : kSpellings) {
    for (std::size_t at = 0; (at = spelled.find(symbol, at)) != std::string::npos;
         at += spelling.size())
      spelled.replace(at, symbol.size(), spelling);
  }
  return spelled;
}

std::vector<Token> tokenize(std::string_view formula) {
  if (formula.size() > limits::kFormulaLength) {
    refuse(
        "the formula has {} characters, and the limit is {}; write it with sum(...) and a "
        "vector(...), or "
        "give the data as a file",
        formula.size(), limits::kFormulaLength);
  }
  const std::string text = spell_out(formula);
  std::string_view rest = trim(text);
  if (rest.starts_with("@(")) rest = trim(rest.substr(rest.find(')') + 1));
  std::vector<Token> tokens;
  for (bool after_space = false; !rest.empty(); rest = trim(rest)) {
    const std::string_view whole = rest;
    tokens.push_back(take_token(rest));
    tokens.back().written = whole.substr(0, whole.size() - rest.size());
    tokens.back().after_space = std::exchange(after_space, trim(rest).size() < rest.size());
  }
  if (tokens.empty()) refuse("a value is missing; give one, or remove the stray comma or the line");
  tokens.push_back({Token::Kind::end});
  return tokens;
}

std::string replace_names(std::string_view formula,
                          const std::function<std::string(const std::string&)>& replacement) {
  const std::string text = spell_out(formula);
  std::string replaced;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view whole = rest;
    if (!is_letter(rest[0])) {
      rest.remove_prefix(is_digit(rest[0]) ? number_length(rest) : 1);
      replaced += whole.substr(0, whole.size() - rest.size());
      continue;
    }
    const std::string name = take_token(rest).text;
    const std::string_view written = whole.substr(0, whole.size() - rest.size());
    const bool is_called = rest.starts_with('(') || rest.starts_with('[') || rest.starts_with(".(");
    replaced += written == name && !is_called ? replacement(name) : std::string(written);
  }
  return replaced;
}

std::optional<CallTokens> call_at(std::span<const Token> tokens) {
  if (tokens[0].kind != Token::Kind::name || tokens[1].depth_change() <= 0) return std::nullopt;
  CallTokens call{{{}}};
  int depth = 1;
  for (std::size_t i = 2; i < tokens.size(); ++i) {
    depth += tokens[i].depth_change();
    if (depth == 0) {
      call.length = i + 1;
      const bool is_complete = tokens[i].text == (tokens[1].text == "(" ? ")" : "]") &&
                               std::ranges::none_of(call.arguments, &std::vector<Token>::empty);
      return is_complete ? std::optional(call) : std::nullopt;
    }
    if (depth == 1 && tokens[i].text == ",") {
      call.arguments.emplace_back();
    } else {
      call.arguments.back().push_back(tokens[i]);
    }
  }
  return std::nullopt;
}

void replace_tokens(std::vector<Token>& tokens, std::size_t first, std::size_t count,
                    std::vector<Token> replacement) {
  const auto start = tokens.begin() + static_cast<std::ptrdiff_t>(first);
  replacement[0].after_space = start->after_space;
  tokens.insert(tokens.erase(start, start + static_cast<std::ptrdiff_t>(count)),
                replacement.begin(), replacement.end());
  check_written_out(tokens.size());
}

void check_written_out(std::size_t tokens) {
  if (tokens > 2 * limits::kFormulaLength)
    refuse("the formula is too long once it is written out; name its parts in [parameters]");
}

}  // namespace gkdv
