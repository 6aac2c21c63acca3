#include "formula/breather_call.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace gkdv {
namespace {

constexpr std::array<std::string_view, 7> kNamesOfBreather{
    "a", "b", "x", "t", kBreatherSize, kBreatherDispersion, kBreatherPeriod};

/// As in waves/waves.cpp. What leaves a periodic domain comes back at its other end.
Parsed parse_breather() {
  const std::string moved = "(x + _mu*(3*a^2 - b^2)*t)";
  const std::string from_centre = fmt::format("({0} - _period*rint({0}/_period))", moved);
  Scope scope;
  for (const std::string_view name : kNamesOfBreather)
    scope.names.push_back({std::string(name), std::string(name)});
  return parse_formula(
      fmt::format(
          "_size*b*sech({z})*(cos({y}) - b/a*sin({y})*tanh({z}))/(1 + (b/a*sin({y})*sech({z}))^2)",
          fmt::arg("y", fmt::format("a*({} - 2*_mu*(a^2 + b^2)*t)", from_centre)),
          fmt::arg("z", "b*" + from_centre)),
      scope);
}

Expression substituted(Expression node, std::span<const Expression> by_slot) {
  if (node.kind == Expression::Kind::name) return by_slot[node.slot];
  node.slots_used = 0;
  for (Expression& operand : std::exchange(node.operands, {}))
    node.add_operand(substituted(std::move(operand), by_slot));
  return node;
}

}  // namespace

Expression write_out_breather(std::span<const Expression> arguments,
                              const std::function<std::size_t(const std::string&)>& slot_of) {
  static const Parsed breather = parse_breather();
  std::vector<Expression> by_slot;
  for (const std::string& name : breather.names) {
    const auto place = static_cast<std::size_t>(std::ranges::find(kNamesOfBreather, name) -
                                                kNamesOfBreather.begin());
    by_slot.push_back(place < arguments.size() ? arguments[place]
                                               : in_slot(Expression::Kind::name, slot_of(name)));
  }
  return substituted(breather.root, by_slot);
}

}  // namespace gkdv
