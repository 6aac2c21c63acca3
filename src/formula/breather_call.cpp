#include "formula/breather_call.hpp"

#include <array>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace gkdv {
namespace {

/// The four arguments, the third at both ends of the domain, and the constants.
constexpr std::array<std::string_view, 9> kNamesOfBreather{
    "a", "b", "x", "t", "left", "right", kBreatherSize, kBreatherDispersion, kBreatherPeriod};

/// As in waves/waves.cpp. What leaves a periodic domain comes back at its other end.
Parsed parse_breather() {
  const std::string moved = "(x + _mu*(3*a^2 - b^2)*t)";
  const std::string from_centre =
      fmt::format("({0} - {1}*rint({0}/{1}))", moved, "max(_period, abs(right - left))");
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

using BySlot = std::map<std::size_t, Expression>;

Expression substituted(Expression node, const BySlot& by_slot) {
  if (node.kind == Expression::Kind::name)
    return by_slot.contains(node.slot) ? by_slot.at(node.slot) : node;
  const bool has_slot =
      node.kind == Expression::Kind::element || node.kind == Expression::Kind::sum;
  node.slots_used = has_slot ? Expression::bit(node.slot) : 0;
  for (Expression& operand : std::exchange(node.operands, {}))
    node.add_operand(substituted(std::move(operand), by_slot));
  return node;
}

}  // namespace

Expression write_out_breather(std::span<const Expression> arguments, std::size_t x,
                              const std::function<std::size_t(const std::string&)>& slot_of) {
  static const Parsed breather = parse_breather();
  const auto named = [&](std::string_view name) {
    return in_slot(Expression::Kind::name, slot_of(std::string(name)));
  };
  std::vector<Expression> values(arguments.begin(), arguments.end());
  for (const std::string_view end : {kBreatherLeft, kBreatherRight})
    values.push_back(substituted(arguments[2], {{x, named(end)}}));
  BySlot by_slot;
  for (std::size_t i = 0; i < kNamesOfBreather.size(); ++i)
    by_slot[breather.slot_of(kNamesOfBreather.at(i))] =
        i < values.size() ? values[i] : named(kNamesOfBreather.at(i));
  return substituted(breather.root, by_slot);
}

}  // namespace gkdv
