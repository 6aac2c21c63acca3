#include "formula/functions.hpp"

#include <boost/math/special_functions/cos_pi.hpp>
#include <boost/math/special_functions/sin_pi.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "base/text.hpp"
#include "formula/elliptic.hpp"

namespace gkdv {
namespace {

using Values = std::span<const double>;

double step(double x, double at_zero) { return x < 0 ? 0 : x > 0 ? 1 : at_zero + x; }

double total(Values x) { return std::accumulate(x.begin(), x.end(), 0.0); }

/// As in MATLAB, whose mod alone has a value for a period of 0.
double modulo(Values x) { return x[1] == 0 ? x[0] : x[0] - x[1] * std::floor(x[0] / x[1]); }

// Boost counts the turns in an int, and throws where there is no count.
double sin_pi(double x) {
  return std::isfinite(x) ? boost::math::sin_pi(std::fmod(x, 2)) : kNoValue;
}
double cos_pi(double x) {
  return std::isfinite(x) ? boost::math::cos_pi(std::fmod(x, 2)) : kNoValue;
}

constexpr std::size_t kAny = 1000;

// clang-format off
constexpr std::array kFunctions{
    Function{"sin", [](double x) { return std::sin(x); }},
    Function{"cos", [](double x) { return std::cos(x); }},
    Function{"sinpi", sin_pi},
    Function{"cospi", cos_pi},
    Function{"tan", [](double x) { return std::tan(x); }},
    Function{"asin", [](double x) { return std::asin(x); }},
    Function{"acos", [](double x) { return std::acos(x); }},
    Function{"atan", [](double x) { return std::atan(x); }},
    Function{"sinh", [](double x) { return std::sinh(x); }},
    Function{"cosh", [](double x) { return std::cosh(x); }},
    Function{"tanh", [](double x) { return std::tanh(x); }},
    Function{"asinh", [](double x) { return std::asinh(x); }},
    Function{"acosh", [](double x) { return std::acosh(x); }},
    Function{"atanh", [](double x) { return std::atanh(x); }},
    Function{"exp", [](double x) { return std::exp(x); }},
    Function{"expm1", [](double x) { return std::expm1(x); }},
    Function{"log", [](double x) { return std::log(x); }},
    Function{"log1p", [](double x) { return std::log1p(x); }},
    Function{"log2", [](double x) { return std::log2(x); }},
    Function{"log10", [](double x) { return std::log10(x); }},
    Function{"sqrt", [](double x) { return std::sqrt(x); }},
    Function{"cbrt", [](double x) { return std::cbrt(x); }},
    Function{"abs", [](double x) { return std::abs(x); }},
    Function{"floor", [](double x) { return std::floor(x); }},
    Function{"ceil", [](double x) { return std::ceil(x); }},
    Function{"round", [](double x) { return std::round(x); }},
    Function{"erf", [](double x) { return std::erf(x); }},
    Function{"erfc", [](double x) { return std::erfc(x); }},
    Function{"ln", [](double x) { return std::log(x); }},
    Function{"sech", [](double x) { return 1 / std::cosh(x); }},
    Function{"csch", [](double x) { return 1 / std::sinh(x); }},
    Function{"coth", [](double x) { return 1 / std::tanh(x); }},
    Function{"rint", [](double x) { return std::nearbyint(x); }},
    Function{"sign", [](double x) { return x < 0 ? -1 : x > 0 ? 1 : 0 * x; }},
    Function{"unitstep", [](double x) { return step(x, 1); }},
    Function{"ellipk", elliptic_k},
    Function{"ellipe", elliptic_e},
    Function{"sn", nullptr, [](Values x) { return jacobi(x[0], x[1]).sn; }, 2, 2},
    Function{"cn", nullptr, [](Values x) { return jacobi(x[0], x[1]).cn; }, 2, 2},
    Function{"dn", nullptr, [](Values x) { return jacobi(x[0], x[1]).dn; }, 2, 2},
    Function{"heaviside", nullptr, [](Values x) { return step(x[0], x.size() > 1 ? x[1] : 0.5); }, 1, 2},
    Function{"atan2", nullptr, [](Values x) { return std::atan2(x[0], x[1]); }, 2, 2},
    Function{"pow", nullptr, [](Values x) { return std::pow(x[0], x[1]); }, 2, 2},
    Function{"mod", nullptr, modulo, 2, 2},
    Function{"where", nullptr, [](Values x) { return x[0] != 0 ? x[1] : x[2]; }, 3, 3},
    Function{"min", nullptr, [](Values x) { return std::ranges::min(x); }, 1, kAny},
    Function{"max", nullptr, [](Values x) { return std::ranges::max(x); }, 1, kAny},
    Function{"sum", nullptr, total, 1, kAny},
    Function{"avg", nullptr, [](Values x) { return total(x) / static_cast<double>(x.size()); }, 1, kAny},
};

constexpr std::array<std::pair<std::string_view, std::string_view>, 22> kOtherNames{{
    {"arcsin", "asin"}, {"arccos", "acos"}, {"arctan", "atan"}, {"arctan2", "atan2"},
    {"arcsinh", "asinh"}, {"arccosh", "acosh"}, {"arctanh", "atanh"}, {"absolute", "abs"},
    {"fabs", "abs"}, {"power", "pow"}, {"minimum", "min"}, {"maximum", "max"}, {"ceiling", "ceil"},
    {"if", "where"}, {"heavisidetheta", "heaviside"}, {"jacobisn", "sn"}, {"jacobicn", "cn"},
    {"jacobidn", "dn"}, {"elliptick", "ellipk"}, {"ellipke", "ellipk"}, {"elliptice", "ellipe"},
    {"sgn", "sign"},
}};

/// Functions of the three languages that formulas lack, and what to write in their place.
constexpr std::array<std::pair<std::string_view, std::string_view>, 15> kLacking{{
    {"sec", "1/cos(a)"}, {"csc", "1/sin(a)"}, {"cot", "1/tan(a)"}, {"exp2", "2^a"}, {"sqr", "sqrt(a) or a^2"},
    {"square", "a^2 for NumPy's, or sign(sin(a)) for MATLAB's"}, {"hypot", "sqrt(a^2 + b^2)"},
    {"sinc", "sin(pi*a)/(pi*a) for MATLAB's and NumPy's, or sin(a)/a for Mathematica's, and a == 0 ? 1 : before it"},
    {"clip", "min(max(a, low), high)"}, {"fix", "sign(a)*floor(abs(a))"}, {"trunc", "sign(a)*floor(abs(a))"},
    {"rem", "sign(a)*mod(abs(a), abs(b))"}, {"fmod", "sign(a)*mod(abs(a), abs(b))"},
    {"boole", "the condition in brackets"}, {"mean", "its value, since a formula sees one point at a time"},
}};
// clang-format on

}  // namespace

const Function* find_function(std::string_view name) {
  std::string word = lower(name);
  for (const auto& [other, ours] : kOtherNames) {
    if (word == other) word = ours;
  }
  const auto* found = std::ranges::find(kFunctions, word, &Function::name);
  return found == kFunctions.end() ? nullptr : found;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  names.reserve(kFunctions.size());
  for (const Function& function : kFunctions) names.emplace_back(function.name);
  return names;
}

void refuse_function(std::string_view name) {
  for (const auto& [lacking, instead] : kLacking) {
    if (lower(name) == lacking) refuse("there is no function {}; write {}", quote(name), instead);
  }
  const std::vector<std::string> names = function_names();
  const std::string hint = suggest(name, names);
  refuse("there is no function {}{}", quote(name),
         hint.empty() ? "; write it with those that there are: " + join(names, " ") : hint);
}

}  // namespace gkdv
