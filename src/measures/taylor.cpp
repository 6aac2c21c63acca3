#include "measures/taylor.hpp"

#include <array>
#include <cstddef>
#include <limits>
#include <span>

#include "base/bisection.hpp"

namespace gkdv {
namespace {

constexpr auto kInverseFactorials = [] {
  std::array<double, Taylor::kTerms> inverses{1};
  for (std::size_t i = 1; i < inverses.size(); ++i)
    inverses[i] = inverses[i - 1] / static_cast<double>(i);
  return inverses;
}();

}  // namespace

double Taylor::at(double x, std::size_t order) const {
  double sum = 0;
  for (std::size_t i = kTerms; i-- > order;)
    sum = derivatives[i] * kInverseFactorials[i - order] + sum * x;
  return sum;
}

void Taylor::about_zero(double h, std::size_t order, std::span<double> values) const {
  const double middle = static_cast<double>(values.size() - 1) / 2;
  for (std::size_t j = 0; j < values.size(); ++j)
    values[j] = at((static_cast<double>(j) - middle) * h, order);
}

/// By Rolle's theorem, the roots of the next derivative separate them.
Taylor::Roots Taylor::roots(std::size_t order, double reach) const {
  const auto value = [&](double x) { return at(x, order); };
  const double rounding = 4 * std::numeric_limits<double>::epsilon() * reach;
  Roots ends = order < kMostRoots ? roots(order + 1, reach) : Roots();
  ends.push_back(reach);
  Roots found;
  for (double left = -reach; const double right : ends) {
    const double at_left = value(left), at_right = value(right);
    if ((at_left > 0) != (at_right > 0))
      found.push_back(root_between(value, {left, right}, at_left, at_right, rounding));
    left = right;
  }
  return found;
}

}  // namespace gkdv
