// The settings that a goal leaves to gkdv.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "tables/table.hpp"

namespace gkdv {

/// The settings that a goal may choose.
inline constexpr std::array<std::string_view, 4> kChoices{"scheme", "N", "dt", "tolerance"};

/// Whether some run leaves this setting to gkdv.
bool is_chosen(const Table& runs, std::string_view id);

/// Fills in the scheme, N, dt and tolerance that the ended runs have chosen, and empties the
/// others'.
void apply_choices(Table& runs);

/// The runs as their study gave them.
Table without_choices(Table runs);

/// The ids of the values that are between(a, b) in some run, each once.
std::vector<std::string> sought_ids(const Table& runs);
/// Those of the settings that a run's threshold gives. It writes them when it ends.
std::vector<std::string_view> found_ids(const Table& runs, std::size_t run);
void clear_found(Table& runs);

}  // namespace gkdv
