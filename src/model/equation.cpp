#include "model/equation.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace gkdv {

Coefficient scaled(const Coefficient& formula, double factor) {
  const auto values = [=](std::span<const double> places, double t, std::span<double> results) {
    formula.values(places, t, results);
    for (double& result : results) result *= factor;
  };
  const auto over = [=](const Box& box, Axis along, double reach) {
    if (factor == 0) return Enclosure{{0, 0}};
    Enclosure found = formula.bounds.over(box, along, reach);
    const double one = factor * found.values.least;
    const double other = factor * found.values.most;
    found.values = {std::min(one, other), std::max(one, other)};
    found.continued *= std::abs(factor);
    return found;
  };
  return {values, {over, formula.bounds.operations}, formula.uses_t};
}

}  // namespace gkdv
