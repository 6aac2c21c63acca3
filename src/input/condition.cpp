#include "input/expression.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <vector>

#include "input/text.hpp"

namespace gkdv {

bool is_condition(const Expression& expression) {
  if (expression.kind != Expression::Kind::chain) return false;
  for (std::size_t i = expression.operators.size(); i-- > 0;) {
    if (expression.operators[i] >= Operator::less) return true;
    if (expression.operators[i] != Operator::times || !is_condition(expression.operands[i + 1]))
      return false;
  }
  return is_condition(expression.operands[0]);
}

double margin_of(const Expression& condition, std::span<double> values) {
  const auto of_truth = [](double value) { return value != 0 ? 1.0 : -1.0; };
  if (condition.kind != Expression::Kind::chain) return of_truth(evaluate(condition, values));
  double left = evaluate(condition.operands[0], values);
  double margin = margin_of(condition.operands[0], values);
  for (std::size_t i = 1; i < condition.operands.size(); ++i) {
    const Operator operation = condition.operators[i - 1];
    const Expression& operand = condition.operands[i];
    const double right = evaluate(operand, values);
    const double gap = left - right;
    left = combine(left, operation, right);
    switch (operation) {
      case Operator::less:
      case Operator::at_most:
        margin = -gap;
        break;
      case Operator::more:
      case Operator::at_least:
        margin = gap;
        break;
      case Operator::both:
        margin = std::fmin(margin, margin_of(operand, values));
        break;
      case Operator::either:
        margin = std::fmax(margin, margin_of(operand, values));
        break;
      default:
        margin = of_truth(left);
    }
  }
  return margin;
}

std::vector<Expression> comparisons_in(const Expression& condition) {
  std::vector<Expression> found;
  if (condition.kind == Expression::Kind::sum) return found;
  for (const Expression& operand : condition.operands)
    std::ranges::move(comparisons_in(operand), std::back_inserter(found));
  for (std::size_t i = 0; i < condition.operators.size(); ++i) {
    if (!compares(condition.operators[i])) continue;
    // A chain is applied from the left.
    Expression& so_far = found.emplace_back(condition);
    so_far.operators.resize(i + 1);
    so_far.operands.resize(i + 2);
  }
  return found;
}

bool may_switch(const Expression& expression, std::uint64_t slots) {
  if ((expression.slots_used & slots) == 0) return false;
  if (expression.function != nullptr &&
      has_word("abs floor ceil round rint sign unitstep heaviside atan2 mod where min max",
               expression.function->name))
    return true;
  std::uint64_t so_far = 0;
  for (std::size_t i = 0; i < expression.operands.size(); ++i) {
    so_far |= expression.operands[i].slots_used;
    const bool is_truth =
        i > 0 && !expression.operators.empty() && expression.operators[i - 1] >= Operator::less;
    if ((is_truth && (so_far & slots) != 0) || may_switch(expression.operands[i], slots))
      return true;
  }
  return false;
}

}  // namespace gkdv
