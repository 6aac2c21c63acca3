#include "input/functions.hpp"

#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/text.hpp"

namespace gkdv {
namespace {

using Values = std::span<const double>;
constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

double step(double x, double at_zero) { return x < 0 ? 0 : x > 0 ? 1 : at_zero + x; }

double total(Values x) { return std::accumulate(x.begin(), x.end(), 0.0); }

/// sn, cn and dn of (z, m). The parameter m is the square of the modulus that Boost takes.
std::array<double, 3> jacobi(Values x) {
  if (!std::isfinite(x[0]) || !(x[1] >= 0 && x[1] <= 1))
    return {kUndefined, kUndefined, kUndefined};
  using namespace boost::math::policies;
  double cn = 0;
  const double sn = boost::math::jacobi_elliptic(
      std::sqrt(x[1]), x[0], &cn, static_cast<double*>(nullptr),
      policy<domain_error<ignore_error>, overflow_error<ignore_error>>());
  // Boost's own dn is a quotient that tends to 0/0 at odd multiples of K.
  return {sn, cn, std::sqrt(cn * cn + (1 - x[1]) * sn * sn)};
}

template <auto Integral>
double complete(double m) {
  return m >= 0 && m < 1 ? static_cast<double>(Integral(std::sqrt(static_cast<long double>(m))))
                         : kUndefined;
}

constexpr std::size_t kAny = 1000;

// clang-format off
constexpr std::array kFunctions{
    Function{"sin", [](double x) { return std::sin(x); }},
    Function{"cos", [](double x) { return std::cos(x); }},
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
    Function{"rint", [](double x) { return std::floor(x + 0.5); }},
    Function{"sign", [](double x) { return x < 0 ? -1 : x > 0 ? 1 : 0 * x; }},
    Function{"unitstep", [](double x) { return step(x, 1); }},
    Function{"ellipk", complete<std::comp_ellint_1l>},
    Function{"ellipe", complete<std::comp_ellint_2l>},
    Function{"sn", nullptr, [](Values x) { return jacobi(x)[0]; }, 2, 2},
    Function{"cn", nullptr, [](Values x) { return jacobi(x)[1]; }, 2, 2},
    Function{"dn", nullptr, [](Values x) { return jacobi(x)[2]; }, 2, 2},
    Function{"heaviside", nullptr, [](Values x) { return step(x[0], x.size() > 1 ? x[1] : 0.5); }, 1, 2},
    Function{"atan2", nullptr, [](Values x) { return std::atan2(x[0], x[1]); }, 2, 2},
    Function{"pow", nullptr, [](Values x) { return std::pow(x[0], x[1]); }, 2, 2},
    Function{"mod", nullptr, [](Values x) { return x[0] - x[1] * std::floor(x[0] / x[1]); }, 2, 2},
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

bool is_built_in_name(std::string_view name) {
  static const auto names = split(
      "pi sin cos tan asin acos atan atan2 sinh cosh tanh sech csch coth asinh acosh atanh exp log "
      "ln log2 log10 sqrt pow abs sign floor ceil round rint mod min max avg erf",
      ' ');
  return std::ranges::find(names, name) != names.end();
}

}  // namespace gkdv
