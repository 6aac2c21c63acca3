#include "simulation/standard_errors.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "simulation/column_ids.hpp"

namespace gkdv {
namespace {

/// Enough for a window, or a run to an event, that is a twentieth of T.
constexpr std::size_t kMarks = 400;
/// A block must outlast the solution's memory, so there are few. The error is then known to a
/// sixth.
constexpr std::size_t kBlocks = 20;
constexpr std::size_t kFewestBlocks = 8;
/// 2 for a pure power of t, and more while a perturbation has yet to take that up.
constexpr double kSafetyOfTrend = 3;

}  // namespace

TimeBlocks::TimeBlocks(const Measures& measures)
    : measures_(measures),
      places_(measures.places_of(Reading::time_integral)),
      marks_((kMarks + 1) * places_.size()) {}

void TimeBlocks::pass(double progress, Numbers numbers) {
  // The latest mark follows the run, until its own time has come.
  const auto due = std::min(static_cast<std::size_t>(std::ceil(progress * kMarks)), kMarks);
  for (std::size_t mark = std::min(passed_ + 1, due); mark <= due; ++mark) {
    for (std::size_t i = 0; i < places_.size(); ++i)
      marks_[mark * places_.size() + i] = numbers[places_[i]];
  }
  passed_ = due;
}

double TimeBlocks::value_without(const Measure& measure, Numbers last, std::size_t from,
                                 std::size_t to) const {
  std::vector<double> numbers(last.begin(), last.end());
  for (std::size_t i = 0; i < places_.size(); ++i)
    numbers[places_[i]] -= marks_[to * places_.size() + i] - marks_[from * places_.size() + i];
  measures_.update_formulas(numbers);
  return numbers[measure.place];
}

std::vector<std::size_t> TimeBlocks::counted_marks(const Measure& measure, Numbers last) const {
  std::vector<std::size_t> counted{0};
  for (std::size_t mark = 1; mark <= passed_; ++mark) {
    if (value_without(measure, last, mark - 1, mark) != last[measure.place])
      counted.push_back(mark);
  }
  return counted;
}

/// Growth as t^p has the rate p / t. That is twice the difference between the two halves of a
/// window, times t over the window's length.
double TimeBlocks::distance_from_limit(const Measure& measure, Numbers last) const {
  const std::vector<std::size_t> counted = counted_marks(measure, last);
  const std::size_t middle = counted[counted.size() / 2];
  const double difference =
      value_without(measure, last, 0, middle) - value_without(measure, last, middle, passed_);
  return kSafetyOfTrend * std::abs(difference) * static_cast<double>(counted.back()) /
         static_cast<double>(counted.size() - 1);
}

double TimeBlocks::standard_error(const Measure& measure, Numbers last) const {
  const std::vector<std::size_t> counted = counted_marks(measure, last);
  const std::size_t blocks = std::min(counted.size() - 1, kBlocks);
  if (blocks < kFewestBlocks) return kNoValue;
  const auto edge = [&](std::size_t block) {
    return counted[block * (counted.size() - 1) / blocks];
  };
  double squares = 0;
  for (std::size_t block = 0; block < blocks; ++block)
    squares += std::pow(
        value_without(measure, last, edge(block), edge(block + 1)) - last[measure.place], 2);
  return std::sqrt(squares * static_cast<double>(blocks - 1) / static_cast<double>(blocks));
}

void TimeBlocks::transfer(const Archive& archive) {
  archive.numbers("marks", marks_);
  archive("passed", passed_);
}

void use_standard_errors(std::span<const Measure> measures, Outcome& outcome) {
  const bool is_sensitive = outcome.warnings.has(Warning::sensitive);
  for (const Measure& measure : measures) {
    if (outcome.status != Status::ok ||
        !(measure.is_exponent || (is_sensitive && measure.is_average)))
      continue;
    const std::string id = error_id(measure.name);
    const double standard_error =
        measure.is_average ? outcome.standard_errors.at(measure.name) : kNoValue;
    double& bar = outcome.cells.try_emplace(id, kNoValue).first->second;
    const double from_limit =
        measure.is_average ? outcome.distances_from_limit.at(measure.name) : kNoValue;
    bar = is_sensitive ? standard_error : bar + standard_error + from_limit;
    std::vector<double>& series = outcome.series[id] = outcome.series.at("t");
    for (double& t : series) t = t == outcome["t_reached"] ? bar : kNoValue;
  }
}

}  // namespace gkdv
