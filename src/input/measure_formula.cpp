#include "input/measure_formula.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/formula_tokens.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

struct MeasureFunction {
  std::string_view name;
  Reading reading;
  std::string_view arguments;  ///< f is a field
};

// clang-format off
constexpr std::array<MeasureFunction, 13> kMeasureFunctions{{
    {"integral", Reading::integral, "f"}, {"mean", Reading::mean, "f"}, {"max", Reading::max, "f"},
    {"min", Reading::min, "f"}, {"argmax", Reading::argmax, "f"}, {"at", Reading::at, "f, x0"},
    {"norm", Reading::norm, "f, s"}, {"crests", Reading::crests, "level"}, {"crest", Reading::crest, "n"},
    {"crest_x", Reading::crest_x, "n"}, {"first", Reading::first, "a"}, {"largest", Reading::largest, "a"},
    {"least", Reading::least, "a"},
}};
// clang-format on

std::string text_of(std::span<const Token> tokens) {
  std::string text;
  for (const Token& token : tokens) text += (token.after_space ? " " : "") + token.written;
  return text;
}

std::optional<std::string_view> first_field(const Formula& formula) {
  const auto* found = std::ranges::find_if(
      kFieldNames, [&](std::string_view name) { return formula.uses(std::string(name)); });
  return found != kFieldNames.end() ? std::optional(*found) : std::nullopt;
}

Formula number_formula(std::span<const Token> tokens, const Scope& scope) {
  Formula formula(text_of(tokens), scope);
  if (const auto field = first_field(formula))
    refuse(
        "{0} has a value at each point, and a number is needed here; put it into a function, as in "
        "max({0}), integral({0}) or at({0}, 0)",
        *field);
  return formula;
}

MeasureCall read_call(const MeasureFunction& function,
                      std::span<const std::vector<Token>> arguments, const Scope& scope) {
  const bool is_plain_norm = function.reading == Reading::norm && arguments.size() == 1;
  if (arguments.size() != split(function.arguments, ',').size() && !is_plain_norm)
    refuse("{0} has {1}; write {0}({2})", function.name, counted(arguments.size(), "argument"),
           function.arguments);
  MeasureCall call{.reading = function.reading};
  std::vector<std::string> texts;
  if (function.arguments.starts_with('f')) {
    texts.push_back(call.field.emplace(text_of(arguments[0]), scope).text());
    if (!first_field(*call.field) && function.reading != Reading::integral)
      refuse(
          "{}(...) acts on a function of x, such as u or u_x^2; over time, take first(...), "
          "largest(...) or least(...)",
          function.name);
  } else if (function.name.starts_with("crest")) {
    call.field.emplace("u", scope);
  }
  if (arguments.size() > texts.size())
    texts.push_back(call.number.emplace(number_formula(arguments.back(), scope)).text());
  call.id = fmt::format("{}({})", function.name, join(texts, ","));
  return call;
}

}  // namespace

MeasureFormula::MeasureFormula(std::string_view text, Scope scope)
    : whole(take_calls(text, scope)) {}

Formula MeasureFormula::take_calls(std::string_view text, Scope& scope) {
  for (const std::string_view field : kFieldNames)
    scope.names.push_back({std::string(field), std::string(field), "", false});
  std::vector<Token> tokens = tokenize(text);
  // From the end, so that a call's arguments are done before it.
  for (std::size_t i = tokens.size() - 1; i-- > 0;) {
    const auto* function =
        std::ranges::find(kMeasureFunctions, lower(tokens[i].text), &MeasureFunction::name);
    const auto found =
        function != kMeasureFunctions.end() ? call_at(std::span(tokens).subspan(i)) : std::nullopt;
    if (!found || (scope.has(tokens[i].text) && tokens[i + 1].text == "[")) continue;
    // Of several arguments, max and min are the ordinary functions.
    if (found->arguments.size() > 1 && find_function(function->name) != nullptr) continue;
    const std::string spelling = fmt::format("_{}{}", function->name, calls.size());
    const std::string& id = calls.emplace_back(read_call(*function, found->arguments, scope)).id;
    scope.names.push_back({spelling, id});
    replace_tokens(tokens, i, found->length, {{Token::Kind::name, spelling, spelling}});
    tokens[i].after_space = true;
  }
  return number_formula(tokens, scope);
}

std::vector<std::string> MeasureFormula::names() const {
  std::vector<std::string> used = whole.names();
  for (const MeasureCall& call : calls) {
    for (const auto* part : {&call.field, &call.number}) {
      if (*part) used.insert(used.end(), (*part)->names().begin(), (*part)->names().end());
    }
  }
  return used;
}

}  // namespace gkdv
