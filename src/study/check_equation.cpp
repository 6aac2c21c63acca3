#include "base/interruption.hpp"
#include "base/text.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "model/structure.hpp"
#include "simulation/residual.hpp"
#include "study/initial_kinds.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

/// All the low modes of the grids that the run may use, and ever fewer of the high ones.
void check_symbol(const Row& row, const std::function<double(double)>& symbol, std::int64_t first,
                  bool is_positive = false) {
  const Grid grid = row.grid();
  const std::int64_t last = std::max(
      grid.n / 2,
      row.has_goal() ? 2 * std::max<std::int64_t>(row.whole("accuracy.max_N"_key), 16384) : 0);
  for (std::int64_t mode = first; mode <= last;
       mode = std::max(mode + 1, std::min(last, mode + mode / 256))) {
    const double k = grid.wavenumber(mode);
    const double value = symbol(k);
    if (is_positive && value <= 0)
      refuse(
          "the value at k = {:.6g} is {:.6g}; give a formula that is positive for all k, as 1 + "
          "k^2 is",
          k, value);
    if (!(std::abs(value) < 1e100))
      refuse("the value at k = {:.6g} is {}; {}", k, value,
             mode == 0
                 ? "give the mean's own value, as in k > 0 ? ... : 0"
                 : "mend the formula (tanh, coth and sech do not overflow where sinh and cosh do)");
  }
}

/// The start and the end of the run, and times between them that are in no simple ratio.
std::vector<double> times_to_check(const Row& row, bool uses_t) {
  std::vector<double> times{row["time.start"_key]};
  for (const double part : {kProbes[0], 0.5, kProbes[2], 1.0}) {
    if (uses_t) times.push_back(std::lerp(row["time.start"_key], row["time.T"_key], part));
  }
  return times;
}

void check_symbol(const Row& row, const Coefficient& symbol, std::int64_t first) {
  for (const double t : times_to_check(row, symbol.uses_t)) {
    const auto check = [&] {
      check_symbol(
          row, [&](double k) { return symbol(k, t); }, first);
    };
    symbol.uses_t ? at_place(fmt::format("at t = {:g}", t), check) : check();
  }
}

void check_factor(const Study& study, const Row& row, Key key) {
  const BoundFormula factor = bind_formula(study, row, key);
  for (const double t : times_to_check(row, true)) {
    if (!std::isfinite(factor(0, t)))
      refuse("the value at t = {:g} is {}; mend the formula, or begin later with time.start", t,
             factor(0, t));
  }
}

/// `where` stands before x and t in a message.
void check_in_x_and_t(const Row& row, const WaveAtPoints& term, const std::string& where = "") {
  const Grid grid{row.grid().xmin, row.grid().xmax, std::min<std::int64_t>(row.grid().n, 1024)};
  std::vector<double> x(static_cast<std::size_t>(grid.n)), values(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = grid.x(static_cast<std::int64_t>(i));
  for (const double part : {0.0, 0.5, 1.0}) {
    const double t = std::lerp(row["time.start"_key], row["time.T"_key], part);
    term(x, t, values);
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (!std::isfinite(values[i]))
        refuse("the value at {}x = {:g}, t = {:g} is {}; mend the formula", where, x[i], t,
               values[i]);
    }
  }
}

}  // namespace

void check_local_terms(const Study& study, const Row& row, const Equation& equation,
                       const Range& values) {
  const auto check = [&](Key key, const LocalTerm& term, double u) {
    if (term && row.has(key))
      at_place(study.place(row, key), [&] {
        check_in_x_and_t(row, term.at_level(u).values, fmt::format("u = {:g}, ", u));
      });
  };
  for (const double u : {values.least, values.most}) {
    check("equation.flux"_key, equation.varying_flux, u);
    check("equation.forcing"_key, equation.forcing_in_u, u);
  }
}

void check_equation(const Study& study, const Row& row) {
  const auto at = [&](Key key, const auto& check) {
    if (row.has(key)) at_place(study.place(row, key), check);
  };
  const bool lacks_dispersion = row["equation.dispersion"_key] == 0;
  if (!lacks_dispersion && !study.is_open(row) && !row.has("equation.phase_speed"_key) &&
      !row.has("equation.inertia"_key))
    return;
  for (const Key key : {"equation.nonlinearity(t)"_key, "equation.dispersion(t)"_key})
    at(key, [&] { check_factor(study, row, key); });
  const Equation equation = make_equation(study, row);
  at("equation.phase_speed"_key, [&] { check_symbol(row, equation.phase_speed, 1); });
  at("equation.inertia"_key, [&] { check_symbol(row, equation.inertia, 0, true); });
  at("equation.damping"_key, [&] { check_symbol(row, equation.damping, 0); });
  if (!equation.forcing_in_u)
    at("equation.forcing"_key, [&] { check_in_x_and_t(row, equation.forcing.values); });
  at("initial.kind"_key, [&] {
    const InitialKind& kind = kind_of(study, row);
    if (kind.needs_kdv_dispersion && !equation.has_kdv_dispersion())
      refuse(
          "the built-in {} belongs to the dispersion mu u_xxx, with mu other than 0 and no "
          "inertia; write the "
          "data as initial.u0",
          kind.name);
  });
}

void note_wrong_solutions(Study& study) {
  constexpr std::size_t most = 50;
  std::vector<const Row*> typed;
  std::vector<double> last;
  for (const Row& row : study.rows) {
    if (!row.has("initial.exact"_key) || study.error_source(row) != ErrorSource::exact) continue;
    std::vector<double> problem = row.parameters;
    for (const Option& option : kOptions)
      problem.push_back(option.role == Role::problem ? row[option.key()] : 0);
    std::ranges::replace_if(
        problem, [](double value) { return std::isnan(value); }, -1);
    if (std::exchange(last, problem) != problem) typed.push_back(&row);
  }
  std::set<std::int32_t> noted;
  for (std::size_t i = 0; i < typed.size(); i += typed.size() / most + 1) {
    allow_interruption();
    const Row& row = *typed[i];
    const Residual residual =
        noted.contains(row.case_index) ? Residual() : find_residual(make_run(study, row).problem);
    if (residual.size == 0) continue;
    noted.insert(row.case_index);
    study.note(fmt::format(
        "{} does not satisfy the equation: in run {}, at t = {:.3g}, the terms leave {:.2g}% of "
        "their size. No dt will remove that error. {}",
        study.place(row, "initial.exact"_key), &row - study.rows.data(), residual.t,
        100 * residual.size,
        residual.term.empty()
            ? "Check its signs and coefficients"
            : fmt::format("It would fit {:.5g} times the {}", residual.factor, residual.term)));
  }
}

}  // namespace gkdv
