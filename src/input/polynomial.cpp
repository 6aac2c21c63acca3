#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/formula_tokens.hpp"
#include "input/limits.hpp"

namespace gkdv {
namespace {

using Polynomial = std::vector<double>;
using Tokens = std::span<const Token>;

struct NotPolynomial {};

Polynomial times(const Polynomial& a, const Polynomial& b) {
  if (a.size() + b.size() - 2 > limits::kDegree) throw NotPolynomial{};
  Polynomial product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j] += a[i] * b[j];
  }
  return product;
}

/// The places of the given binary operators outside all brackets.
std::vector<std::size_t> find_operators(Tokens tokens, std::string_view symbols) {
  std::vector<std::size_t> places;
  int depth = 0;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const std::string& text = tokens[i].text;
    depth += static_cast<int>(text == "(") - static_cast<int>(text == ")");
    const bool binary =
        i > 0 && (tokens[i - 1].kind != Token::Kind::symbol || tokens[i - 1].text == ")");
    if (depth == 0 && binary && tokens[i].kind == Token::Kind::symbol &&
        symbols.find(text[0]) != std::string_view::npos)
      places.push_back(i);
  }
  return places;
}

/// Splits at the operators that bind least, and expands the parts.
class Expander {
 public:
  Expander(const std::string& variable, const std::function<double(Tokens)>& constant)
      : variable_(variable), constant_(constant) {}

  Polynomial expand(Tokens tokens) const {
    if (!has_variable(tokens)) return {constant_(tokens)};
    if (tokens.size() == 1) return {0, 1};
    if (!find_operators(tokens, "<>=!&|?").empty()) throw NotPolynomial{};
    for (const std::string_view symbols : {"+-", "*/"}) {
      const auto places = find_operators(tokens, symbols);
      if (!places.empty()) return fold(tokens, places);
    }
    if (tokens[0].text == "-" || tokens[0].text == "+")
      return times({tokens[0].text == "-" ? -1.0 : 1.0}, expand(tokens.subspan(1)));
    if (const auto places = find_operators(tokens, "^"); !places.empty()) {
      return power(expand(tokens.first(places[0])), number(tokens.subspan(places[0] + 1)));
    }
    if (tokens[0].text == "(") return expand(tokens.subspan(1, tokens.size() - 2));
    throw NotPolynomial{};
  }

 private:
  bool has_variable(Tokens tokens) const {
    return std::ranges::find(tokens, variable_, &Token::text) != tokens.end();
  }

  double number(Tokens tokens) const {
    if (has_variable(tokens)) throw NotPolynomial{};
    return constant_(tokens);
  }

  Polynomial fold(Tokens tokens, const std::vector<std::size_t>& places) const {
    Polynomial result = expand(tokens.first(places[0]));
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::size_t end = i + 1 < places.size() ? places[i + 1] : tokens.size();
      const Tokens operand = tokens.subspan(places[i] + 1, end - places[i] - 1);
      const char operation = tokens[places[i]].text[0];
      if (operation == '*') {
        result = times(result, expand(operand));
      } else if (operation == '/') {
        const double divisor = number(operand);
        for (double& coefficient : result) coefficient /= divisor;
      } else {
        const Polynomial term = expand(operand);
        result.resize(std::max(result.size(), term.size()));
        for (std::size_t j = 0; j < term.size(); ++j)
          result[j] += operation == '+' ? term[j] : -term[j];
      }
    }
    return result;
  }

  static Polynomial power(const Polynomial& base, double exponent) {
    if (!(exponent >= 0 && exponent <= limits::kDegree) || exponent != std::floor(exponent))
      throw NotPolynomial{};
    Polynomial result{1};
    for (int i = 0; i < static_cast<int>(exponent); ++i) result = times(result, base);
    return result;
  }

  const std::string& variable_;
  const std::function<double(Tokens)>& constant_;
};

}  // namespace

std::optional<Polynomial> expand_polynomial(Tokens tokens, const std::string& variable,
                                            const std::function<double(Tokens)>& constant) {
  try {
    return Expander(variable, constant).expand(tokens);
  } catch (const NotPolynomial&) {
    return std::nullopt;
  }
}

}  // namespace gkdv
