#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "formula/number_list.hpp"
#include "study/floquet_list.hpp"
#include "study/names.hpp"
#include "study/output_times.hpp"
#include "study/tableaux.hpp"

namespace gkdv {

/// One key's list. A list of numbers is evaluated for each run, because it may use parameters.
struct SweptAxis {
  Entry entry;
  std::string place;
  std::size_t slot = 0;  ///< in a row's values, or in its parameters
  std::optional<NumberList> numbers;
  std::vector<double> fixed;
  const Draw* draw = nullptr;
  bool is_constant = false;  ///< its numbers use no name
  std::size_t latest_position = std::string::npos;
  double latest_value = 0;
  bool is_used = false;

  std::size_t size() const {
    return draw != nullptr ? 1 : numbers ? numbers->size() : fixed.size();
  }
};

/// The values of one case, read but not yet combined into runs.
struct Sweep {
  /// A parameter in use that is spelled like a key that is given.
  struct NameClash {
    const KeyName* name;
    std::size_t slot;
    std::string place;
  };

  CaseTableaux tableaux;
  Row blank;                    ///< what all its runs share
  std::vector<SweptAxis> axes;  ///< the parameters, and then the keys in their order
  std::optional<OutputTimes> times;
  std::optional<FloquetList> exponents;
  std::vector<NameClash> clashes;

  /// Null for a key that has no value.
  const SweptAxis* find(Key key) const;
};

/// Also tells the study of the case's formulas, draws and measures. Throws InputError.
Sweep read_sweep(Study& study, std::size_t case_index);

/// For a value that uses N, where that is left to the search.
[[noreturn]] void refuse_chosen_size();

}  // namespace gkdv
