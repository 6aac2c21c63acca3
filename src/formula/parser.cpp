#include "formula/expression.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "formula/breather_call.hpp"
#include "formula/foreign_calls.hpp"
#include "formula/formula_tokens.hpp"

namespace gkdv {
namespace {

struct Symbol {
  std::string_view text;
  Operator operation;
  int level;  ///< the highest binds tightest
};

constexpr int kComparison = 4;
constexpr int kProduct = 6;
// As in MATLAB. What NumPy reads otherwise, `x > 0 & x < 1`, is an error there.
// clang-format off
constexpr std::array<Symbol, 14> kSymbols{{
    {"||", Operator::either, 0}, {"&&", Operator::both, 1},
    {"|", Operator::either, 2}, {"&", Operator::both, 3},
    {"<", Operator::less, 4}, {"<=", Operator::at_most, 4}, {">", Operator::more, 4},
    {">=", Operator::at_least, 4}, {"==", Operator::equal, 4}, {"!=", Operator::unequal, 4},
    {"+", Operator::plus, 5}, {"-", Operator::minus, 5},
    {"*", Operator::times, 6}, {"/", Operator::over, 6},
}};
// clang-format on

std::string_view spelling_of(Operator operation) {
  return std::ranges::find(kSymbols, operation, &Symbol::operation)->text;
}

Expression combined(Expression left, Operator operation, Expression right) {
  if (left.kind != Expression::Kind::chain)
    return binary(std::move(left), operation, std::move(right));
  left.operators.push_back(operation);
  left.add_operand(std::move(right));
  return left;
}

/// Recursive descent. It writes the formula's one spelling as it goes.
class Parser {
 public:
  Parser(std::string_view text, const Scope& scope)
      : written_(text), scope_(scope), tokens_(tokenize(text)) {
    for (std::size_t i = 0; i + 1 < tokens_.size(); ++i) {
      has_module_ |= tokens_[i].has_module() && !tokens_[i].written.starts_with("math.");
      has_square_call_ |= tokens_[i + 1].text == "[" && !scope.has(tokens_[i].text) &&
                          find_function(tokens_[i].text) != nullptr;
    }
    translate_calls(tokens_, scope);
  }

