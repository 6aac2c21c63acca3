#pragma once

#include <string_view>

namespace gkdv {

/// Where a formula or a list was pasted from. docs/formulas.md has the table of what it decides.
enum class Language {
  unknown,
  matlab,
  python,
  mathematica,
  stored  ///< gkdv's own spelling, as a results file holds it
};

/// What the spelling shows: `x.^2`, `np.cos(x)` or `x**2`, `Cos[x]`. Unknown if it shows two.
Language language_of(std::string_view text);

/// `cos(x)` for `np.cos(x)`.
std::string_view without_module(std::string_view text);

}  // namespace gkdv
