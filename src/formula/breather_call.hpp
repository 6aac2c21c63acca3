#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "formula/expression.hpp"

namespace gkdv {

/// As `soliton`, it needs the equation.
inline constexpr Function kBreatherFunction{.name = "breather", .least = 4, .most = 4};

/// The names under which a `Lookup` gives what the breather needs of the equation and the domain.
inline constexpr std::string_view kBreatherSize = "_size";
inline constexpr std::string_view kBreatherDispersion = "_mu";
inline constexpr std::string_view kBreatherPeriod = "_period";
inline constexpr std::string_view kBreatherLeft = "_xmin";
inline constexpr std::string_view kBreatherRight = "_xmax";

/// breather(alpha, beta, x, t) in elementary functions, which can be bounded as any formula is.
/// `slot_of` gives the slots of those names. `x` is that of the variable, or past the last.
Expression write_out_breather(std::span<const Expression> arguments, std::size_t x,
                              const std::function<std::size_t(const std::string&)>& slot_of);

}  // namespace gkdv
