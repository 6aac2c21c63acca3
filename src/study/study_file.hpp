#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "simulation/column_ids.hpp"
#include "study/options.hpp"

namespace gkdv {

/// What an entry of [define] is read as. It is no key of a run: other entries take in its value.
inline constexpr Option kDefinition{.path = "define.NAME",
                                    .type = Type::formula,
                                    .help = "a named formula, which may stand in any other"};

/// One `key = value`, from the file or the command line.
struct Entry {
  const Option* option = nullptr;  ///< null for one of the user's parameters
  std::string name;                ///< the option's path, or a parameter or measure as written
  std::string value;               ///< with its definitions written out
  std::string origin;              ///< "study.ini:12" or "command line"
  bool from_command_line = false;
  bool is_mentioned = false;  ///< some value of its case has a parameter's very spelling
  std::string written;        ///< the value with the names of its definitions

  /// A parameter is read like a key that takes any number.
  const Option& read_as() const {
    static constexpr Option any_number{.type = Type::real};
    return option != nullptr ? *option : any_number;
  }
  bool is_measure() const { return read_as().type == Type::measures; }
  /// Its name is then that of the tableau and of the part, as in `radau.A`.
  bool is_of_tableau() const { return read_as().type == Type::tableau; }
  bool is_definition() const { return option == &kDefinition; }
  std::string key() const {
    if (is_definition()) return "define." + name;
    if (is_of_tableau()) return "tableau." + name;
    return option == nullptr ? kParameterPrefix + name
           : is_measure()    ? kMeasurePrefix + name
                             : name;
  }
  bool mentions(std::string_view word) const;
  std::string place() const { return origin + ": " + key(); }
};

struct Case {
  std::string name;
  std::vector<Entry> entries;
  std::vector<Entry> definitions;

  /// For the measures, the first.
  const Entry* find(Key key) const;
  bool has(Key key) const { return find(key) != nullptr; }
  bool has_parameter(std::string_view spelling) const;
};

/// The study's cases, each with every entry that holds for it. Later ones win: the file's sections,
/// the case's own, the command line. Overrides are `section.key=value`. Throws InputError.
std::vector<Case> read_cases(std::string_view bytes, const std::string& file_name,
                             std::span<const std::string> overrides);

/// A study file that means the same as these cases.
std::string write_cases(std::span<const Case> written_out);

}  // namespace gkdv
