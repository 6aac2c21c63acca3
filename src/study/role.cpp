#include "study/role.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

namespace gkdv {
namespace {

constexpr std::array<std::string_view, 7> kRoleNames{
    "problem", "method", "helper", "bookkeeping", "result", "comparison", "error_bar"};

}  // namespace

std::string_view name(Role role) { return kRoleNames.at(static_cast<std::size_t>(role)); }

Role parse_role(std::string_view text) {
  const auto* found = std::ranges::find(kRoleNames, text);
  return found == kRoleNames.end() ? Role::bookkeeping
                                   : static_cast<Role>(found - kRoleNames.begin());
}

}  // namespace gkdv
