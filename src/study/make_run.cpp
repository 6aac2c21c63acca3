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
    if (name == "p" && !row.has("equation.p"_key))
      refuse(
          "the formula uses p, but an equation with a flux has none; define p under [parameters]");
    if (name == "p") return row["equation.p"_key];
    return row[name == "n" ? "domain.N"_key : "domain.L"_key];
  };
}

Flux make_flux(const Study& study, const Row& row) {
  if (!row.has("equation.flux"_key))
    return Flux::power(static_cast<int>(row["equation.p"_key]), row["equation.nonlinearity"_key]);
  if (auto coefficients = study.formulas.at(study.text(row, "equation.flux"_key))
                              .polynomial("u", lookup_in(study, row))) {
    return Flux::polynomial(std::move(*coefficients));
  }
  if (!row.has("equation.potential"_key))
    refuse("this flux is no polynomial in u; add its antiderivative as equation.potential");
  const auto of_u = [&](Key key) {
    return [formula = bind_formula(study, row, key)](double u) { return formula(u, 0); };
  };
  return Flux::formula(of_u("equation.flux"_key), of_u("equation.potential"_key));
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
      .bind(key == "equation.flux"_key || key == "equation.potential"_key ? "u" : "x", "t",
            lookup_in(study, row));
}

Equation make_equation(const Study& study, const Row& row) {
  return {make_flux(study, row), row["equation.dispersion"_key]};
}

InitialData make_initial_data(const Study& study, const Row& row, const Equation& equation) {
  const std::string& kind = study.text(row, "initial.kind"_key);
  const Grid grid = row.grid();
  if (kind == "soliton")
    return soliton(equation, grid, row["initial.c"_key], row["initial.x0"_key]);
  if (kind == "breather")
    return breather(equation, grid, row["initial.alpha"_key], row["initial.beta"_key]);
  if (kind == "two-soliton")
    return two_soliton(
        equation, grid,
        {row["initial.gamma1"_key], row["initial.gamma2"_key], row["initial.x1"_key],
         row["initial.x2"_key]},
        {row["time.start"_key], row[row.reference == kNone ? "time.T"_key : "time.start"_key]});
  if (kind == "file") return from_source(study.sources[static_cast<std::size_t>(row.source)], grid);
  InitialData data{
      .formula = bind_formula(study, row,
                              row.has("initial.u0"_key) ? "initial.u0"_key : "initial.exact"_key)};
  if (row.has("initial.exact"_key)) data.exact = bind_formula(study, row, "initial.exact"_key);
  return data;
}

Run make_run(const Study& study, const Row& row) {
  Run run{.equation = make_equation(study, row),
          .grid = row.grid(),
          .scheme = &study.scheme(row),
          .start_time = row["time.start"_key],
          .end_time = row["time.T"_key],
          .steps = static_cast<std::int64_t>(row.steps()),
          .project = row["scheme.project"_key] != 0,
          .dealias = row["scheme.dealias"_key] != 0,
          .samples = row.whole("output.samples"_key),
          .snapshots = row.whole("output.snapshots"_key)};
  if (run.scheme->iterates) {
    run.tolerance = row["scheme.tolerance"_key];
    run.max_iterations = static_cast<int>(row["scheme.max_iterations"_key]);
  }
  if (row.has("scheme.c0"_key)) run.c0 = row["scheme.c0"_key];

  InitialData& data = run.initial = make_initial_data(study, row, run.equation);
  data.time = run.start_time;
  if (row.reference != kNone) data.exact = nullptr;
  if (study.text(row, "initial.kind"_key) == "formula") {
    data.cut_off = std::max(seam_mismatch(data.formula, data.time, run.grid),
                            data.exact ? seam_mismatch(data.exact, run.end_time, run.grid) : 0);
  }
  return run;
}

}  // namespace gkdv
