#include "study/equation_text.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "study/definitions.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

/// One side of an equation.
class EquationSide {
 public:
  void add(double factor, const std::string& term) {
    if (factor == 0) return;
    text_ += text_.empty() ? (factor < 0 ? "-" : "") : (factor < 0 ? " - " : " + ");
    text_ += std::abs(factor) == 1 ? term : fmt::format("{:.6g} {}", std::abs(factor), term);
  }

  /// A polynomial in k^2 is a sum of derivatives `of` u, u_x or u_t. False for any other symbol.
  bool add_derivatives(const BoundFormula& symbol, double sign, const std::string& of) {
    const auto coefficients = symbol.polynomial();
    for (std::size_t j = 1; coefficients && j < coefficients->size(); j += 2) {
      if ((*coefficients)[j] != 0) return false;
    }
    for (std::size_t j = 0; coefficients && j < coefficients->size(); j += 2)
      add((j % 4 == 0 ? sign : -sign) * (*coefficients)[j],
          j == 0 && of.empty() ? "u" : "u_" + std::string(j, 'x') + of);
    return coefficients.has_value();
  }

  std::string text() const { return text_.empty() ? "0" : text_; }

 private:
  std::string text_;
};

/// The key's value as it was typed, if that is one formula of a parameter which varies. Else empty.
std::string in_parameters(const Study& study, const Row& row, Key key) {
  const Entry* entry = study.case_of(row).find(key);
  if (entry == nullptr || study.swept.contains(std::string(option(key).column))) return "";
  const auto is_varied = [&](const Parameter& parameter) {
    const std::size_t slot = parameter_slot(study, parameter.name);
    return entry->mentions(parameter.name) &&
           (row.threshold != kNone || study.swept.contains(kParameterPrefix + parameter.name) ||
            study.draws.contains({row.case_index, slot}));
  };
  return std::ranges::any_of(study.parameters, is_varied) ? entry->written : "";
}

/// With the names of the user's definitions.
const std::string& text_of(const Study& study, const Row& row, Key key) {
  const auto written = row.has(key) ? study.written_formulas.find({row.case_index, row[key]})
                                    : study.written_formulas.end();
  return written != study.written_formulas.end() ? written->second : study.text(row, key);
}

std::string write_equation(const Study& study, const Row& row) {
  EquationSide left, right;
  std::string symbols;
  const auto add_symbol = [&](Key key, EquationSide& side, double sign, const std::string& name,
                              const std::string& of) {
    const bool is_timed = study.uses(row, key, "t");
    if (!row.has(key) || (!is_timed && in_parameters(study, row, key).empty() &&
                          side.add_derivatives(bind_formula(study, row, key), sign, of)))
      return;
    side.add(sign,
             fmt::format("{}(D{}) u{}", name, is_timed ? ", t" : "", of.empty() ? "" : "_" + of));
    symbols +=
        fmt::format(", with {}(k{}) = {}", name, is_timed ? ", t" : "", text_of(study, row, key));
  };
  const auto add_with_factor = [&](Key number, Key in_t, const std::string& term) {
    if (row.has(in_t)) left.add(1, fmt::format("({}) {}", text_of(study, row, in_t), term));
    if (!row.has(number)) return;
    const std::string typed = in_parameters(study, row, number);
    typed.empty() ? left.add(row[number], term) : left.add(1, fmt::format("({}) {}", typed, term));
  };
  if (!row.has("equation.inertia"_key)) left.add(1, "u_t");
  add_symbol("equation.inertia"_key, left, 1, "m", "t");
  if (row.has("equation.flux"_key)) {
    left.add(1, fmt::format("({})_x", text_of(study, row, "equation.flux"_key)));
  } else {
    const double power = row["equation.p"_key] - 1;
    add_with_factor("equation.nonlinearity"_key, "equation.nonlinearity(t)"_key,
                    power == 1 ? "u u_x" : fmt::format("u^{} u_x", power));
  }
  add_with_factor("equation.dispersion"_key, "equation.dispersion(t)"_key, "u_xxx");
  add_symbol("equation.phase_speed"_key, left, 1, "c", "x");
  add_symbol("equation.damping"_key, right, -1, "d", "");
  if (const std::string& forcing = text_of(study, row, "equation.forcing"_key); !forcing.empty())
    right.add(forcing[0] == '-' ? -1 : 1, forcing.substr(forcing[0] == '-' ? 1 : 0));
  const std::string line = fmt::format("{} = {}{}", left.text(), right.text(), symbols);
  return line + list_definitions(study.case_of(row), line);
}

}  // namespace

std::vector<std::string> write_equations(const Study& study) {
  constexpr std::size_t most = 6;
  std::vector<std::string> lines;
  for (std::size_t run = 0; run < study.rows.size(); run += study.rows.size() / 5000 + 1) {
    std::string line = write_equation(study, study.rows[run]);
    if (std::ranges::count(lines, line) > 0) continue;
    lines.push_back(lines.size() < most ? std::move(line) : "and more");
    if (lines.size() > most) break;
  }
  return lines;
}

}  // namespace gkdv
