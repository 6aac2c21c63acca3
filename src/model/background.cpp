#include "model/background.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/solution.hpp"

namespace gkdv {

double find_background(const Model& model, const Field& u) {
  // A damped mean would not stay where it is.
  const Equation& equation = model.equation();
  if (equation.decay(0) != 0 || equation.damping.uses_t) return 0;
  if (!model.flux().is_formula()) return 0;
  const Range range = range_of(model, u);
  const double span = range.most - range.least;
  if (!(span > 0 && std::isfinite(span))) return span == 0 ? range.least : 0;
  Range median = range;
  for (int halving = 0; halving < 8; ++halving) {
    const double level = std::midpoint(median.least, median.most);
    auto below = static_cast<double>(
        std::ranges::count_if(u.values(), [&](double value) { return value < level; }));
    model.transform().reduce({&below, 1}, {});
    (2 * below > static_cast<double>(model.grid().n) ? median.most : median.least) = level;
  }
  const double near = std::midpoint(median.least, median.most);
  for (int digits = -static_cast<int>(std::log10(range.peak())) - 2; digits < 300; ++digits) {
    const double scale = std::pow(10.0, std::abs(digits));
    const double round =
        digits < 0 ? std::round(near / scale) * scale : std::round(near * scale) / scale;
    if (std::abs(round - near) <= 0.05 * span && model.flux().has_value_at(round))
      return round + 0.0;
  }
  return near;
}

Range remove_background(Model& model, Field& u) {
  const Range range = range_of(model, u);
  model.set_background(find_background(model, u), range.most - range.least);
  for (double& value : u.values()) value -= model.background();
  return range;
}

}  // namespace gkdv
