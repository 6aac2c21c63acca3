#include "formula/local_formula.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "study/names.hpp"
#include "study/stages.hpp"
#include "study/study_stability.hpp"

namespace gkdv {
namespace {

const Formula& formula_of(const Study& study, const Row& row, Key key) {
  return study.formulas.at(study.text(row, key));
}

/// The equation of an earlier run has no start of its own.
double start_of(const Row& row) { return row.has("time.start"_key) ? row["time.start"_key] : 0; }

/// Of a formula that is 0/0 at k = 0, from three small k. It is NaN if they show none.
double limit_at_zero(const BoundFormula& formula, double t, double least_k) {
  const double far = formula(1e-3 * least_k, t);
  const double middle = formula(1e-4 * least_k, t);
  const double near = formula(1e-5 * least_k, t);
  const double size = std::max(std::abs(formula(least_k, t)), std::abs(far));
  // Aitken's extrapolation, unless the values agree to their rounding.
  const double limit = std::abs(near - middle) < 0.7 * std::abs(middle - far)
                           ? near - std::pow(near - middle, 2) / (near - 2 * middle + far)
                       : std::abs(near - middle) < 1e-4 * size ? far
                                                               : kNoValue;
  return std::abs(limit) < 0.2 * std::abs(near) || std::abs(limit) < 1e-9 * size ? 0 : limit;
}

/// A formula in k and t.
Coefficient make_symbol(const Study& study, const Row& row, Key key) {
  if (!row.has(key)) return {};
  const BoundFormula formula = bind_formula(study, row, key);
  const auto values = [formula, least_k = row.grid().wavenumber(1)](
                          std::span<const double> k, double t, std::span<double> results) {
    formula(k, t, results);
    for (std::size_t i = 0; i < k.size(); ++i) {
      if (k[i] == 0 && std::isnan(results[i])) results[i] = limit_at_zero(formula, t, least_k);
    }
  };
  return {values, formula.bounds(), formula_of(study, row, key).uses("t")};
}

/// A formula in t alone.
Coefficient make_factor(const Study& study, const Row& row, Key key) {
  if (!row.has(key)) return {};
  const BoundFormula formula = bind_formula(study, row, key);
  return {formula, formula.bounds(), true};
}

/// a(t) u^p / p
LocalTerm timed_power(const Coefficient& factor, int p) {
  const Flux unit = Flux::power(p);
  const auto on_points = [=](std::span<const double> /*x*/) {
    return [=](std::span<const double> u, double t, std::span<double> values) {
      const double a = factor(0, t);
      for (std::size_t i = 0; i < u.size(); ++i) values[i] = a * unit.as_given(u[i]);
    };
  };
  return {on_points, [=](double u) { return scaled(factor, unit.as_given(u)); }, p, false, true};
}

LocalTerm make_varying_flux(const Study& study, const Row& row) {
  if (const Coefficient factor = make_factor(study, row, "equation.nonlinearity(t)"_key))
    return timed_power(factor, static_cast<int>(row["equation.p"_key]));
  if (!study.uses(row, "equation.flux"_key, "x") && !study.uses(row, "equation.flux"_key, "t"))
    return {};
  return bind_local(formula_of(study, row, "equation.flux"_key), lookup_in(study, row));
}

/// At the left end, if it depends on x.
Flux flux_at_start(const Study& study, const Row& row) {
  if (row.has("equation.flux"_key)) return make_flux(bind_formula(study, row, "equation.flux"_key));
  const Coefficient factor = make_factor(study, row, "equation.nonlinearity(t)"_key);
  return Flux::power(static_cast<int>(row["equation.p"_key]),
                     factor ? factor(0, start_of(row)) : row["equation.nonlinearity"_key]);
}

}  // namespace

BoundFormula bind_formula(const Study& study, const Row& row, Key key) {
  const Formula& formula = formula_of(study, row, key);
  const Lookup lookup = lookup_in(study, row);
  const std::vector<std::string> variables = variables_of(key);
  if (option(key).is_stand_in()) return formula.bind("", "t", lookup);
  if (variables[0] == "u")
    return formula.bind("u", "",
                        fixing(lookup, {{"x", row["domain.xmin"_key]}, {"t", start_of(row)}}));
  if (key == "equation.forcing"_key) return formula.bind("x", "t", fixing(lookup, {{"u", 0}}));
  if (key == "initial.perturbation"_key && uses_eigenmode(study, row))
    return formula.bind("x", "wave", fixing(lookup, {{"eigenmode", 1}}));
  return formula.bind(variables[0], variables.size() > 1 ? variables[1] : "t", lookup);
}

Flux make_flux(const BoundFormula& formula) {
  return Flux::formula([formula](double u) { return formula(u); },
                       [formula](double origin) { return formula.polynomial(origin); });
}

Equation make_equation(const Study& study, const Row& row) {
  Equation equation{.flux = flux_at_start(study, row),
                    .dispersion = row["equation.dispersion"_key],
                    .phase_speed = make_symbol(study, row, "equation.phase_speed"_key),
                    .damping = make_symbol(study, row, "equation.damping"_key),
                    .varying_dispersion = make_factor(study, row, "equation.dispersion(t)"_key),
                    .varying_flux = make_varying_flux(study, row)};
  equation.set_time(start_of(row));
  if (const Coefficient inertia = make_symbol(study, row, "equation.inertia"_key))
    equation.inertia = [inertia](double k) { return inertia(k, 0); };
  if (row.has("equation.forcing"_key)) {
    const BoundFormula forcing = bind_formula(study, row, "equation.forcing"_key);
    equation.forcing = {forcing, forcing.bounds(), study.uses(row, "equation.forcing"_key, "t")};
    if (study.uses(row, "equation.forcing"_key, "u"))
      equation.forcing_in_u =
          bind_local(formula_of(study, row, "equation.forcing"_key), lookup_in(study, row));
  }
  return equation;
}

}  // namespace gkdv
