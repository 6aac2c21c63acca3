#include "formula/foreign_calls.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "formula/functions.hpp"

namespace gkdv {
namespace {

using Tokens = std::vector<Token>;

struct Call {
  Token name;
  const Function* function;
  bool has_square_brackets;
  std::vector<Tokens> arguments;
};

/// The call in gkdv's words, with a, b and c for its arguments. Empty if it stays as it is.
std::string_view meaning_of(const Call& call) {
  const std::size_t count = call.arguments.size();
  const std::string_view name = call.function->name;
  const bool is_mathematica = call.has_square_brackets;
  const bool is_python = call.name.has_module();
  if (name == "round" && count == 1 && (is_python || is_mathematica)) return "rint(a)";
  if (name == "round" && count == 2 && is_mathematica) return "((b)*rint((a)/(b)))";
  if (name == "atan" && count == 2 && is_mathematica) return "atan2(b, a)";
  if (name == "mod" && count == 3 && is_mathematica) return "(mod(a - (c), b) + (c))";
  if (name == "log" && count == 2) {
    if (is_mathematica) return "(log(b)/log(a))";
    if (is_python) return "(log(a)/log(b))";
    refuse(
        "log(a, b) has the base a in Mathematica, and b in Python; write log(b)/log(a) or "
        "log(a)/log(b)");
  }
  // NumPy's heaviside alone takes its value at 0 as a second argument.
  const bool is_box = name == "unitstep" || lower(call.name.text) == "heavisidetheta";
  if (is_box && count == 2)
    return name == "unitstep" ? "(unitstep(a)*unitstep(b))" : "(heaviside(a)*heaviside(b))";
  return "";
}

Tokens filled_in(std::string_view meaning, const Call& call) {
  Tokens tokens;
  for (const Token& token : tokenize(meaning)) {
    if (token.kind == Token::Kind::name && token.text.size() == 1) {
      const Tokens& argument = call.arguments[static_cast<std::size_t>(token.text[0] - 'a')];
      tokens.insert(tokens.end(), argument.begin(), argument.end());
    } else if (token.kind != Token::Kind::end) {
      tokens.push_back(token);
    }
  }
  return tokens;
}

/// A formula is worked out for one point and one run at a time, and knows nothing of the others.
void refuse_reduction(const Call& call) {
  if (!call.function->takes_any_number() || call.arguments.size() > 2) return;
  const auto varies = [](const Token& token) {
    return token.kind == Token::Kind::name && find_function(token.text) == nullptr &&
           lower(token.text) != "pi";
  };
  if (std::ranges::none_of(call.arguments[0], varies)) return;
  const std::string_view name = call.function->name;
  const std::string_view whole = name == "sum"   ? "sum"
                                 : name == "avg" ? "mean"
                                 : name == "max" ? "largest"
                                                 : "least";
  if (call.arguments.size() == 1)
    refuse(
        "{}(a) may mean the {} over all points or runs, which a formula cannot know, or just a; "
        "write that number itself, or give a second argument",
        call.name.written, whole);
  const std::string& last = call.arguments[1].back().text;
  const bool may_be_axis =
      call.arguments[1].size() <= 2 && last.size() == 1 && last <= "2" && is_digit(last[0]);
  const bool takes_axis = name == "sum" || (call.name.has_module() && call.name.text == name);
  if (may_be_axis && takes_axis)
    refuse(
        "{0}(a, {1}) may mean the {2} along an axis, which a formula cannot know, or that of a "
        "and {1}; write that number itself, or {3}",
        call.name.written, last, whole, name == "sum" ? "use +" : call.name.written + "imum");
}

}  // namespace

void translate_calls(Tokens& tokens, const Scope& scope) {
  if (scope.is_stored) return;
  // From the end, so that a call's arguments are done before it.
  for (std::size_t i = tokens.size() - 1; i-- > 0;) {
    const auto own = std::ranges::find(scope.names, tokens[i].text, &Name::spelling);
    if (own != scope.names.end() && own->is_vector && tokens[i + 1].text == "[") continue;
    const Function* function = find_function(tokens[i].text);
    const auto found = function != nullptr ? call_at(std::span(tokens).subspan(i)) : std::nullopt;
    if (!found) continue;
    const Call call{tokens[i], function, tokens[i + 1].text == "[", found->arguments};
    refuse_reduction(call);
    if (const std::string_view meaning = meaning_of(call); !meaning.empty())
      replace_tokens(tokens, i, found->length, filled_in(meaning, call));
  }
}

}  // namespace gkdv
