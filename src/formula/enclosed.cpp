#include "formula/enclosed.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <numbers>
#include <optional>
#include <string_view>

#include "formula/elliptic.hpp"

namespace gkdv {
namespace {

/// A higher whole power is taken through its logarithm.
constexpr double kMostWholePower = 1024;

Enclosed number(double value) { return Enclosed::constant(value); }

/// Without a reach, `near` is all complex numbers, and no time is spent on it.
Enclosed image_of(const Enclosed& a, const Interval& real, Region (*near)(const Region&)) {
  return a.mapped(real, a.near.is_everything() ? Region() : near(a.near));
}

Enclosed inverse(const Enclosed& a) { return image_of(a, 1.0 / a.real, gkdv::inverse); }
Enclosed exp(const Enclosed& a) { return image_of(a, exp(a.real), gkdv::exp); }
Enclosed log(const Enclosed& a) { return image_of(a, log(a.real), gkdv::log); }
Enclosed sin(const Enclosed& a) { return image_of(a, sine(a.real), gkdv::sin); }
Enclosed cos(const Enclosed& a) { return image_of(a, cosine(a.real), gkdv::cos); }
Enclosed sinh(const Enclosed& a) { return image_of(a, sinh(a.real), gkdv::sinh); }
Enclosed cosh(const Enclosed& a) { return image_of(a, cosh(a.real), gkdv::cosh); }
Enclosed tanh(const Enclosed& a) { return image_of(a, tanh(a.real), gkdv::tanh); }

Region whole_power(const Region& z, int exponent) {
  if (exponent == 1) return z;
  const Region even = square(whole_power(z, exponent / 2));
  return exponent % 2 == 0 ? even : even * z;
}

struct Composed {
  std::string_view name;
  Enclosed (*of)(const Enclosed&);
};

using Argument = const Enclosed&;
constexpr std::array kComposed{
    Composed{"exp", exp},
    Composed{"sin", sin},
    Composed{"cos", cos},
    Composed{"sinh", sinh},
    Composed{"cosh", cosh},
    Composed{"tanh", tanh},
    Composed{"log", log},
    Composed{"ln", log},
    Composed{"sinpi", [](Argument a) { return sin(number(std::numbers::pi) * a); }},
    Composed{"cospi", [](Argument a) { return cos(number(std::numbers::pi) * a); }},
    Composed{"sech", [](Argument a) { return inverse(cosh(a)); }},
    Composed{"csch", [](Argument a) { return inverse(sinh(a)); }},
    Composed{"coth", [](Argument a) { return inverse(tanh(a)); }},
    Composed{"tan", [](Argument a) { return sin(a) / cos(a); }},
    Composed{"expm1", [](Argument a) { return exp(a) - number(1); }},
    Composed{"log1p", [](Argument a) { return log(number(1) + a); }},
    Composed{"log2", [](Argument a) { return log(a) / number(std::numbers::ln2); }},
    Composed{"log10", [](Argument a) { return log(a) / number(std::numbers::ln10); }},
    Composed{"sqrt", [](Argument a) { return pow(a, number(0.5)); }},
};

/// A monotonic function is continued through a bound on its derivative.
struct Monotonic {
  std::string_view name;
  double (*slope)(const Region&);
};

const Region kOne(1);
double over_one_plus_square(const Region& z) { return inverse(kOne + square(z)).size().upper(); }
double over_one_less_square(const Region& z) { return inverse(kOne + -square(z)).size().upper(); }
double of_arc(const Region& z) { return std::sqrt(over_one_less_square(z)); }
double of_erf(const Region& z) {
  return 2 * std::numbers::inv_sqrtpi * exp(-square(z)).size().upper();
}
/// Both complete integrals are singular at m = 1 alone, and no more steeply than this.
double of_elliptic(const Region& m) {
  const double nearness = inverse(kOne + -m).size().upper();
  return std::max(nearness, std::sqrt(nearness));
}

constexpr std::array kMonotonic{
    Monotonic{"atan", over_one_plus_square},
    Monotonic{"asinh", [](const Region& z) { return std::sqrt(over_one_plus_square(z)); }},
    Monotonic{"atanh", over_one_less_square},
    Monotonic{"asin", of_arc},
    Monotonic{"acos", of_arc},
    Monotonic{"acosh", of_arc},
    Monotonic{"erf", of_erf},
    Monotonic{"erfc", of_erf},
    Monotonic{"ellipk", of_elliptic},
    Monotonic{"ellipe", of_elliptic},
    Monotonic{"cbrt", [](const Region& z) { return std::cbrt(square(inverse(z)).size().upper()); }},
};

Interval at_ends(const Function& function, const Interval& arguments) {
  const double first = function.of_one(arguments.lower());
  const double last = function.of_one(arguments.upper());
  return mended(first <= last ? Interval(first, last) : Interval(last, first));
}

/// For m in [0, 1], or any such m if it is NaN. On the real line each function lies within 1, and
/// so does its slope. At the distance y from it, each is at most 1 / cos(y), and its slope is a
/// product of the other two.
Jacobi<Enclosed> enclose_jacobi(const Enclosed& argument, double m) {
  const auto enclose = [&](double Jacobi<double>::*function) {
    const double least = function == &Jacobi<double>::dn && m <= 1 ? std::sqrt(1 - m) : -1;
    const auto over = [&](const Interval& arguments) {
      const Interval all(least, 1);
      if (std::isnan(m) || !(width(arguments) < 2)) return all;
      const double middle = std::clamp(jacobi(median(arguments), m).*function, least, 1.0);
      return intersect(all, widen(Interval(middle), width(arguments) / 2));
    };
    const Region& z = argument.near;
    return argument.mapped(over(argument.real),
                           z.imaginary() < std::numbers::pi / 2
                               ? continued(over(z.real()), std::pow(std::cos(z.imaginary()), -2), z)
                               : Region());
  };
  return {enclose(&Jacobi<double>::sn), enclose(&Jacobi<double>::cn), enclose(&Jacobi<double>::dn)};
}

}  // namespace

Enclosed Enclosed::mapped(const Interval& new_real, const Region& new_near) const {
  const Interval values = mended(new_real);
  return {values, varies_along ? new_near : Region(values, 0), varies_along, varies_across};
}

Enclosed Enclosed::joined(const Enclosed& other, const Interval& new_real,
                          const Region& new_near) const {
  Enclosed both = *this;
  both.varies_along = varies_along || other.varies_along;
  both.varies_across = varies_across || other.varies_across;
  return both.mapped(new_real, new_near);
}

Enclosed hull(const Enclosed& a, const Enclosed& b) {
  return a.joined(b, hull(a.real, b.real), hull(a.near, b.near));
}

Enclosed operator-(const Enclosed& a) { return a.mapped(-a.real, -a.near); }

Enclosed operator+(const Enclosed& a, const Enclosed& b) {
  return a.joined(b, a.real + b.real, a.near + b.near);
}

Enclosed operator-(const Enclosed& a, const Enclosed& b) { return a + -b; }

Enclosed operator*(const Enclosed& a, const Enclosed& b) {
  for (const Enclosed* factor : {&a, &b}) {
    if (factor->is_constant() && norm(factor->real) == 0) return *factor;
  }
  return a.joined(b, a.real * b.real, a.near * b.near);
}

Enclosed operator/(const Enclosed& a, const Enclosed& b) { return a * inverse(b); }

Enclosed pow(const Enclosed& base, const Enclosed& exponent) {
  const double power = exponent.real.lower();
  if (!exponent.is_constant() || power != std::floor(power) || std::abs(power) > kMostWholePower)
    return exp(exponent * log(base));
  if (power == 0) return number(1);
  const auto whole = static_cast<int>(std::abs(power));
  const Enclosed result = base.mapped(pow(base.real, whole), whole_power(base.near, whole));
  return power > 0 ? result : inverse(result);
}

std::optional<Enclosed> smooth_function(const Function& function, const Enclosed& argument) {
  if (const auto* rule = std::ranges::find(kComposed, function.name, &Composed::name);
      rule != kComposed.end())
    return rule->of(argument);
  const auto* rule = std::ranges::find(kMonotonic, function.name, &Monotonic::name);
  if (rule == kMonotonic.end()) return std::nullopt;
  const Region& z = argument.near;
  return argument.mapped(at_ends(function, argument.real),
                         continued(at_ends(function, z.real()), rule->slope(z), z));
}

Enclosed jacobi_function(const Function& function, const Enclosed& argument,
                         const Enclosed& parameter) {
  const auto pick = [&](const Jacobi<Enclosed>& all) {
    return function.name == "sn" ? all.sn : function.name == "cn" ? all.cn : all.dn;
  };
  if (parameter.is_constant() && std::isfinite(parameter.real.lower()))
    return pick(jacobi_for_any(argument, parameter.real.lower(), enclose_jacobi, number));
  if (!subset(parameter.real, Interval(0, 1)))
    return argument.joined(parameter, Region().real(), {});
  const Enclosed any = pick(enclose_jacobi(argument, std::numeric_limits<double>::quiet_NaN()));
  return argument.joined(parameter, any.real, parameter.varies_along ? Region() : any.near);
}

}  // namespace gkdv
