#include "formula/measure_formula.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/range.hpp"
#include "base/text.hpp"
#include "formula/formula_tokens.hpp"

namespace gkdv {
namespace {

struct MeasureFunction {
  std::string_view name;
  Reading reading;
  std::string_view arguments;    ///< f is a field
  bool takes_condition = false;  ///< after those, if it is given
};

// clang-format off
constexpr std::array<MeasureFunction, 21> kMeasureFunctions{{
    {"integral", Reading::integral, "f"}, {"mean", Reading::mean, "f"}, {"max", Reading::max, "f"},
    {"min", Reading::min, "f"}, {"argmax", Reading::argmax, "f"}, {"at", Reading::at, "f, x0"},
    {"norm", Reading::norm, "f, s"}, {"crests", Reading::crests, "level"}, {"crest", Reading::crest, "n"},
    {"crest_x", Reading::crest_x, "n"}, {"first", Reading::first, "a"}, {"largest", Reading::largest, "a", true},
    {"least", Reading::least, "a", true}, {"average", Reading::average, "a", true}, {"slope", Reading::slope, "a", true},
    {"lyapunov", Reading::lyapunov, "", true}, {"solitons", Reading::solitons, ""}, {"soliton_height", Reading::soliton_height, "n"},
    {"breathers", Reading::breathers, ""}, {"breather_alpha", Reading::breather_alpha, "n"},
    {"breather_beta", Reading::breather_beta, "n"},
}};

/// gkdv's series that may stand in a measure: those that have a reading, and those that are formulas.
constexpr std::array<std::pair<std::string_view, Reading>, 5> kSeriesReadings{{
    {"mass", Reading::mass}, {"energy", Reading::energy}, {"beta", Reading::beta}, {"gamma", Reading::gamma},
    {"transforms", Reading::transforms},
}};
constexpr std::array<std::array<std::string_view, 2>, 9> kSeriesFormulas{{
    {"momentum", "integral(u)"}, {"max_u", "max(u)"}, {"min_u", "min(u)"}, {"max_abs_u", "max(abs(u))"},
    {"peak_x", "argmax(u)"}, {"error_linf", "max(abs(u - exact))"}, {"error_l2", "norm(u - exact)"},
    {"skewness", "(mean((u - mean(u))^3)/mean((u - mean(u))^2)^1.5)"},
    {"kurtosis", "(mean((u - mean(u))^4)/mean((u - mean(u))^2)^2)"},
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
  const std::size_t wanted = names_in(function.arguments).size();
  MeasureCall call{.reading = function.reading};
  if (function.takes_condition && arguments.size() == wanted + 1) {
    if (!is_condition(
            call.condition.emplace(number_formula(arguments.back(), scope)).parsed()->root))
      refuse("in {}(...), {} is no condition; write the times that count, as in t > 20",
             function.name, quote(trim(text_of(arguments.back()))));
    arguments = arguments.first(wanted);
  }
  const bool is_plain_norm = function.reading == Reading::norm && arguments.size() == 1;
  if (arguments.size() != wanted && !is_plain_norm)
    refuse("{0} has {1}; write {0}({2})", function.name, counted(arguments.size(), "argument"),
           function.arguments);
  std::vector<std::string> texts;
  if (function.arguments.starts_with('f')) {
    texts.push_back(call.field.emplace(text_of(arguments[0]), scope).text());
    if (!first_field(*call.field) && function.reading != Reading::integral)
      refuse(
          "{}(...) acts on a function of x, such as u or u_x^2; over time, take first(...), "
          "average(...), largest(...) or least(...)",
          function.name);
  } else if (function.name.starts_with("crest") || is_scattering(function.reading)) {
    call.field.emplace("u", scope);
  }
  if (arguments.size() > texts.size())
    texts.push_back(call.number.emplace(number_formula(arguments.back(), scope)).text());
  if (call.condition) texts.push_back(call.condition->text());
  call.id = fmt::format("{}({})", function.name, join(texts, ","));
  return call;
}

/// As `call_at`, but a call may have no arguments.
std::optional<CallTokens> measure_call_at(std::span<const Token> tokens) {
  const bool is_empty = tokens.size() > 2 && tokens[1].text == "(" && tokens[2].text == ")";
  return is_empty ? CallTokens{{}, 3} : call_at(tokens);
}

/// The function that the tokens start with a call of, if it is one of those above.
const MeasureFunction* measure_function(std::span<const Token> tokens, const Scope& scope) {
  const auto* function =
      std::ranges::find(kMeasureFunctions, lower(tokens[0].text), &MeasureFunction::name);
  if (function == kMeasureFunctions.end()) return nullptr;
  const auto call = measure_call_at(tokens);
  if (!call || (scope.has(tokens[0].text) && tokens[1].text == "[")) return nullptr;
  // Of several arguments, max and min are the ordinary functions.
  return call->arguments.size() > 1 && find_function(function->name) != nullptr ? nullptr
                                                                                : function;
}

bool is_in_a_call(const std::string& index, std::span<const Token> term, const Scope& scope) {
  for (; term.size() > 1; term = term.subspan(1)) {
    if (measure_function(term, scope) != nullptr &&
        std::ranges::count(term.first(measure_call_at(term)->length), index, &Token::text) > 0)
      return true;
  }
  return false;
}

int fixed_end(std::span<const Token> tokens, const Scope& scope) {
  const bool has_names = std::ranges::count(tokens, Token::Kind::name, &Token::kind) > 0;
  const double value = has_names ? kNoValue : Formula(text_of(tokens), scope).evaluate({});
  if (value != std::floor(value) || std::abs(value) > limits::kTerms)
    refuse("a sum over crests or other calls runs between fixed whole numbers; write {} as one",
           quote(text_of(tokens)));
  return static_cast<int>(value);
}

std::string term_at(int j, const std::string& index, const std::vector<Token>& term,
                    const Scope& scope) {
  std::vector<Token> filled = term;
  for (std::size_t k = 0; k < filled.size(); ++k) {
    const auto rest = std::span(term).subspan(k);
    const bool is_call =
        rest.size() > 1 && call_at(rest) &&
        (find_function(index) != nullptr || measure_function(rest, scope) != nullptr);
    if (filled[k].written != index || is_call) continue;
    if (k > 1 && lower(term[k - 2].text) == "sum" && k + 1 < term.size() && term[k + 1].text == ",")
      refuse("two sums have the index {}; give the inner one another", index);
    filled[k].written = fmt::format("({})", j);
  }
  return text_of(filled);
}

/// Each call is one step of a measure, so sum(j, 1, 2, crest(j)) becomes crest(1) + crest(2).
void write_out_sums(std::vector<Token>& tokens, const Scope& scope) {
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (lower(tokens[i].text) != "sum") continue;
    const auto sum = call_at(std::span(tokens).subspan(i));
    if (!sum || !is_sum_over_index(*sum)) continue;
    const std::string& index = sum->arguments[0][0].text;
    const std::vector<Token>& term = sum->arguments[3];
    if (!is_in_a_call(index, term, scope)) continue;
    std::string text = "(0";
    const int last = fixed_end(sum->arguments[2], scope);
    for (int j = fixed_end(sum->arguments[1], scope); j <= last; ++j) {
      text += "+(" + term_at(j, index, term, scope) + ")";
      check_written_out(2 * text.size());
    }
    std::vector<Token> written_out = tokenize(text + ")");
    written_out.pop_back();
    replace_tokens(tokens, i, sum->length, std::move(written_out));
  }
}

/// A name of the user's comes first, also in another letter case.
bool is_series(const Token& token, std::string_view name, const Scope& scope) {
  return token.kind == Token::Kind::name && token.text == name && scope.find(name) == nullptr;
}

void write_out_series(std::vector<Token>& tokens, const Scope& scope) {
  for (std::size_t i = tokens.size(); i-- > 0;) {
    for (const auto& [name, formula] : kSeriesFormulas) {
      if (!is_series(tokens[i], name, scope)) continue;
      std::vector<Token> written_out = tokenize(formula);
      written_out.pop_back();
      written_out[0].after_space = true;
      replace_tokens(tokens, i, 1, std::move(written_out));
    }
  }
}

}  // namespace

MeasureFormula::MeasureFormula(std::string_view text, Scope scope)
    : whole(take_calls(text, scope)) {}

Formula MeasureFormula::take_calls(std::string_view text, Scope& scope) {
  for (const std::string_view field : kFieldNames)
    scope.names.push_back({std::string(field), std::string(field)});
  std::vector<Token> tokens = tokenize(text);
  write_out_sums(tokens, scope);
  write_out_series(tokens, scope);
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    for (const auto& [name, reading] : kSeriesReadings) {
      if (!is_series(tokens[i], name, scope) || tokens[i + 1].text == "(") continue;
      calls.push_back({std::string(name), reading, Formula("u", scope)});
      scope.names.push_back({std::string(name), std::string(name)});
    }
  }
  // From the end, so that a call's arguments are done before it.
  for (std::size_t i = tokens.size() - 1; i-- > 0;) {
    const MeasureFunction* function = measure_function(std::span(tokens).subspan(i), scope);
    if (function == nullptr) continue;
    const CallTokens found = *measure_call_at(std::span(tokens).subspan(i));
    const std::string spelling = fmt::format("_{}{}", function->name, calls.size());
    const std::string& id = calls.emplace_back(read_call(*function, found.arguments, scope)).id;
    scope.names.push_back({spelling, id});
    replace_tokens(tokens, i, found.length, {{Token::Kind::name, spelling, spelling}});
    tokens[i].after_space = true;
  }
  return number_formula(tokens, scope);
}

std::vector<std::string> MeasureFormula::names() const {
  std::vector<std::string> used = whole.names();
  for (const MeasureCall& call : calls) {
    for (const auto* part : {&call.field, &call.number, &call.condition}) {
      if (*part) used.insert(used.end(), (*part)->names().begin(), (*part)->names().end());
    }
  }
  return used;
}

}  // namespace gkdv
