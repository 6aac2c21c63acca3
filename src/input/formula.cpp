#include "input/formula.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gkdv {

BoundFormula::BoundFormula(std::shared_ptr<const Parsed> parsed, const std::string& first,
                           const std::string& second, const Lookup& lookup)
    : parsed_(std::move(parsed)),
      first_(parsed_->names.size()),
      second_(first_ + 1),
      values_(first_ + 2) {
  for (std::size_t slot = 0; slot < parsed_->names.size(); ++slot) {
    const std::string& name = parsed_->names[slot];
    if (name == first) {
      first_ = slot;
    } else if (name == second) {
      second_ = slot;
    } else {
      values_[slot] = lookup(name);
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

std::optional<std::vector<double>> BoundFormula::polynomial(double origin) const {
  values_[first_] = origin;
  return expand_polynomial(parsed_->root, values_, first_);
}

}  // namespace gkdv
