#include "input/expression.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/formula_tokens.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

struct Symbol {
  std::string_view text;
  Operator operation;
  int level;  ///< the highest binds tightest
};

constexpr int kComparison = 2;
constexpr int kProduct = 4;
// clang-format off
constexpr std::array<Symbol, 12> kSymbols{{
    {"||", Operator::either, 0}, {"&&", Operator::both, 1},
    {"<", Operator::less, 2}, {"<=", Operator::at_most, 2}, {">", Operator::more, 2},
    {">=", Operator::at_least, 2}, {"==", Operator::equal, 2}, {"!=", Operator::unequal, 2},
    {"+", Operator::plus, 3}, {"-", Operator::minus, 3},
    {"*", Operator::times, 4}, {"/", Operator::over, 4},
}};
// clang-format on

void add_operand(Expression& node, Expression operand) {
  node.slots_used |= operand.slots_used;
  node.operands.push_back(std::move(operand));
}

Expression combined(Expression left, Operator operation, Expression right) {
  Expression chain{.kind = Expression::Kind::chain};
  if (left.kind == Expression::Kind::chain) {
    chain = std::move(left);
  } else {
    add_operand(chain, std::move(left));
  }
  chain.operators.push_back(operation);
  add_operand(chain, std::move(right));
  return chain;
}

/// Recursive descent. It writes the formula's one spelling as it goes.
class Parser {
 public:
  Parser(std::string_view text, const Scope& scope)
      : written_(text), scope_(scope), tokens_(tokenize(text)) {
    for (std::size_t i = 1; i < tokens_.size(); ++i)
      is_mathematica_ = is_mathematica_ ||
                        (tokens_[i].text == "[" && find_function(tokens_[i - 1].text) != nullptr);
  }

  Parsed parse() && {
    Expression root = choice();
    if (next().text == ")" || next().text == "]")
      refuse("{} closes a bracket that was not opened", quote(written_));
    if (next().text == ",")
      refuse("{} has a comma outside any function; write decimals with a point", quote(written_));
    if (next().kind != Token::Kind::end) refuse_next();
    return {std::move(root), join(spelled_, ""), std::move(names_), std::move(vector_slots_),
            has_sum_};
  }

 private:
  const Token& next() const { return tokens_[place_]; }
  const Token& last() const { return tokens_[place_ - 1]; }

  void take(std::string_view as) {
    spelled_.emplace_back(as);
    ++place_;
  }

  bool accept(std::string_view symbol) {
    if (next().text != symbol) return false;
    take(symbol == "[" ? "(" : symbol == "]" ? ")" : symbol);
    return true;
  }

  [[noreturn]] void refuse_next() const {
    if (next().kind == Token::Kind::end)
      refuse("cannot read the formula {}: it ends too soon; complete it", quote(written_));
    if (next().kind == Token::Kind::symbol)
      refuse("cannot read the formula {}: '{}' is out of place; mend it there", quote(written_),
             next().text);
    refuse(
        "in {}, nothing stands between '{}' and '{}'; put * there for a product, or a comma for a "
        "list",
        quote(written_), last().text, next().text);
  }

  void close(std::string_view bracket) {
    if (next().kind == Token::Kind::end) refuse("{} lacks a closing bracket", quote(written_));
    if (!accept(bracket)) refuse_next();
  }

  Expression nested(Expression (Parser::*part)()) {
    if (++depth_ > limits::kNesting)
      refuse("the formula nests more than {} brackets; simplify it", limits::kNesting);
    Expression result = (this->*part)();
    --depth_;
    return result;
  }

  /// a ? b : c
  Expression choice() {
    Expression condition = chain(0);
    if (!accept("?")) return condition;
    Expression node{.kind = Expression::Kind::call, .function = find_function("where")};
    add_operand(node, std::move(condition));
    add_operand(node, nested(&Parser::choice));
    if (!accept(":")) refuse_next();
    add_operand(node, nested(&Parser::choice));
    return node;
  }

  Expression chain(int level) {
    const auto operand = [&] { return level == kProduct ? signed_power() : chain(level + 1); };
    Expression left = operand();
    for (bool first = true;; first = false) {
      if (level == kProduct && is_unwritten_product()) {
        check_product();
        spelled_.emplace_back("*");
        left = combined(std::move(left), Operator::times, operand());
        continue;
      }
      const auto* symbol = std::ranges::find(kSymbols, next().text, &Symbol::text);
      if (symbol == kSymbols.end() || symbol->level != level) return left;
      if (level == kComparison && !first)
        refuse("{} chains two comparisons; write a < x < b as a < x && x < b", quote(written_));
      take(symbol->text);
      left = combined(std::move(left), symbol->operation, operand());
    }
  }

