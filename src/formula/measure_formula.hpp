#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formula/formula.hpp"
#include "measures/measures.hpp"

namespace gkdv {

/// A call such as `at(u_x, 3)`. In the formula around it, it is a name, with its own text as id.
struct MeasureCall {
  std::string id;
  Reading reading;
  std::optional<Formula> field;
  std::optional<Formula> number;
  std::optional<Formula> condition;  ///< only the times at which it holds count
};

/// A formula that makes a number of the solution.
struct MeasureFormula {
  /// `scope` has all names but the fields. Throws InputError.
  MeasureFormula(std::string_view text, Scope scope);

  /// The ids of all names that it uses, also within calls.
  std::vector<std::string> names() const;

  std::vector<MeasureCall> calls;  ///< inner ones first
  Formula whole;

 private:
  Formula take_calls(std::string_view text, Scope& scope);
};

}  // namespace gkdv
