#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "study/floquet_list.hpp"
#include "study/names.hpp"
#include "study/output_times.hpp"
#include "study/row_evaluator.hpp"
#include "study/tableaux.hpp"

namespace gkdv {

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
  std::deque<OutputTimes> times;
  std::optional<FloquetList> exponents;
  std::vector<NameClash> clashes;

  /// Null for a key that has no value.
  const SweptAxis* find(Key key) const { return find_axis(axes, key); }
};

/// Also tells the study of the case's formulas, draws and measures. Throws InputError.
Sweep read_sweep(Study& study, std::size_t case_index);

}  // namespace gkdv
