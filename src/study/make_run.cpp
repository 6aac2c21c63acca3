#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "input/text.hpp"
#include "model/waves.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

Lookup lookup_in(const Study& study, const Row& row) {
  return [&](const std::string& name) {
    for (std::size_t slot = 0; slot < study.parameters.size(); ++slot) {
      if (!std::isnan(row.parameters[slot]) && lower(study.parameters[slot].name) == name)
        return row.parameters[slot];
    }
    if (name == "p" && !row.has(Key::p))
      refuse(
          "the formula uses p, but an equation with a flux has none; define p under [parameters]");
    if (name == "p") return row[Key::p];
    return row[name == "n" ? Key::n : Key::half_length];
  };
}

Flux make_flux(const Study& study, const Row& row) {
  if (!row.has(Key::flux))
    return Flux::power(static_cast<int>(row[Key::p]), row[Key::nonlinearity]);
  if (auto coefficients =
          study.formulas.at(study.text(row, Key::flux)).polynomial("u", lookup_in(study, row))) {
    return Flux::polynomial(std::move(*coefficients));
  }
  if (!row.has(Key::potential))
    refuse("this flux is no polynomial in u; add its antiderivative as equation.potential");
  const auto of_u = [&](Key key) {
    return [formula = bind_formula(study, row, key)](double u) { return formula(u, 0); };
  };
  return Flux::formula(of_u(Key::flux), of_u(Key::potential));
}

InitialData from_source(const Source& source, const Grid& grid) {
  InitialData data{.samples = source.samples, .cut_off = source.seam_mismatch};
  if (source.first_x) {
    // Printed x is rounded. Tables start at xmin, or half a step or a step from it, if they are
    // near.
    const double steps = (*source.first_x - grid.xmin) / source.spacing;
    const double halves = std::round(2 * steps) / 2;
    data.samples_offset = (std::abs(steps - halves) < 0.03 ? halves : steps) /
                          static_cast<double>(source.samples.size);
  }
  return data;
}

}  // namespace

Wave bind_formula(const Study& study, const Row& row, Key key) {
  return study.formulas.at(study.text(row, key))
      .bind(key == Key::flux || key == Key::potential ? "u" : "x", "t", lookup_in(study, row));
}

Equation make_equation(const Study& study, const Row& row) {
  return {make_flux(study, row), row[Key::dispersion]};
}

InitialData make_initial_data(const Study& study, const Row& row, const Equation& equation) {
  const std::string& kind = study.text(row, Key::kind);
  const Grid grid = row.grid();
  if (kind == "soliton") return soliton(equation, grid, row[Key::c], row[Key::x0]);
  if (kind == "breather") return breather(equation, grid, row[Key::alpha], row[Key::beta]);
  if (kind == "two-soliton")
    return two_soliton(equation, grid,
                       {row[Key::gamma1], row[Key::gamma2], row[Key::x1], row[Key::x2]},
                       row.reference == kNone ? row[Key::end_time] : 0);
  if (kind == "file") return from_source(study.sources[static_cast<std::size_t>(row.source)], grid);
  InitialData data{.formula = bind_formula(study, row, row.has(Key::u0) ? Key::u0 : Key::exact)};
  if (row.has(Key::exact)) data.exact = bind_formula(study, row, Key::exact);
  return data;
}

Run make_run(const Study& study, const Row& row) {
  Run run{.equation = make_equation(study, row),
          .grid = row.grid(),
          .scheme = &study.scheme(row),
          .end_time = row[Key::end_time],
          .steps = static_cast<std::int64_t>(row.steps()),
          .project = row[Key::project] != 0,
          .dealias = row[Key::dealias] != 0,
          .samples = row.whole(Key::samples),
          .snapshots = row.whole(Key::snapshots)};
  if (run.scheme->iterates) {
    run.tolerance = row[Key::tolerance];
    run.max_iterations = static_cast<int>(row[Key::max_iterations]);
  }
  if (row.has(Key::c0)) run.c0 = row[Key::c0];

  InitialData& data = run.initial = make_initial_data(study, row, run.equation);
  if (row.reference != kNone) data.exact = nullptr;
  if (study.text(row, Key::kind) == "formula") {
    data.cut_off = std::max(seam_mismatch(data.formula, 0, run.grid),
                            data.exact ? seam_mismatch(data.exact, run.end_time, run.grid) : 0);
  }
  return run;
}

}  // namespace gkdv
