#pragma once

#include <vector>

#include "input/formula_tokens.hpp"
#include "input/scope.hpp"

namespace gkdv {

/// Rewrites the calls that mean something else in their own language than the function of that
/// name does here, such as `Log[2, x]` and `np.round(x)`. Throws InputError for one that has two
/// readings, or that acts on a whole array.
void translate_calls(std::vector<Token>& tokens, Language language, const Scope& scope);

}  // namespace gkdv
