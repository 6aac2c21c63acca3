#pragma once

// What the names in a study's formulas stand for.

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

/// A key whose value formulas can use, under the last part of its path.
struct KeyName {
  std::string_view spelling;
  Key key;
  bool may_clash = true;  ///< with a parameter of that name; otherwise the parameter is meant
};

inline constexpr std::array kKeyNames{KeyName{"L", "domain.L"_key},
                                      KeyName{"N", "domain.N"_key},
                                      KeyName{"p", "equation.p"_key},
                                      KeyName{"T", "time.T"_key},
                                      KeyName{"xmin", "domain.xmin"_key, false},
                                      KeyName{"xmax", "domain.xmax"_key, false}};

/// Fills `study.parameters`.
void collect_parameters(Study& study);
/// Past the last, if the study has no such parameter.
std::size_t parameter_slot(const Study& study, std::string_view name);

/// What a key's formula is a function of: one name, and perhaps a second.
std::vector<std::string> variables_of(Key key);

/// The names that the value of `entry` may use.
Scope scope_of(Study& study, const Case& its_case, const Entry& entry);

/// The key behind a name that is no parameter's.
Key key_named(std::string_view name);

/// The values of a complete row's names. The study and the row must outlive it.
Lookup lookup_in(const Study& study, const Row& row);

}  // namespace gkdv