  /// `30pi`, `2(x + 1)`, and with a space `c t`.
  bool is_unwritten_product() const {
    if (next().kind != Token::Kind::name && next().text != "(") return false;
    if (last().kind != Token::Kind::name || spelled_.back() == "pi") return true;
    return next().after_space && (!scope_.is_list || depth_ > 0 || is_mathematica_);
  }

  /// People read `1/2pi` and `e^2x` in two ways. Mathematica has one.
  void check_product() const {
    const std::size_t size = spelled_.size();
    const std::size_t sign = size >= 3 && spelled_[size - 2] == "-" ? 1 : 0;
    if (is_mathematica_ || size < 2 + sign || spelled_.back() == ")") return;
    const std::string& operation = spelled_[size - 2 - sign];
    if (operation != "/" && operation != "^") return;
    const std::string left = join(std::span(spelled_).last(2 + sign), "");
    refuse("'a{0}{1}' may mean '(a{0})*{1}' or 'a{2}({3}*{1})'; write the * and the brackets", left,
           next().kind == Token::Kind::name ? next().text : "(...)", operation, left.substr(1));
  }

  Expression signed_power() {
    if (accept("+")) return nested(&Parser::signed_power);
    if (accept("-"))
      return combined({.number = -1}, Operator::times, nested(&Parser::signed_power));
    Expression base = primary();
    const bool is_own_e = base.kind == Expression::Kind::name && last().text == "e";
    if (!accept("^")) return base;
    if (is_own_e && next().kind != Token::Kind::number)
      refuse(
          "in {}, 'e' may mean your parameter or 2.718...; rename the parameter, or write exp(...)",
          quote(written_));
    return combined(std::move(base), Operator::power, nested(&Parser::signed_power));
  }

  Expression primary() {
    if (next().kind == Token::Kind::number) {
      take(next().text);
      return {.number = parse_number(last().text).value_or(0)};
    }
    if (next().kind == Token::Kind::name) return named();
    if (!accept("(")) refuse_next();
    Expression inner = nested(&Parser::choice);
    close(")");
    return inner;
  }

  Expression named() {
    const std::string& word = next().text;
    const Token& after = tokens_[place_ + 1];
    const bool called = after.text == "(" || after.text == "[";
    const Function* function = find_function(word);
    if (const auto index = std::ranges::find(indices_, word, &Index::name);
        index != indices_.end()) {
      if (called && !after.after_space)
        refuse("'{0}' is not a function; write {0}*(...) for a product", word);
      take(word);
      return in_slot(Expression::Kind::name, index->slot);
    }
    const auto own = std::ranges::find(scope_.names, word, &Name::spelling);
    if (own != scope_.names.end() && own->is_vector && (function == nullptr || after.text != "("))
      return element(*own);
    if (function != nullptr && called)
      return function->name == "sum" && is_indexed_sum() ? indexed_sum() : call(*function);
    if (word == "e" && std::ranges::count(scope_.names, word, &Name::spelling) == 0)
      return constant("e", std::numbers::e);
    if (lower(word) == "pi") return constant("pi", std::numbers::pi);
    const Name* name = scope_.find(word);
    if (name == nullptr && word == "E") return constant("e", std::numbers::e);
    if (name == nullptr && function != nullptr) return power_of_call(*function);
    if (name == nullptr) refuse_name(word, called);
    if (name->is_vector) return element(*name);
    if (after.text == "[")
      refuse("'{0}' is one number; for a vector, draw it as in {0} = uniform(0, 1, 30)", word);
    if (called && !after.after_space)
      refuse("'{0}' is not a function; write {0}*(...) for a product", word);
    take(name->id);
    return in_slot(Expression::Kind::name, slot_of(name->id));
  }

  std::size_t slot_of(const std::string& id) {
    const auto slot = static_cast<std::size_t>(std::ranges::find(names_, id) - names_.begin());
    if (slot == names_.size()) names_.push_back(id);
    return slot;
  }

  static Expression in_slot(Expression::Kind kind, std::size_t slot) {
    return {.kind = kind, .slot = slot, .slots_used = Expression::bit(slot)};
  }

  /// a[j], or as in MATLAB a(j)
  Expression element(const Name& name) {
    take(name.id);
    if (next().text != "[" && next().text != "(")
      refuse("'{0}' is a vector; name one of its elements, as in {0}[1]", name.spelling);
    const std::string_view closing = next().text == "[" ? "]" : ")";
    take("[");
    Expression node =
        in_slot(Expression::Kind::element, vector_slots_.emplace_back(slot_of(name.id)));
    node.vector = name.spelling;
    add_operand(node, nested(&Parser::choice));
    close(closing);
    spelled_.back() = "]";
    return node;
  }

