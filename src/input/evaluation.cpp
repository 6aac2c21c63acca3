#include "input/expression.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "input/vector_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace gkdv {
namespace {

using Kind = Expression::Kind;
constexpr std::size_t kBlock = 256;
constexpr std::size_t kFewArguments = 4;

double power(double base, double exponent) {
  if (exponent == 2) return base * base;
  if (exponent == 3) return base * base * base;
  if (exponent == 4) return base * base * base * base;
  return std::pow(base, exponent);
}

/// Calls `use` with the operation, so that a loop in it is compiled once for each.
template <class Use>
auto with_operation(Operator operation, const Use& use) {
  switch (operation) {
    case Operator::plus:
      return use(std::plus());
    case Operator::minus:
      return use(std::minus());
    case Operator::times:
      return use(std::multiplies());
    case Operator::over:
      return use(std::divides());
    case Operator::less:
      return use(std::less());
    case Operator::at_most:
      return use(std::less_equal());
    case Operator::more:
      return use(std::greater());
    case Operator::at_least:
      return use(std::greater_equal());
    case Operator::equal:
      return use(std::equal_to());
    case Operator::unequal:
      return use(std::not_equal_to());
    case Operator::both:
      return use([](double a, double b) { return a != 0 && b != 0; });
    case Operator::either:
      return use([](double a, double b) { return a != 0 || b != 0; });
    default:
      return use([](double a, double b) { return power(a, b); });
  }
}

class BlockEvaluation {
 public:
  BlockEvaluation(std::span<double> values, std::size_t slot, std::span<const double> points,
                  bool in_sum = false)
      : values_(values), slot_(slot), points_(points), in_sum_(in_sum) {}

  void fill(const Expression& node, std::span<double> out) const {
    if (!node.may_use(slot_) || (node.kind == Kind::name && node.slot != slot_)) {
      std::ranges::fill(out, evaluate(node, values_));
    } else if (node.kind == Kind::name) {
      std::ranges::copy(points_, out.begin());
    } else if (node.kind == Kind::chain) {
      fill(node.operands[0], out);
      for (std::size_t i = 1; i < node.operands.size(); ++i)
        apply(node.operators[i - 1], node.operands[i], out);
    } else if (node.kind == Kind::sum && !node.operands[0].may_use(slot_) &&
               !node.operands[1].may_use(slot_)) {
      std::ranges::fill(out, 0);
      const BlockEvaluation inner(values_, slot_, points_, true);
      const auto add_term = [&] { inner.apply(Operator::plus, node.operands[2], out); };
      for_each_term(node, values_, std::cref(add_term));  // a copy would allocate
    } else if (node.kind == Kind::call && node.function->of_one != nullptr) {
      fill(node.operands[0], out);
      if (in_sum_ && apply_to_all(node.function->name, out)) return;
      for (double& value : out) value = node.function->of_one(value);
    } else {
      for (std::size_t i = 0; i < out.size(); ++i) {
        values_[slot_] = points_[i];
        out[i] = evaluate(node, values_);
      }
    }
  }

 private:
  void apply(Operator operation, const Expression& right, std::span<double> left) const {
    if (!right.may_use(slot_)) {
      const double value = evaluate(right, values_);
      if (operation == Operator::power && value == 2) {
        for (double& result : left) result *= result;
        return;
      }
      return with_operation(operation, [&](const auto& combine) {
        for (double& result : left) result = static_cast<double>(combine(result, value));
      });
    }
    std::array<double, kBlock> values;
    fill(right, std::span(values).first(left.size()));
    with_operation(operation, [&](const auto& combine) {
      for (std::size_t i = 0; i < left.size(); ++i)
        left[i] = static_cast<double>(combine(left[i], values[i]));
    });
  }

  std::span<double> values_;
  std::size_t slot_;
  std::span<const double> points_;
  bool in_sum_;
};

double element(const Expression& node, std::span<double> values) {
  const auto start = static_cast<std::size_t>(values[node.slot]);
  const double index = evaluate(node.operands[0], values);
  if (!(index >= 1 && index <= values[start]) || index != std::floor(index))
    refuse("there is no {0}[{1}]; {0} has the elements {0}[1] to {0}[{2}]", node.vector, index,
           values[start]);
  return values[start + static_cast<std::size_t>(index)];
}

double call(const Expression& node, std::span<double> values) {
  if (node.function->of_one != nullptr)
    return node.function->of_one(evaluate(node.operands[0], values));
  const std::size_t count = node.operands.size();
  std::array<double, kFewArguments> few{};
  std::vector<double> many(count > kFewArguments ? count : 0);
  const std::span<double> arguments = many.empty() ? std::span<double>(few).first(count) : many;
  for (std::size_t i = 0; i < count; ++i) arguments[i] = evaluate(node.operands[i], values);
  return node.function->of_many(arguments);
}

}  // namespace

double count_operations(const Expression& expression, std::span<double> values, std::size_t slot) {
  constexpr double of_function = 8;
  if (!expression.may_use(slot)) return 0;
  if (expression.kind == Kind::sum) {
    const double first = evaluate(expression.operands[0], values);
    const double last = evaluate(expression.operands[1], values);
    values[expression.slot] = std::floor((first + last) / 2);  // for the ends of an inner sum
    return std::fmax(last - first + 1, 0) *
           (1 + count_operations(expression.operands[2], values, slot));
  }
  double count = expression.kind == Kind::call ? of_function
                                               : static_cast<double>(expression.operators.size());
  for (const Expression& operand : expression.operands)
    count += count_operations(operand, values, slot);
  return count;
}

void for_each_term(const Expression& sum, std::span<double> values,
                   const std::function<void()>& add_term) {
  const double first = evaluate(sum.operands[0], values);
  const double last = evaluate(sum.operands[1], values);
  if (!(std::abs(first) < 1e15) || first != std::floor(first) || last != std::floor(last))
    refuse("a sum runs from {} to {}; give two whole numbers", first, last);
  // The slot after the index counts the terms of this sum and those around it.
  const double terms = (sum.outer ? values[*sum.outer + 1] : 1) * (last - first + 1);
  if (terms > limits::kTerms)
    refuse("a sum has {} terms, and the limit is {}; give the data as a file", terms,
           limits::kTerms);
  values[sum.slot + 1] = terms;
  for (values[sum.slot] = first; values[sum.slot] <= last; ++values[sum.slot]) add_term();
}

double evaluate(const Expression& expression, std::span<double> values) {
  if (expression.kind == Kind::number) return expression.number;
  if (expression.kind == Kind::name) return values[expression.slot];
  if (expression.kind == Kind::call) return call(expression, values);
  if (expression.kind == Kind::element) return element(expression, values);
  if (expression.kind == Kind::sum) {
    double total = 0;
    for_each_term(expression, values, [&] { total += evaluate(expression.operands[2], values); });
    return total;
  }
  double left = evaluate(expression.operands[0], values);
  for (std::size_t i = 1; i < expression.operands.size(); ++i) {
    const double right = evaluate(expression.operands[i], values);
    left = with_operation(expression.operators[i - 1], [&](const auto& combine) {
      return static_cast<double>(combine(left, right));
    });
  }
  return left;
}

void evaluate(const Expression& expression, std::span<double> values, std::size_t slot,
              std::span<const double> points, std::span<double> results) {
  for (std::size_t first = 0; first < points.size(); first += kBlock) {
    const std::size_t count = std::min(kBlock, points.size() - first);
    BlockEvaluation(values, slot, points.subspan(first, count))
        .fill(expression, results.subspan(first, count));
  }
}

}  // namespace gkdv
