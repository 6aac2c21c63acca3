#include "formula/scope.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "formula/functions.hpp"

namespace gkdv {
namespace {

bool is_variable(std::string_view word) { return has_word("x t k u", word); }

[[noreturn]] void refuse_call(const std::string& word, bool is_in_measure) {
  if (lower(word) == "soliton")
    refuse(
        "only initial.u0, initial.exact and initial.perturbation have soliton(c, x); in a measure, "
        "use exact");
  if (lower(word) == "breather")
    refuse(
        "only the initial data and measures have breather(alpha, beta, x, t); write it out here");
  if (word == "vector")
    refuse(
        "vector(...) is the value of a parameter; write a = vector(...) under [parameters], and "
        "use a[j]");
  if (is_in_measure && find_function(word) == nullptr && suggest(word, function_names()).empty())
    refuse(
        "there is no function {}; beside those of any formula, a measure has integral, mean, max, "
        "min, argmax, at, norm, crests, crest, crest_x, first, largest, least, average, slope, "
        "lyapunov, solitons, soliton_height, breathers, breather_alpha and breather_beta",
        quote(word));
  refuse_function(word);
}

}  // namespace

const Name* Scope::find(std::string_view written) const {
  if (const auto same = std::ranges::find(names, written, &Name::spelling); same != names.end())
    return &*same;
  const auto is_alike = [&](const Name& name) { return lower(name.spelling) == lower(written); };
  if (is_variable(written) || std::ranges::count_if(names, is_alike) != 1) return nullptr;
  const Name& found = *std::ranges::find_if(names, is_alike);
  return found.any_case ? &found : nullptr;
}

bool Scope::has(std::string_view spelling) const {
  return std::ranges::count(names, spelling, &Name::spelling) > 0;
}

void Scope::refuse_name(const std::string& word, bool is_called) const {
  if (is_called && (word == "uniform" || word == "normal" || word == "integers"))
    refuse(
        "{0}(...) may stand once in the value of a parameter; write a = {0}(...) under "
        "[parameters], and use a",
        word);
  std::string takes = variables.empty() ? "numbers" : "a formula in " + join(variables, ", ");
  if (variables.size() > 1) takes.replace(takes.rfind(','), 1, " and");
  if (has("u_x") && (word.starts_with("u_") || word.starts_with("ux")))
    refuse("there is no field {}; there are u, u_x, u_xx, u_xxx, x and exact", quote(word));
  if (std::ranges::count(definitions, word) > 0)
    refuse(
        "'{0}' is a formula under [define], and takes no arguments; write {0} alone, or {0}*(...) "
        "for a product",
        word);
  if ((word == "ux" || word.starts_with("u_x")) && has("u"))
    refuse(
        "gkdv has no terms in {}. A linear one is a part of equation.phase_speed or "
        "equation.damping. For u_t + u_x^2/2 + ... = 0, as in the other form of "
        "Kuramoto-Sivashinsky, solve for v = u_x, whose flux is v^2/2",
        word);
  std::vector<std::string> alike;
  for (const Name& name : names) {
    if (lower(name.spelling) == lower(word)) alike.push_back(name.spelling);
  }
  const std::string hint = alike.empty() ? "" : "; did you mean '" + join(alike, "' or '") + "'?";
  if (is_variable(word) || word == "ux" || word.starts_with("u_x") || word == "u_t")
    refuse("this key cannot depend on {}; it takes {}{}", word, takes,
           word == "t" && has("T") ? ", and the end time is T" : hint);
  if (!alike.empty()) refuse("{} has no value in this letter case{}", quote(word), hint);
  if (is_called) refuse_call(word, has("u_x"));
  if (has_word("all auto none last inf nan default", lower(word)))
    refuse("this key takes {}, and not {}; give one, or leave the key out for its default",
           variables.empty() ? "a number or a list" : takes, quote(word));
  std::string known = "pi";
  for (const Name& name : names)
    known += name.spelling.starts_with('_') ? "" : ", " + name.spelling;
  refuse("{} has no value here (known: {}); define it under [parameters] or [define]{}",
         quote(word), known, has("u_x") ? ", or above as a measure" : "");
}

}  // namespace gkdv