  Parsed parse() && {
    Expression root = choice();
    if (next().text == ")" || next().text == "]")
      refuse("{} closes a bracket that was not opened", quote(written_));
    if (next().text == ",")
      refuse("{} has a comma outside any function; write decimals with a point", quote(written_));
    if (next().kind != Token::Kind::end) refuse_next();
    return {std::move(root),          join(spelled_, ""), std::move(names_),
            std::move(vector_slots_), has_sum_,           has_soliton_};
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

  /// Takes either kind of bracket, and returns the one that closes it.
  std::string_view open(std::string_view as) {
    take(as);
    return last().text == "[" ? "]" : ")";
  }

  void close(std::string_view bracket) {
    if (next().kind == Token::Kind::end) refuse("{} lacks a closing bracket", quote(written_));
    if (!accept(bracket)) refuse_next();
  }

  template <class Part>
  Expression nested(const Part& part) {
    if (++depth_ > limits::kNesting)
      refuse("the formula nests more than {} brackets; simplify it", limits::kNesting);
    Expression result = std::invoke(part, *this);
    --depth_;
    return result;
  }

  /// Puts brackets around what has been spelled since `start`.
  void bracket_from(std::size_t start) {
    spelled_.emplace(spelled_.begin() + static_cast<std::ptrdiff_t>(start), "(");
    spelled_.emplace_back(")");
  }

  /// Whether the user has given the word a meaning.
  bool is_taken(std::string_view word) const {
    return scope_.has(word) || std::ranges::count(indices_, word, &Index::name) > 0;
  }

  /// a ? b : c
  Expression choice() {
    Expression condition = chain(0);
    if (!accept("?")) return condition;
    Expression node{.kind = Expression::Kind::call, .function = find_function("where")};
    node.add_operand(std::move(condition));
    node.add_operand(nested(&Parser::choice));
    if (!accept(":")) refuse_next();
    node.add_operand(nested(&Parser::choice));
    return node;
  }

  const Symbol* next_symbol(int level) const {
    const auto* symbol = std::ranges::find(kSymbols, next().text, &Symbol::text);
    return symbol != kSymbols.end() && symbol->level == level ? symbol : nullptr;
  }

  Expression chain(int level) {
    if (level > kProduct) return with_sign(&Parser::power);
    if (level == kComparison) return comparison();
    const std::size_t start = spelled_.size();
    const bool follows_and = place_ > 0 && last().text == "&&";
    Expression left = chain(level + 1);
    while (true) {
      if (level == kProduct && is_unwritten_product()) {
        check_product();
        spelled_.emplace_back("*");
        left = combined(std::move(left), Operator::times, chain(level + 1));
        continue;
      }
      const Symbol* symbol = next_symbol(level);
      if (symbol == nullptr) return left;
      take(spelling_of(symbol->operation));
      Expression right = chain(level + 1);
      check_conditions(*symbol, left, right);
      left = combined(std::move(left), symbol->operation, std::move(right));
      // It is spelled ||, which binds more loosely than what was written.
      if (symbol->text == "|" && (follows_and || next().text == "&&")) bracket_from(start);
    }
  }

  /// NumPy's & and | act on the bits of numbers, and its sum of two conditions is never 2.
  void check_conditions(const Symbol& symbol, const Expression& left,
                        const Expression& right) const {
    const bool is_bitwise = symbol.text == "&" || symbol.text == "|";
    if (!is_bitwise && (symbol.text != "+" || !has_module_)) return;
    const bool are_conditions = is_condition(left) && is_condition(right);
    if (is_bitwise && !are_conditions)
      refuse(
          "in {0}, {1} acts on the bits of numbers, as in NumPy, or on their truth; write {1}{1} "
          "for that",
          quote(written_), symbol.text);
    if (!is_bitwise && are_conditions)
      refuse(
          "in {}, the sum of two true conditions is 1 in NumPy, and 2 elsewhere; write | for the "
          "first, or 1*(...) + 1*(...)",
          quote(written_));
  }

  /// `a < x < b` is a range.
  Expression comparison() {
    Expression left = chain(kComparison + 1);
    const Symbol* symbol = next_symbol(kComparison);
    if (symbol == nullptr) return left;
    take(symbol->text);
    const std::size_t middle_start = spelled_.size();
    Expression middle = chain(kComparison + 1);
    const Symbol* second = next_symbol(kComparison);
    if (second == nullptr) return combined(std::move(left), symbol->operation, std::move(middle));

    const std::string middle_text = join(std::span(spelled_).subspan(middle_start), "");
    check_written_out(middle_text.size());
    spelled_.push_back("&&" + middle_text);
    take(second->text);
    Expression upper = combined(middle, second->operation, chain(kComparison + 1));
    const bool is_range =
        symbol->text[0] == second->text[0] && symbol->text.find_first_of("<>") == 0;
    if (!is_range || next_symbol(kComparison) != nullptr)
      refuse("{} chains comparisons that are no range; write each, with && between them",
             quote(written_));
    return combined(combined(std::move(left), symbol->operation, std::move(middle)), Operator::both,
                    std::move(upper));
  }

  /// `30pi`, `2(x + 1)`, and with a space `c t`.
  bool is_unwritten_product() const {
    const bool is_factor = next().kind == Token::Kind::name || next().text == "(";
    if (has_square_call_)
      return is_factor || (next().kind == Token::Kind::number && next().after_space);
    if (!is_factor) return false;
    if (last().kind != Token::Kind::name || spelled_.back() == "pi") return true;
    return next().after_space && (!scope_.is_list || depth_ > 0);
  }

  /// People read `1/2pi` and `e^2x` in two ways. Mathematica has one.
  void check_product() const {
    const std::size_t size = spelled_.size();
    const std::size_t sign = size >= 3 && spelled_[size - 2] == "-" ? 1 : 0;
    const bool is_mathematica = has_square_call_ || (next().written == "Pi" && next().after_space);
    if (is_mathematica || size < 2 + sign || spelled_.back() == ")") return;
    const std::string& operation = spelled_[size - 2 - sign];
    if (operation != "/" && operation != "^") return;
    const std::string left = join(std::span(spelled_).last(2 + sign), "");
    refuse("'a{0}{1}' may mean '(a{0})*{1}' or 'a{2}({3}*{1})'; write the * and the brackets", left,
           next().kind == Token::Kind::name ? next().text : "(...)", operation, left.substr(1));
  }

  Expression with_sign(Expression (Parser::*part)()) {
    const auto rest = [part](Parser& parser) { return parser.with_sign(part); };
    if (accept("+")) return nested(rest);
    if (accept("-")) return combined({.number = -1}, Operator::times, nested(rest));
    return (this->*part)();
  }

  Expression power() {
    const std::size_t start = spelled_.size();
    Expression base = transposed();
    return powers_of(std::move(base), start);
  }

  /// `start` is where the base is spelled.
  Expression powers_of(Expression base, std::size_t start) {
    if (next().text != "^") return base;
    const bool is_number = base.kind != Expression::Kind::name;
    const bool is_e = spelled_.back() == "e" || spelled_.back() == "exp(1)";
    take("^");
    if (is_e && !is_number && next().kind != Token::Kind::number)
      refuse(
          "in {}, 'e' may mean your parameter or 2.718...; rename the parameter, or write exp(...)",
          quote(written_));
    if (last().written != ".^") {
      // MATLAB has no e, so e^-x^2 has one reading.
      const auto part =
          scope_.is_stored || (is_e && is_number) ? &Parser::power : &Parser::unclear_exponent;
      return combined(std::move(base), Operator::power,
                      nested([part](Parser& parser) { return parser.with_sign(part); }));
    }
    base = combined(std::move(base), Operator::power, with_sign(&Parser::transposed));
    while (next().text == "^") {
      bracket_from(start);
      take("^");
      // With a sign here, MATLAB's own manual asks for brackets.
      if (last().written != ".^" || next().text == "-" || next().text == "+") refuse_powers();
      base = combined(std::move(base), Operator::power, transposed());
    }
    return base;
  }

  Expression unclear_exponent() {
    const std::size_t start = spelled_.size();
    Expression base = transposed();
    if (next().text == "^" && next().written != "**") refuse_powers();
    return powers_of(std::move(base), start);
  }

  [[noreturn]] void refuse_powers() const {
    refuse("in {}, a^b^c may mean (a^b)^c, as in MATLAB, or a^(b^c); write the brackets",
           quote(written_));
  }

  /// MATLAB's transpose changes no value.
  Expression transposed() {
    Expression value = primary();
    for (; next().text == "'"; ++place_) {
      if (!scope_.is_list && next().written != ".'" && last().text != "x")
        refuse(
            "in {}, ' may mean a derivative or MATLAB's transpose; write the derivative out, or "
            "remove it",
            quote(written_));
    }
    return value;
  }

  Expression primary() {
    if (next().kind == Token::Kind::number) {
      if (const std::size_t d = next().written.find_first_of("dD");
          d != std::string::npos && scope_.has(next().written.substr(d, 1)))
        refuse("'{0}' may mean the number {1}, or have your parameter in it; write {1}, or the *",
               next().written, next().text);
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
    const bool called = after.depth_change() > 0;
    const Function* function = find_function(word);
    if (const auto index =
            std::ranges::find(indices_.rbegin(), indices_.rend(), word, &Index::name);
        index != indices_.rend() && !next().has_module() && (function == nullptr || !called))
      return number_named(word, index->slot);
    const auto own = std::ranges::find(scope_.names, word, &Name::spelling);
    if (own != scope_.names.end() && own->is_vector && (function == nullptr || after.text != "("))
      return element(*own);
    if (function != nullptr && called)
      return function->name == "sum" && is_indexed_sum() ? indexed_sum() : call(*function);
    if (auto value = built_in_constant()) return std::move(*value);
    if (next().has_module()) {
      if (called) refuse_function(word);
      refuse("{} has no value here; write it as a number", quote(next().written));
    }
    if (called && scope_.has_solitons && lower(word) == kSolitonFunction.name) return soliton();
    if (called && scope_.has_breathers && lower(word) == kBreatherFunction.name &&
        !scope_.has(word))
      return breather();
    const Name* name = scope_.find(word);
    if (name == nullptr && function != nullptr) return power_of_call(*function);
    if (name == nullptr) scope_.refuse_name(word, called && !after.after_space);
    if (name->is_vector) return element(*name);
    if (after.text == "[")
      refuse(
          "'{0}' is one number; a list is swept, so for a vector write {0} = vector(0.6, 0.4), or "
          "draw it as in {0} = uniform(0, 1, 30)",
          word);
    return number_named(name->id, slot_of(name->id));
  }

  /// pi or e, unless the user has the very name.
  std::optional<Expression> built_in_constant() {
    const std::string& word = next().text;
    if (scope_.has(word) && !next().has_module()) return std::nullopt;
    if (lower(word) == "pi") return constant(is_taken("pi") ? "acos(-1)" : "pi", std::numbers::pi);
    if (word == "E" && scope_.has("e") && tokens_[place_ + 1].text != "^")
      refuse("'E' may mean your parameter e or 2.718...; write e or exp(1)");
    if (lower(word) != "e") return std::nullopt;
    return constant(is_taken("e") ? "exp(1)" : "e", std::numbers::e);
  }

  Expression number_named(const std::string& id, std::size_t slot) {
    take(id);
    if (next().depth_change() > 0 && !next().after_space && !has_square_call_)
      refuse("'{0}' is not a function; write {0}*(...) for a product", last().text);
    return in_slot(Expression::Kind::name, slot);
  }

  std::size_t slot_of(const std::string& id) {
    const auto slot = static_cast<std::size_t>(std::ranges::find(names_, id) - names_.begin());
    if (slot == names_.size()) names_.push_back(id);
    return slot;
  }

  /// a[j], or as in MATLAB a(j)
  Expression element(const Name& name) {
    take(name.id);
    if (next().text != "[" && next().text != "(")
      refuse("'{0}' is a vector; name one of its elements, as in {0}[1]", name.spelling);
    const std::string_view closing = open("[");
    Expression node =
        in_slot(Expression::Kind::element, vector_slots_.emplace_back(slot_of(name.id)));
    node.vector = name.spelling;
    node.add_operand(nested(&Parser::choice));
    close(closing);
    spelled_.back() = "]";
    return node;
  }

  /// Tells sum(j, first, last, term) from the sum of four values. In its term, the index hides
  /// whatever else has its name.
  bool is_indexed_sum() const {
    const auto call = call_at(std::span(tokens_).subspan(place_));
    if (!call || !is_sum_over_index(*call)) return false;
    const std::string& index = call->arguments[0][0].text;
    const auto is_alike = [&](const Name& name) { return lower(name.spelling) == lower(index); };
    if (std::ranges::count(call->arguments[3], index, &Token::text) == 0 &&
        (is_taken(index) || std::ranges::any_of(scope_.names, is_alike)))
      refuse("sum({0}, ...) may be a sum over {0}, or that of four values; write those with +",
             index);
    return true;
  }

  Expression indexed_sum() {
    take("sum");
    const std::string_view closing = open("(");
    const Index index{next().text, names_.size()};
    take(index.name);
    names_.insert(names_.end(), 2, "");
    Expression node = in_slot(Expression::Kind::sum, index.slot);
    if (!indices_.empty()) node.outer = indices_.back().slot;
    for (int operand = 0; operand < 3; ++operand) {
      if (!accept(",")) refuse_next();
      if (operand == 2) indices_.push_back(index);
      node.add_operand(nested(&Parser::choice));
    }
    indices_.pop_back();
    close(closing);
    has_sum_ = true;
    return node;
  }

  Expression soliton() {
    Expression node = call(kSolitonFunction);
    for (std::size_t slot = 0; slot < names_.size(); ++slot) {
      if (node.operands[0].may_use(slot) && std::ranges::count(scope_.variables, names_[slot]) > 0)
        refuse(
            "in {}, the speed of a soliton depends on {}; write soliton(c, x), with the speed "
            "first",
            quote(written_), names_[slot]);
    }
    has_soliton_ = true;
    return node;
  }

  Expression breather() {
    // Each argument is written out several times.
    if (std::exchange(is_in_breather_, true))
      refuse("in {}, a breather stands within another; write them side by side", quote(written_));
    const Expression node = call(kBreatherFunction);
    is_in_breather_ = false;
    const auto x = static_cast<std::size_t>(std::ranges::find(names_, "x") - names_.begin());
    return write_out_breather(node.operands, x,
                              [this](const std::string& id) { return slot_of(id); });
  }

  Expression constant(std::string_view name, double value) {
    take(name);
    return {.number = value};
  }

  /// sech^2(x)
  Expression power_of_call(const Function& function) {
    const auto rest = std::span(tokens_).subspan(place_ + 1);
    if (rest.size() < 4 || rest[0].text != "^" || rest[1].kind != Token::Kind::number ||
        rest[2].text != "(")
      refuse("'{0}' needs its argument in brackets, before any power: {0}(x)^2", function.name);
    if (function.takes_any_number())
      refuse("write the power of {0} after its arguments: {0}(...)^2", function.name);
    place_ += 2;
    Expression base = call(function);
    spelled_.insert(spelled_.end(), {"^", rest[1].text});
    if (next().text == "^") refuse_powers();
    return combined(std::move(base), Operator::power,
                    {.number = parse_number(rest[1].text).value_or(0)});
  }

  Expression call(const Function& function) {
    take(function.name);
    const std::string_view closing = open("(");
    Expression node{.kind = Expression::Kind::call, .function = &function};
    do {
      node.add_operand(nested(&Parser::choice));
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
  // These two decide what is refused, and never what a formula means.
  bool has_module_ = false;       ///< as in `np.cos(x)`
  bool has_square_call_ = false;  ///< as in `Cos[x]`
  std::size_t place_ = 0;
  int depth_ = 0;
  std::vector<std::string> spelled_, names_;
  struct Index {
    std::string name;
    std::size_t slot;
  };
  std::vector<Index> indices_;  ///< of the sums that are open
  std::vector<std::size_t> vector_slots_;
  bool has_sum_ = false;
  bool has_soliton_ = false;
  bool is_in_breather_ = false;
};

}  // namespace

Parsed parse_formula(std::string_view text, const Scope& scope) {
  return Parser(text, scope).parse();
}

}  // namespace gkdv
