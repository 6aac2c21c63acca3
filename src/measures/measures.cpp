#include "measures/measures.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace gkdv {

double Measure::doubt(Numbers numbers) const {
  double sum = 0;
  for (const std::size_t doubted : doubted_places)
    sum += std::abs(numbers[doubted] - numbers[place]);
  return std::isnan(numbers[place]) ? 0
         : std::isnan(sum)          ? std::numeric_limits<double>::infinity()
                                    : sum;
}

double Measures::highest_order() const {
  double order = 0;
  for (const MeasureStep& step : steps) order = std::max(order, step.order);
  return order;
}

double Measures::cost() const {
  // Rough: they only weigh the schemes of a search against each other.
  constexpr double of_value = 2;
  constexpr double of_integral = 5;
  constexpr double of_crests = 15;
  constexpr double of_bounds = 300;
  constexpr double of_orbit = 100;
  constexpr double of_phases = 400;
  constexpr double of_kdv_soliton = 300;
  constexpr double of_mkdv_waves = 1000;
  const bool is_modified = integrable && integrable->is_modified;
  double sum = is_modified ? of_mkdv_waves : 0;
  for (const MeasureStep& step : steps) {
    if (step.reading == Reading::orbit_distance)
      sum += of_orbit + (orbit.has_phase ? of_phases : 0);
    if (step.reading == Reading::soliton_height && !step.is_doubted && !is_modified)
      sum += of_kdv_soliton;
    if (!step.field.fill) continue;
    sum += step.reading == Reading::at ? of_value : step.is_integral() ? of_integral : of_crests;
    if (step.is_bounded()) sum += of_bounds;
  }
  return sum;
}

bool Measures::depends_on_place() const {
  return std::ranges::any_of(steps, [](const MeasureStep& step) {
    return step.reading == Reading::at || is_place(step.reading) || step.field.uses[kFieldX] ||
           step.field.uses[kFieldExact];
  });
}

bool Measures::reads_waves() const {
  return std::ranges::any_of(steps, [](const MeasureStep& step) {
    return step.reading == Reading::orbit_distance ||
           (step.reading >= Reading::integral && step.reading <= Reading::breather_beta);
  });
}

std::vector<std::size_t> Measures::places_of(Reading reading) const {
  std::vector<std::size_t> places;
  for (std::size_t place = 1; place <= steps.size(); ++place) {
    if (steps[place - 1].reading == reading) places.push_back(place);
  }
  return places;
}

void Measures::update_formulas(std::span<double> numbers) const {
  for (std::size_t place = 1; place <= steps.size(); ++place) {
    const MeasureStep& step = steps[place - 1];
    if (step.reading == Reading::formula && step.number) numbers[place] = step.number(numbers);
  }
}

Measures Measures::over_time() const {
  Measures part = *this;
  std::vector<bool> is_needed(steps.size() + 1);
  for (std::size_t place = steps.size(); place > 0; --place) {
    MeasureStep& step = part.steps[place - 1];
    if (!is_needed[place] && !step.is_over_time()) step.reading = Reading::first;
    if (step.reading == Reading::first) step = {Reading::first};
    for (const std::size_t input : step.inputs) is_needed[input] = true;
  }
  return part;
}

}  // namespace gkdv
