#include "input/formula_tokens.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/limits.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

using Kind = Token::Kind;

constexpr std::array<std::pair<std::string_view, std::string_view>, 21> kSpellings{{
    {"π", " pi "},  {"Π", " pi "},  {"𝜋", " pi "},    {"α", "alpha"}, {"β", "beta"},
    {"γ", "gamma"}, {"δ", "delta"}, {"ε", "epsilon"}, {"κ", "kappa"}, {"λ", "lambda"},
    {"μ", "mu"},    {"µ", "mu"},    {"σ", "sigma"},   {"ω", "omega"}, {"×", "*"},
    {"·", "*"},     {"⋅", "*"},     {"÷", "/"},       {"²", "^2 "},   {"³", "^3 "},
    {"**", "^"},
}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || c == '_'; }

std::size_t number_length(std::string_view text) {
  const auto digits_from = [&](std::size_t i) {
    return std::min(text.find_first_not_of("0123456789", i), text.size());
  };
  const std::size_t mantissa = std::min(text.find_first_not_of("0123456789."), text.size());
  std::size_t i = mantissa;
  if (i == text.size() || (text[i] != 'e' && text[i] != 'd')) return mantissa;
  if (++i < text.size() && (text[i] == '+' || text[i] == '-')) ++i;
  return digits_from(i) > i ? digits_from(i) : mantissa;
}

Token take_token(std::string_view& rest) {
  const auto take = [&](std::size_t length) {
    const std::string_view taken = rest.substr(0, length);
    rest.remove_prefix(taken.size());
    return std::string(taken);
  };
  if (is_digit(rest[0]) || rest[0] == '.') {
    const std::string digits = take(number_length(rest));
    const auto value = parse_number(digits);
    if (!value || !std::isfinite(*value)) refuse("{} is not a finite number", quote(digits));
    return {Kind::number, fmt::format("{}", *value)};
  }
  if (is_letter(rest[0]))
    return {Kind::name, take(rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_"))};
  for (const std::string_view symbol : {"<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^",
                                        "(", ")", ",", "<", ">", "?", ":"}) {
    if (rest.starts_with(symbol)) return {Kind::symbol, take(symbol.size())};
  }
  refuse("a formula cannot go on with {}; use numbers, names, + - * / ^ and round brackets",
         quote(rest));
}

/// `30pi`, `2(x + 1)` and `pi x` are products. Other neighbours are left for muParser to refuse.
bool is_product(const Token& left, const Token& right) {
  const bool factor = left.kind == Kind::number || left.text == "pi" || left.text == ")";
  return factor && (right.kind == Kind::name || right.text == "(");
}

/// People read `1/2pi` and `e^2x` in two ways.
void check_product(std::span<const Token> before, const Token& right) {
  const std::size_t sign = before.size() >= 3 && before[before.size() - 2].text == "-" ? 1 : 0;
  if (before.size() < 2 + sign || before.back().text == ")") return;
  const std::string& operation = before[before.size() - 2 - sign].text;
  if (operation != "/" && operation != "^") return;
  const std::string left = to_text(before.last(2 + sign));
  const std::string factor = right.kind == Kind::name ? right.text : "(...)";
  refuse("'a{0}{1}' may mean '(a{0})*{1}' or 'a{2}({3}*{1})'; write the * and the brackets", left,
         factor, operation, left.substr(1));
}

}  // namespace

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
        "the formula has {} characters, and the limit is {}; name its parts in [parameters], or "
        "give the data as a file",
        formula.size(), limits::kFormulaLength);
  }
  const std::string text = lower(spell_out(formula));
  std::vector<Token> tokens;
  int depth = 0;
  for (std::string_view rest = trim(text); !rest.empty(); rest = trim(rest)) {
    Token token = take_token(rest);
    if (token.text == "(" && ++depth > limits::kNesting)
      refuse("the formula nests more than {} brackets; simplify it", limits::kNesting);
    if (token.text == ")" && --depth < 0)
      refuse("{} closes a bracket that was not opened", quote(formula));
    if (token.text == "," && depth == 0)
      refuse("{} has a comma outside any function; write decimals with a point", quote(formula));
    if (!tokens.empty() && is_product(tokens.back(), token)) {
      check_product(tokens, token);
      tokens.push_back({Kind::symbol, "*"});
    } else if (!tokens.empty() && tokens.back().kind != Kind::symbol &&
               token.kind != Kind::symbol) {
      refuse(
          "in {}, nothing stands between '{}' and '{}'; put * there for a product, or a comma for "
          "a list",
          quote(formula), tokens.back().text, token.text);
    }
    tokens.push_back(std::move(token));
  }
  if (depth > 0) refuse("{} lacks a closing bracket", quote(formula));
  if (tokens.empty()) refuse("a value is missing; give one, or remove the stray comma or the line");
  return tokens;
}

std::string to_text(std::span<const Token> tokens) {
  std::string text;
  for (const Token& token : tokens) text += token.text;
  return text;
}

}  // namespace gkdv