  /// Tells sum(j, first, last, term) from the sum of four values.
  bool is_indexed_sum() const {
    const auto inside = std::span(tokens_).subspan(place_ + 2);
    if (inside[0].kind != Token::Kind::name || inside[1].text != ",") return false;
    const std::string& index = inside[0].text;
    int depth = 0;
    int commas = 0;
    bool in_term = false;
    for (const Token& token : inside) {
      depth += static_cast<int>(token.text == "(" || token.text == "[") -
               static_cast<int>(token.text == ")" || token.text == "]");
      if (depth < 0) break;
      commas += static_cast<int>(depth == 0 && token.text == ",");
      in_term = in_term || (commas == 3 && token.text == index);
    }
    const bool is_taken = std::ranges::count(scope_.names, index, &Name::spelling) > 0 ||
                          std::ranges::count(indices_, index, &Index::name) > 0 || index == "e" ||
                          lower(index) == "pi";
    if (is_taken && commas == 3 && in_term && scope_.note)
      scope_.note(
          fmt::format("'{}' has a value, so sum(...) adds its four arguments; for a sum over an "
                      "index, give that another name",
                      index));
    const auto is_alike = [&](const Name& name) { return lower(name.spelling) == lower(index); };
    return commas == 3 && !is_taken && (in_term || std::ranges::none_of(scope_.names, is_alike));
  }

  Expression indexed_sum() {
    take("sum");
    const std::string_view closing = next().text == "[" ? "]" : ")";
    take("(");
    const Index index{next().text, names_.size()};
    take(index.name);
    names_.insert(names_.end(), 2, "");
    Expression node = in_slot(Expression::Kind::sum, index.slot);
    if (!indices_.empty()) node.outer = indices_.back().slot;
    for (int operand = 0; operand < 3; ++operand) {
      if (!accept(",")) refuse_next();
      if (operand == 2) indices_.push_back(index);
      add_operand(node, nested(&Parser::choice));
    }
    indices_.pop_back();
    close(closing);
    has_sum_ = true;
    return node;
  }

  Expression constant(std::string_view name, double value) {
    take(name);
    return {.number = value};
  }

  [[noreturn]] void refuse_name(const std::string& word, bool called) const {
    if (called && (word == "uniform" || word == "normal" || word == "integers"))
      refuse(
          "{0}(...) may stand once in the value of a parameter; write a = {0}(...) under "
          "[parameters], and use a",
          word);
    if (called) refuse("there is no function {}{}", quote(word), suggest(word, function_names()));
    std::string known = "pi";
    for (const Name& name : scope_.names) known += ", " + name.spelling;
    refuse("{} has no value here (known: {}); define it under [parameters]", quote(word), known);
  }

  /// sech^2(x)
  Expression power_of_call(const Function& function) {
    const auto rest = std::span(tokens_).subspan(place_ + 1);
    if (rest.size() < 4 || rest[0].text != "^" || rest[1].kind != Token::Kind::number ||
        rest[2].text != "(")
      refuse("'{0}' needs its argument in brackets, before any power: {0}(x)^2", function.name);
    place_ += 2;
    Expression base = call(function);
    spelled_.insert(spelled_.end(), {"^", rest[1].text});
    return combined(std::move(base), Operator::power,
                    {.number = parse_number(rest[1].text).value_or(0)});
  }

  Expression call(const Function& function) {
    take(function.name);
    const std::string_view closing = next().text == "[" ? "]" : ")";
    take("(");
    Expression node{.kind = Expression::Kind::call, .function = &function};
    do {
      add_operand(node, nested(&Parser::choice));
    } while (accept(","));
    close(closing);
    if (node.operands.size() < function.least || node.operands.size() > function.most)
      refuse("in {}, {} has {}; give it {}, and write decimals with a point", quote(written_),
             function.name, counted(node.operands.size(), "argument"), function.least);
    return node;
  }

  std::string_view written_;
  const Scope& scope_;
  std::vector<Token> tokens_;
  std::size_t place_ = 0;
  int depth_ = 0;
  bool is_mathematica_ = false;
  std::vector<std::string> spelled_, names_;
  struct Index {
    std::string name;
    std::size_t slot;
  };
  std::vector<Index> indices_;  ///< of the sums that are open
  std::vector<std::size_t> vector_slots_;
  bool has_sum_ = false;
};

}  // namespace

Parsed parse_formula(std::string_view text, const Scope& scope) {
  return Parser(text, scope).parse();
}

}  // namespace gkdv
