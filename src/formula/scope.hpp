#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

struct Name {
  std::string spelling;
  std::string id;         ///< what a formula's text and its `Lookup` call it
  bool any_case = false;  ///< whether it is also found in another letter case
  bool is_vector = false;
};

/// The names that a formula may use.
struct Scope {
  std::vector<Name> names;
  /// In a list, `a b` more likely lacks a comma than a `*`.
  bool is_list = false;
  std::function<void(const std::string&)> note;
  /// In gkdv's own spelling, as a results file holds it. There a^b^c is a^(b^c).
  bool is_stored = false;
  std::vector<std::string> variables;    ///< what the formula is a function of, for messages
  bool has_solitons = false;             ///< whether it may call `soliton`
  bool has_breathers = false;            ///< and `breather`
  std::vector<std::string> definitions;  ///< the names of the user's formulas, for messages

  /// Null for an unknown name, and for one that has two readings.
  const Name* find(std::string_view written) const;
  /// In this very spelling.
  bool has(std::string_view spelling) const;
  /// Says why a word is no name here. `is_called` if a bracket follows it.
  [[noreturn]] void refuse_name(const std::string& word, bool is_called) const;
};

}  // namespace gkdv
