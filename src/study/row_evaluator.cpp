#include "study/row_evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "study/initial_kinds.hpp"
#include "study/names.hpp"

namespace gkdv {

const SweptAxis* find_axis(std::span<const SweptAxis> axes, Key key) {
  const auto found = std::ranges::find(axes, &option(key),
                                       [](const SweptAxis& axis) { return axis.entry.option; });
  return found == axes.end() ? nullptr : &*found;
}

void refuse_chosen_size() {
  refuse("it uses N, which the study leaves to gkdv; give domain.N, or write it without N");
}

const Row& RowEvaluator::evaluate(std::span<const std::size_t> positions,
                                  std::optional<double> sought) {
  positions_ = positions;
  sought_ = sought;
  row_ = blank_;
  progress_.assign(axes_.size(), Progress::open);
  for (std::size_t i = 0; i < axes_.size(); ++i) value(i);
  return row_;
}

double RowEvaluator::value(std::size_t i) {
  const SweptAxis& axis = axes_[i];
  const Option* its_option = axis.entry.option;
  if (progress_[i] == Progress::known)
    return its_option != nullptr ? row_[its_option->key()] : row_.parameters[axis.slot];
  if (progress_[i] == Progress::busy)
    refuse("{} depends on itself; break the circle", axis.entry.key());
  progress_[i] = Progress::busy;
  const std::size_t position = positions_[i];
  const bool is_kept = axis.is_constant && !axis.is_sought && latest_[i].position == position;
  const double cell = !axis.fixed.empty() ? axis.fixed[position]
                      : is_kept
                          ? latest_[i].value
                          : at_place(axis.place, [&] { return evaluate_axis(axis, position); });
  latest_[i] = {position, cell};
  if (its_option != nullptr) {
    row_.set(its_option->key(), cell);
  } else {
    row_.parameters[axis.slot] = cell;
  }
  progress_[i] = Progress::known;
  return cell;
}

double RowEvaluator::evaluate_axis(const SweptAxis& axis, std::size_t position) {
  if (!axis.numbers) {
    const std::vector<double> elements = drawn(axis);
    if (static_cast<double>(elements.size()) * runs_in_study_ > limits::kDrawn)
      refuse(
          "{} runs would draw {} numbers each, and the limit is {:g} in all; take fewer members "
          "or a shorter vector",
          runs_in_study_, elements.size(), limits::kDrawn);
    return axis.draw->summary(elements);
  }
  if (!axis.is_sought) return evaluate_number(axis, position);
  Range ends;
  for (const std::size_t end : {0U, 1U}) ends.add(evaluate_number(axis, end));
  if (ends.width() == 0)
    refuse("both ends are {}; give one on either side of the threshold", ends.least);
  ends_ = ends;
  return sought_.value_or(ends.least);
}

double RowEvaluator::evaluate_number(const SweptAxis& axis, std::size_t position) {
  const Option& option = axis.entry.read_as();
  double number = axis.numbers->at(position, lookup_);
  if (option.type == Type::integer &&
      std::abs(number - std::round(number)) < 1e-12 * std::abs(number))
    number = std::round(number);
  check_range(option, number);
  return number + 0.0;  // turns -0 into 0
}

std::vector<double> RowEvaluator::drawn(const SweptAxis& axis) {
  return axis.draw->values(
      {value("ensemble.seed"_key).value_or(0), value("ensemble.members"_key).value_or(0),
       study_.parameters[axis.slot].name},
      lookup_);
}

std::vector<double> RowEvaluator::lookup_vector(const std::string& id) {
  std::size_t i = 0;
  while (axes_[i].entry.name != id) ++i;
  value(i);  // refuses a circle
  return drawn(axes_[i]);
}

std::optional<double> RowEvaluator::value(Key key) {
  const SweptAxis* axis = find_axis(axes_, key);
  return axis == nullptr ? std::nullopt
                         : std::optional(value(static_cast<std::size_t>(axis - axes_.data())));
}

double RowEvaluator::lookup_number(const std::string& id) {
  // The parameters' axes come first.
  for (std::size_t i = 0; axes_[i].entry.option == nullptr; ++i) {
    if (axes_[i].entry.name == id) return value(i);
  }
  const Key key = key_named(id);
  if (key == "equation.p"_key) return power();
  if (key == "domain.N"_key && !study_.case_of(row_).has(key)) refuse_chosen_size();
  const auto given = value(key);
  if (given) return *given;
  if (key == "domain.xmin"_key) return -value("domain.L"_key).value_or(kNoValue);
  if (key == "domain.xmax"_key) return value("domain.L"_key).value_or(kNoValue);
  if (key != "domain.L"_key) return kNoValue;
  return (value("domain.xmax"_key).value_or(kNoValue) -
          value("domain.xmin"_key).value_or(kNoValue)) /
         2;
}

double RowEvaluator::power() {
  if (const auto given = value("equation.p"_key)) return *given;
  value("initial.kind"_key);
  return kind_of(study_, row_).power;
}

}  // namespace gkdv
