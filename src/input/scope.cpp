#include "input/scope.hpp"

#include <algorithm>
#include <string_view>

#include "input/text.hpp"

namespace gkdv {

const Name* Scope::find(std::string_view written) const {
  if (const auto same = std::ranges::find(names, written, &Name::spelling); same != names.end())
    return &*same;
  const Name* found = nullptr;
  for (const Name& name : names) {
    if (!name.any_case || lower(name.spelling) != lower(written)) continue;
    if (found != nullptr && found->spelling != name.spelling)
      refuse("'{}' may mean '{}' or '{}'; write it in the letter case of the one that you mean",
             written, found->spelling, name.spelling);
    if (found == nullptr) found = &name;
  }
  if (found != nullptr && !found->meaning.empty() && note)
    note(fmt::format("'{}' is read as {}, {}", written, found->spelling, found->meaning));
  return found;
}

}  // namespace gkdv
