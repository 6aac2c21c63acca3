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
  std::string_view meaning;
};

inline constexpr std::array kKeyNames{KeyName{"L", "domain.L"_key, "half the domain's length"},
                                      KeyName{"N", "domain.N"_key, "the number of grid points"},
                                      KeyName{"p", "equation.p"_key, "the power in the flux"},
                                      KeyName{"T", "time.T"_key, "the end time"}};

/// Fills `study.parameters`. Two spellings are one parameter, unless some case has both.
void collect_parameters(Study& study);
std::size_t parameter_slot(const Study& study, const std::string& spelling);

/// What a key's formula is a function of: one name, and perhaps a second.
std::vector<std::string> variables_of(Key key);

/// Those that it may use as well. They yield to a parameter or an index of that name.
std::vector<std::string> further_variables_of(Key key);

/// The names that the value of `entry` may use.
Scope scope_of(Study& study, const Case& its_case, const Entry& entry);

/// Reads a flux, u0 or the like.
Formula read_function(const std::string& text, Scope scope);

/// In a formula of the wavenumber k, a parameter K has its own spelling as id.
bool has_id(const Parameter& parameter, const std::string& id);

/// The key behind an id that is no parameter's.
Key key_named(const std::string& id);

/// The values of a complete row's names. The study and the row must outlive it.
Lookup lookup_in(const Study& study, const Row& row);

}  // namespace gkdv
