#include "input/array_formula.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gkdv {

ArrayFormula::ArrayFormula(const Formula& formula, const Places& places,
                           std::span<const std::string_view> arrays, const Lookup& lookup)
    : parsed_(with_solitons(formula.parsed(), lookup)) {
  const auto fixed = [&](const std::string& name) {
    const auto slot =
        static_cast<std::size_t>(std::ranges::find(parsed_->names, name) - parsed_->names.begin());
    if (const auto array = std::ranges::find(arrays, name); array != arrays.end()) {
      arrays_.push_back({slot, static_cast<std::size_t>(array - arrays.begin())});
    } else if (const auto place = places ? places(name) : std::nullopt) {
      numbers_.push_back({slot, *place});
    } else {
      return lookup.number(name);
    }
    return 0.0;
  };
  values_ = bind_values(*parsed_, {fixed, lookup.vector}, 0);
}

void ArrayFormula::set(Numbers numbers) const {
  for (const auto& [slot, place] : numbers_) values_[slot] = numbers[place];
}

double ArrayFormula::operator()(Numbers numbers) const {
  set(numbers);
  return evaluate(parsed_->root, values_);
}

void ArrayFormula::operator()(Numbers numbers, std::span<const std::span<const double>> arrays,
                              std::span<double> results) const {
  set(numbers);
  std::array<Varying, kMostArrays> varying;
  for (std::size_t i = 0; i < arrays_.size(); ++i)
    varying.at(i) = {arrays_[i].slot, arrays[arrays_[i].place]};
  evaluate(parsed_->root, values_, std::span(varying).first(arrays_.size()), results);
}

double ArrayFormula::rounding(Numbers numbers, std::span<const double> point) const {
  set(numbers);
  for (const auto& [slot, place] : arrays_) values_[slot] = point[place];
  return rounding_of(parsed_->root, values_);
}

double ArrayFormula::margin(Numbers numbers) const {
  set(numbers);
  return margin_of(parsed_->root, values_);
}

std::vector<ArrayFormula> ArrayFormula::comparisons() const {
  std::vector<ArrayFormula> all;
  for (Expression& comparison : comparisons_in(parsed_->root)) {
    Parsed part = *parsed_;
    part.root = std::move(comparison);
    all.emplace_back(*this).parsed_ = std::make_shared<const Parsed>(std::move(part));
  }
  return all;
}

std::vector<std::size_t> ArrayFormula::inputs() const {
  std::vector<std::size_t> places;
  std::ranges::transform(numbers_, std::back_inserter(places), &Input::place);
  return places;
}

std::uint64_t ArrayFormula::bits_of(std::span<const Input> inputs) {
  std::uint64_t bits = 0;
  for (const Input& input : inputs) bits |= Expression::bit(input.slot);
  return bits;
}

std::optional<int> ArrayFormula::degree() const {
  return degree_of(parsed_->root, values_, bits_of(arrays_), bits_of(numbers_));
}

bool ArrayFormula::may_switch() const { return gkdv::may_switch(parsed_->root, bits_of(arrays_)); }

}  // namespace gkdv
