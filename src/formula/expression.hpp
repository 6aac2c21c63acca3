#pragma once

// A formula as a tree. Use it through `Formula`.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "formula/functions.hpp"
#include "formula/scope.hpp"

namespace gkdv {

enum class Operator {
  plus,
  minus,
  times,
  over,
  power,
  less,
  at_most,
  more,
  at_least,
  equal,
  unequal,
  both,
  either
};

inline bool compares(Operator operation) {
  return operation >= Operator::less && operation < Operator::both;
}

class SolitonCall;

struct Expression {
  /// An element has its index as operand. A sum has its first and last index, and its term.
  enum class Kind { number, name, call, chain, element, sum };
  Kind kind = Kind::number;
  double number = 0;
  std::size_t slot = 0;              ///< of a name, a vector or a sum's index, in `Parsed::names`
  std::string vector;                ///< its name, for messages
  std::optional<std::size_t> outer;  ///< of a sum: the slot of the sum around it
  const Function* function = nullptr;
  std::vector<Expression> operands;
  /// Of a chain: between its operands, applied from the left. Long sums thus make no deep tree.
  std::vector<Operator> operators;
  std::uint64_t slots_used = 0;
  std::shared_ptr<const SolitonCall>
      soliton;  ///< of a call of `soliton`, once the formula is bound

  /// Late slots share a bit, so they may be reported as used when they are not.
  static std::uint64_t bit(std::size_t slot) {
    return std::uint64_t{1} << std::min<std::size_t>(slot, 63);
  }
  bool may_use(std::size_t its_slot) const { return (slots_used & bit(its_slot)) != 0; }
  void add_operand(Expression operand) {
    slots_used |= operand.slots_used;
    operands.push_back(std::move(operand));
  }
};

inline Expression in_slot(Expression::Kind kind, std::size_t slot) {
  return {.kind = kind, .slot = slot, .slots_used = Expression::bit(slot)};
}

/// A chain of just these two.
inline Expression binary(Expression left, Operator operation, Expression right) {
  Expression chain{.kind = Expression::Kind::chain, .operators = {operation}};
  chain.add_operand(std::move(left));
  chain.add_operand(std::move(right));
  return chain;
}

struct Parsed {
  Expression root;
  std::string text;
  std::vector<std::string> names;  ///< a sum's index has an empty one
  std::vector<std::size_t> vector_slots;
  bool has_sum = false;
  bool has_soliton = false;

  /// If it lacks the name, this one of the spare slots that follow the names'.
  std::size_t slot_of(std::string_view name, std::size_t spare = 0) const {
    const auto slot = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    return slot < names.size() ? slot : slot + spare;
  }
};

/// Throws InputError.
Parsed parse_formula(std::string_view text, const Scope& scope);

/// `values` are by slot. A vector's is the place in `values` of its size, which its elements
/// follow. Throws InputError for an index that is out of range.
double evaluate(const Expression& expression, std::span<double> values);

/// About how far rounding may move that value.
double rounding_of(const Expression& expression, std::span<double> values);

double combine(double left, Operator operation, double right);

/// A slot's value at each of many points.
struct Varying {
  std::size_t slot = 0;
  std::span<const double> points;
};

/// The same for many points. What does not vary is worked out once for hundreds.
void evaluate(const Expression& expression, std::span<double> values,
              std::span<const Varying> varying, std::span<double> results);

/// Whether a window, a narrow weight or a level set may lie between these points, which are in
/// order and resolve what varies.
bool may_hide_features(const Expression& expression, std::span<double> values,
                       std::span<const Varying> varying);

/// Whether it is made of comparisons, so that it is true or false.
bool is_condition(const Expression& expression);
/// How far a condition is from changing: for a > b it is a - b, so negative where it is false.
double margin_of(const Expression& condition, std::span<double> values);
/// At any depth, but not within a sum.
std::vector<Expression> comparisons_in(const Expression& whole);
/// Formulas that change their sign where it switches: at a comparison, a step, a min or a max, and
/// where all the conditions of a product come to hold. Not within a sum.
std::vector<Expression> margins_in(const Expression& whole);
/// Its largest parts that use this slot, and none of the `others`, which are given as their bits.
std::vector<Expression> parts_in(const Expression& expression, std::size_t slot,
                                 std::uint64_t others);

/// Whether it passes between smooth pieces as these slots change. They are given as their bits.
bool may_switch(const Expression& expression, std::uint64_t slots);
/// Its degree, if it is written as a polynomial in these slots, whose powers use none of the
/// `others`.
std::optional<int> degree_of(const Expression& expression, std::span<double> values,
                             std::uint64_t slots, std::uint64_t others);

/// Roughly, what each value in one slot costs, in additions. Throws InputError as `evaluate` does.
double count_operations(const Expression& expression, std::span<double> values, std::size_t slot);

/// Calls `add_term` once for each value of a sum's index, which it sets in `values`.
void for_each_term(const Expression& sum, std::span<double> values,
                   const std::function<void()>& add_term);

/// The coefficients by rising power of v - values[slot], if it is written as a polynomial in the
/// variable v of that slot.
std::optional<std::vector<double>> expand_polynomial(const Expression& expression,
                                                     std::span<double> values, std::size_t slot);

}  // namespace gkdv
