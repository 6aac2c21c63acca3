#pragma once

#include <string_view>

namespace gkdv {

/// What a column says about its run. The results file records it, so readers need no list of names.
enum class Role {
  problem,      ///< defines the true solution
  method,       ///< defines how it is approximated
  helper,       ///< the user's parameter that acts only through other keys
  bookkeeping,  ///< known before the run, and without effect on it
  result,       ///< written when the run ends
  comparison,   ///< a result that may be written later, from other runs
  error_bar,    ///< of a result: from the run's own search
};

std::string_view name(Role role);
Role parse_role(std::string_view text);

}  // namespace gkdv
