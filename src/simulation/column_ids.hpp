#pragma once

// The code knows a column or a series by its id, and the user by its name. An id says whose it is:
// `mass` is gkdv's, `parameters.mass` and `measure.mass` are the user's, and `error.mass` is the
// error bar of that measure.

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

inline const std::string kParameterPrefix = "parameters.";
inline const std::string kMeasurePrefix = "measure.";
inline const std::string kErrorPrefix = "error.";
inline const std::string kErrorSuffix = "_error";
/// Stands before the name of a column of gkdv's whose plain name is taken.
inline const std::string kOwnPrefix = "gkdv.";

/// These never give way.
inline constexpr std::array<std::string_view, 4> kKeptNames{"run", "case", "status", "warnings"};

inline bool is_own_id(std::string_view id) { return id.find('.') == std::string_view::npos; }

/// The id of a quantity's error bar, and the way back.
std::string error_id(const std::string& id);
std::string id_of_quantity(const std::string& bar);

/// Its name if nothing else wants that: `mass` or `mass_error`.
std::string plain_name(std::string_view id);

/// The names of columns that stand side by side. The user's come first, then their error bars.
std::vector<std::string> names_of(std::span<const std::string> ids);

/// The one that the user means by a word: its name, its id, or its name in another letter case if
/// no other has that. Null if there is none.
const std::string* find_id(std::span<const std::string> ids, std::string_view word);

}  // namespace gkdv
