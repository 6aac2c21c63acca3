#include "input/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/formula_tokens.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

/// Adds what muParser lacks, and replaces what it gives to less than full precision.
void add_vocabulary(mu::Parser& parser) {
  parser.ClearConst();
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineFun(
      "sech", +[](double x) { return 1 / std::cosh(x); });
  parser.DefineFun(
      "csch", +[](double x) { return 1 / std::sinh(x); });
  parser.DefineFun(
      "coth", +[](double x) { return 1 / std::tanh(x); });
  parser.DefineFun(
      "asinh", +[](double x) { return std::asinh(x); });
  parser.DefineFun(
      "acosh", +[](double x) { return std::acosh(x); });
  parser.DefineFun(
      "atanh", +[](double x) { return std::atanh(x); });
  parser.DefineFun(
      "erf", +[](double x) { return std::erf(x); });
  parser.DefineFun(
      "floor", +[](double x) { return std::floor(x); });
  parser.DefineFun(
      "ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun(
      "round", +[](double x) { return std::round(x); });
  parser.DefineFun(
      "pow", +[](double x, double y) { return std::pow(x, y); });
  parser.DefineFun(
      "mod", +[](double x, double y) { return x - y * std::floor(x / y); });
}

const std::vector<std::string>& function_names() {
  static const auto names = [] {
    mu::Parser parser;
    add_vocabulary(parser);
    std::vector<std::string> list;
    for (const auto& function : parser.GetFunDef()) list.push_back(function.first);
    return list;
  }();
  return names;
}

bool contains(std::span<const std::string> names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

void check_name(const std::string& name, bool called, std::span<const std::string> known) {
  const bool function = contains(function_names(), name);
  if (function && !called)
    refuse("'{0}' needs its argument in brackets, before any power: {0}(x)^2", name);
  if (function) return;
  if (called && contains(known, name))
    refuse("'{0}' is not a function; write {0}*(...) for a product", name);
  if (called) refuse("there is no function {}{}", quote(name), suggest(name, function_names()));
  if (contains(known, name) || name == "pi" || name == "e") return;
  refuse("{} has no value here (known: pi{}{}); define it under [parameters]", quote(name),
         known.empty() ? "" : ", ", join(known, ", "));
}

}  // namespace

struct Formula::Compiled {
  std::vector<Token> tokens;
  std::string text;
  std::vector<std::string> names;
  std::vector<double> values;
  std::unique_ptr<mu::Parser> parser;  ///< none for a constant, which is evaluated once
  double constant = 0;
  std::map<std::string, Formula> parts;  ///< of a polynomial, kept for the next run

  double evaluate() const { return parser ? parser->Eval() : constant; }

  void compile() {
    parser = std::make_unique<mu::Parser>();
    add_vocabulary(*parser);
    if (!contains(names, "e")) parser->DefineConst("e", std::numbers::e);
    values.resize(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) parser->DefineVar(names[i], &values[i]);
    parser->SetExpr(text);
    constant = parser->Eval();
    if (names.empty()) parser.reset();
  }
};

Formula::Formula(std::string_view text, std::span<const std::string> known)
    : compiled_(std::make_shared<Compiled>()) {
  Compiled& self = *compiled_;
  self.tokens = tokenize(text);
  self.text = to_text(self.tokens);
  for (std::size_t i = 0; i < self.tokens.size(); ++i) {
    const auto& [kind, name] = self.tokens[i];
    if (kind != Token::Kind::name) continue;
    check_name(name, i + 1 < self.tokens.size() && self.tokens[i + 1].text == "(", known);
    if (contains(known, name) && !contains(self.names, name)) self.names.push_back(name);
  }
  // Building a parser costs far more than reading a plain number, and long lists hold many.
  if (const auto number = parse_number(self.text); number && self.names.empty()) {
    self.constant = *number;
    return;
  }
  try {
    self.compile();
  } catch (const mu::ParserError& error) {
    refuse("cannot read the formula {}: {}", quote(self.text), error.GetMsg());
  }
}

const std::vector<std::string>& Formula::names() const { return compiled_->names; }

const std::string& Formula::text() const { return compiled_->text; }

double Formula::evaluate(const Lookup& lookup) const {
  std::ranges::transform(names(), compiled_->values.begin(), lookup);
  return compiled_->evaluate();
}

std::function<double(double, double)> Formula::bind(const std::string& first,
                                                    const std::string& second,
                                                    const Lookup& lookup) const {
  std::vector<double> fixed;
  for (const std::string& name : names())
    fixed.push_back(name == first || name == second ? 0 : lookup(name));
  const auto slot = [&](const std::string& name) {
    return static_cast<std::size_t>(std::ranges::find(names(), name) - names().begin());
  };
  return [self = compiled_, fixed, first_slot = slot(first), second_slot = slot(second)](double a,
                                                                                         double b) {
    for (std::size_t i = 0; i < fixed.size(); ++i) self->values[i] = i == first_slot ? a : fixed[i];
    if (second_slot < fixed.size()) self->values[second_slot] = b;
    return self->evaluate();
  };
}

std::optional<std::vector<double>> Formula::polynomial(const std::string& variable,
                                                       const Lookup& lookup) const {
  return expand_polynomial(compiled_->tokens, variable, [&](std::span<const Token> part) {
    const std::string text = to_text(part);
    return compiled_->parts.try_emplace(text, text, names()).first->second.evaluate(lookup);
  });
}

bool is_built_in_name(const std::string& name) {
  return name == "pi" || contains(function_names(), name);
}

}  // namespace gkdv
