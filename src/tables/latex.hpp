#pragma once

#include <string>
#include <string_view>

namespace gkdv {

/// Between a value and its error bar, in one cell.
inline constexpr std::string_view kPlusMinus = " \u00b1 ";

/// Text as it stands, or a number in mathematics.
std::string latex_cell(const std::string& text, bool is_number);

/// A column's name as a paper would print it: symbols for dt and alpha, and words for the rest.
std::string latex_heading(const std::string& name);

/// The error of the field in the norm linf, l2 or h1, by what it is measured against.
std::string latex_error(std::string_view norm, std::string_view source);

}  // namespace gkdv
