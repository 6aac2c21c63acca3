#include "study/output_times.hpp"

#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "formula/value_list.hpp"
#include "study/names.hpp"

namespace gkdv {
namespace {

std::vector<double> checked_times(std::vector<double> times, double start, double end) {
  const double rounding = time_rounding(start, end);
  for (std::size_t i = 0; i < times.size(); ++i) {
    double& t = times[i];
    t = std::abs(t - end) <= rounding ? end : std::abs(t - start) <= rounding ? start : t;
    if (!(t >= start && t <= end))
      refuse("{} lies outside the run, from {} to {}; mend the list, or time.T", t, start, end);
    if (i > 0 && !(t > times[i - 1] + rounding))
      refuse("{} follows {}; give the times in rising order, each once", t, times[i - 1]);
  }
  return times;
}

}  // namespace

OutputTimes::OutputTimes(Study& study, const Case& its_case, const Entry& entry)
    : study_(study),
      key_(entry.option->key()),
      place_(entry.place()),
      list_(at_place(
          place_,
          [&] {
            NumberList list(split_list(entry.value, {.decimal_commas = !entry.from_command_line}),
                            scope_of(study, its_case, entry));
            check_range(option("output.snapshots"_key), static_cast<double>(list.size()));
            return list;
          })),
      names_(list_.names()) {}

void OutputTimes::fill(Row& row) {
  const Lookup lookup = lookup_in(study_, row);
  std::vector<double> inputs{row["time.start"_key], row["time.T"_key]};
  for (const std::string& name : names_) inputs.push_back(name.empty() ? 0 : lookup.number(name));
  if (inputs != inputs_) {
    at_place(place_, [&] {
      std::vector<double> times(list_.size());
      for (std::size_t i = 0; i < times.size(); ++i) times[i] = list_.at(i, lookup);
      latest_ = study_.intern(checked_times(std::move(times), inputs[0], inputs[1]));
    });
    inputs_ = inputs;
  }
  row.set(key_, latest_);
  row.set(key_ == "output.times"_key ? "output.snapshots"_key : "output.samples"_key,
          static_cast<double>(list_.size()));
}

}  // namespace gkdv
