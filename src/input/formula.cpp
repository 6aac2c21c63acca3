#include "input/formula.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "input/enclosure.hpp"

namespace gkdv {

BoundFormula::BoundFormula(std::shared_ptr<const Parsed> parsed, const std::string& first,
                           const std::string& second, const Lookup& lookup)
    : parsed_(std::move(parsed)),
      first_(parsed_->names.size()),
      second_(first_ + 1),
      values_(first_ + 2) {
  for (std::size_t slot = 0; slot < parsed_->names.size(); ++slot) {
    const std::string& name = parsed_->names[slot];
    if (name.empty()) continue;
    if (std::ranges::count(parsed_->vector_slots, slot) > 0) {
      const std::vector<double> elements = lookup.vector(name);
      values_[slot] = static_cast<double>(values_.size());
      values_.push_back(static_cast<double>(elements.size()));
      values_.insert(values_.end(), elements.begin(), elements.end());
    } else if (name == first) {
      first_ = slot;
    } else if (name == second) {
      second_ = slot;
    } else {
      values_[slot] = lookup.number(name);
    }
  }
}

double BoundFormula::operator()(double first, double second) const {
  values_[first_] = first;
  values_[second_] = second;
  return evaluate(parsed_->root, values_);
}

void BoundFormula::operator()(std::span<const double> firsts, double second,
                              std::span<double> results) const {
  values_[second_] = second;
  evaluate(parsed_->root, values_, first_, firsts, results);
}

WaveBounds BoundFormula::bounds() const {
  const auto over = [formula = *this](const Box& box, Axis along, double reach) {
    const Variable x{formula.first_, box.x}, t{formula.second_, box.t};
    return enclose(formula.parsed_->root, formula.values_, along == Axis::x ? x : t, reach,
                   along == Axis::x ? t : x);
  };
  return {over, 1 + std::max(operations(), count_operations(parsed_->root, values_, second_))};
}

std::optional<std::vector<double>> BoundFormula::polynomial(double origin) const {
  values_[first_] = origin;
  return expand_polynomial(parsed_->root, values_, first_);
}

}  // namespace gkdv
