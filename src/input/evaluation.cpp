#include "input/expression.hpp"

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
  BlockEvaluation(std::span<double> values, std::size_t slot, std::span<const double> points)
      : values_(values), slot_(slot), points_(points) {}

  void fill(const Expression& node, std::span<double> out) const {
    if (!node.may_use(slot_) || (node.kind == Kind::name && node.slot != slot_)) {
      std::ranges::fill(out, evaluate(node, values_));
    } else if (node.kind == Kind::name) {
      std::ranges::copy(points_, out.begin());
    } else if (node.kind == Kind::chain) {
      fill(node.operands[0], out);
      for (std::size_t i = 1; i < node.operands.size(); ++i)
        apply(node.operators[i - 1], node.operands[i], out);
    } else if (node.function->of_one != nullptr) {
      fill(node.operands[0], out);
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
};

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

double evaluate(const Expression& expression, std::span<double> values) {
  if (expression.kind == Kind::number) return expression.number;
  if (expression.kind == Kind::name) return values[expression.slot];
  if (expression.kind == Kind::call) return call(expression, values);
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
