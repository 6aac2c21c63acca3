#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formula/measure_formula.hpp"
#include "study/row.hpp"
#include "study/study_file.hpp"
#include "waves/initial_data.hpp"

namespace gkdv {

struct Study;

/// The measures of one case, and its conditions. Everything here throws InputError.
class MeasureList {
 public:
  /// With `has_orbit`, the distance from the orbit comes first.
  MeasureList(Study& study, const Case& its_case, bool has_orbit);

  std::size_t size() const { return definitions_.size(); }
  /// What the user has defined, as in "height=max(u); gauge=at(u,3)".
  const std::string& text() const { return text_; }
  /// Each column's id with its formula's text.
  std::vector<std::array<std::string, 2>> descriptions() const;
  /// Whether one of the user's has this function.
  bool calls(Reading reading) const;
  /// The names that the formulas use, the measures aside.
  std::vector<std::string> names_used() const;

  /// Reads one item of time.until, and gives its text.
  std::string add_condition(Study& study, const Case& its_case, const Entry& entry,
                            std::string_view item);
  /// The names in accuracy.of, spelled as they were defined.
  std::string read_goal(const Entry& entry) const;
  /// The ids of the columns that such a text names.
  std::vector<std::string> goal_ids(std::string_view text) const;

  /// `data` has the exact solution even where errors are not measured against it.
  Measures bind(const Study& study, const Row& row, const InitialData& data) const;
  Event bind_condition(const Study& study, const Row& row, const InitialData& data) const;

  struct Definition {
    std::string name;  ///< in formulas
    std::string id;    ///< of its column
    std::string place;
    std::optional<MeasureFormula> formula;  ///< none for the distance from the orbit
  };

 private:
  MeasureFormula read(Study& study, const Case& its_case, const Entry& entry,
                      std::string_view text) const;
  void add_orbit(const Case& its_case);
  /// The ids of all that a goal may be of.
  std::vector<std::string> answers() const;

  std::vector<Definition> definitions_;
  std::map<std::string, MeasureFormula> conditions_;  ///< by their text
  std::string text_;
};

}  // namespace gkdv
