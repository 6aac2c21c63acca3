// The defaults that depend on which other keys a case gives.

#include <algorithm>
#include <string_view>

#include "base/text.hpp"
#include "study/initial_kinds.hpp"

namespace gkdv {

std::string_view default_kind(const Case& its_case) {
  const auto is_given = [&](Key key) { return its_case.has(key); };
  if (is_given("initial.spectrum"_key) && is_given("initial.u0"_key) &&
      !is_given("initial.path"_key))
    refuse("{}: the study also has initial.u0; keep one of them",
           its_case.find("initial.spectrum"_key)->place());
  std::string_view implied;
  for (const InitialKind& kind : initial_kinds()) {
    if (std::ranges::any_of(kind.data_keys, is_given)) implied = kind.name;
  }
  return implied;
}

std::string_view default_speed(const Case& its_case) {
  return its_case.has("initial.height"_key) ? "" : option("initial.c"_key).fallback;
}

std::string_view default_members(const Case& its_case) {
  const auto is_drawn = [](const Entry& entry) {
    return entry.option == nullptr && Draw::is_random(entry.value);
  };
  return its_case.has("initial.spectrum"_key) || std::ranges::any_of(its_case.entries, is_drawn)
             ? "1"
             : "";
}

std::string_view default_goal(const Case& its_case) {
  const bool is_fixed =
      its_case.has("domain.N"_key) && its_case.has("time.dt"_key) && its_case.has("time.T"_key);
  return is_fixed && !its_case.has("find.where"_key) ? "" : "1e-6";
}

std::string_view default_scheme(const Case& its_case) {
  const bool has_goal = its_case.has("accuracy.goal"_key) || !default_goal(its_case).empty();
  return has_goal ? "" : option("scheme.name"_key).fallback;
}

std::string_view default_tolerance(const Case& its_case) {
  // A Lyapunov exponent follows a perturbation that a looser iteration would drown.
  const auto has_exponent = [](const Entry& entry) {
    return entry.is_measure() && has_word(lower(entry.value), "lyapunov");
  };
  return its_case.has("time.dt"_key) || std::ranges::any_of(its_case.entries, has_exponent)
             ? option("scheme.tolerance"_key).fallback
             : "";
}

}  // namespace gkdv
