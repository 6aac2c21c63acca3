#include "study/initial_kinds.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "study/stages.hpp"
#include "waves/waves.hpp"

namespace gkdv {
namespace {

InitialData make_breather(const Study& /*study*/, const Row& row, const Equation& equation) {
  return breather(equation, row.grid(), row["initial.alpha"_key], row["initial.beta"_key]);
}

InitialData make_two_soliton(const Study& study, const Row& row, const Equation& equation) {
  const bool serves_as_exact = row.reference == kNone && !row.has_layer() && !study.is_open(row) &&
                               !row.has("initial.perturbation"_key);
  return two_soliton(
      equation, row.grid(),
      {row["initial.gamma1"_key], row["initial.gamma2"_key], row["initial.x1"_key],
       row["initial.x2"_key]},
      {row["time.start"_key], row[serves_as_exact ? "time.T"_key : "time.start"_key]});
}

InitialData make_soliton(const Study& study, const Row& row, const Equation& equation) {
  const double x0 = row["initial.x0"_key];
  // A formula is quicker than finding the wave among those that runs share.
  if (row.has("initial.c"_key) && has_soliton_formula(equation) && !equation.varying_flux.uses_x)
    return soliton(equation, row.grid(), row["initial.c"_key]).placed_at(x0, row.grid());
  return soliton_of(study, row).placed_at(x0, row.grid());
}

InitialData make_periodic(const Study& study, const Row& row, const Equation& /*equation*/) {
  if (row.has_layer())
    refuse(
        "a periodic wave does not decay, so it has no room for an absorbing layer; leave "
        "domain.absorbing out");
  return placed_at(wave_of(study, row), row["initial.x0"_key], row.grid());
}

InitialData make_formula(const Study& study, const Row& row, const Equation& /*equation*/) {
  const Key key = row.has("initial.u0"_key) ? "initial.u0"_key : "initial.exact"_key;
  const BoundFormula formula = bind_formula(study, row, key);
  InitialData data{.formula = formula,
                   .formula_at_points = formula,
                   .bounds = formula.bounds(),
                   .is_costly = study.formula(row, key).has_sum()};
  if (row.has("initial.exact"_key)) data.exact = bind_formula(study, row, "initial.exact"_key);
  return data;
}

InitialData make_sea(const Study& study, const Row& row, const Equation& /*equation*/) {
  return random_sea(study, row);
}

/// The file may have been saved anew since the study was checked. A results file checks its own.
Samples checked_samples(const Study& study, const Row& row, const Source& source) {
  if (source.ancestor || !source.checksum) return source.samples;
  std::vector<double> field(static_cast<std::size_t>(source.samples.size));
  Checksum checksum;
  try {
    source.samples.read(0, field);
    checksum.add(0, field);
  } catch (const InputError&) {
    field.clear();  // it could be read before
  }
  if (field.empty() || checksum.value() != *source.checksum)
    refuse(
        "{}: '{}' has changed since the job began; put the old data back and go on with --resume, "
        "or start again with --overwrite",
        study.place(row, "initial.path"_key), study.text(row, "initial.path"_key));
  return samples_of(std::move(field));
}

/// Samples are interpolated as one period, so they get their step back first. Those of an earlier
/// run have that of its own layer.
void fit_step_back(const Grid& grid, const std::optional<Ancestor>& ancestor, InitialData& data) {
  if (ancestor && (!ancestor->levels || ancestor->levels->step == 0)) return;
  std::vector<double> values = values_of(data.samples);
  const Levels levels = data.levels_of_samples ? *data.levels_of_samples : levels_of(values, grid);
  if (levels.step == 0) return;
  const Grid earlier{grid.xmin, grid.xmax, data.samples.size,
                     ancestor ? ancestor->numbers.at("domain.absorbing"_key) : 0};
  for (std::int64_t i = 0; double& value : values) {
    const double x = earlier.x(i++) + data.samples_offset * grid.length();
    value += levels.step * (step_back(grid, x) - (ancestor ? step_back(earlier, x) : 0));
  }
  data.samples = samples_of(std::move(values));
  data.levels_of_samples = levels;
}

InitialData make_from_file(const Study& study, const Row& row, const Equation& /*equation*/) {
  const Source& source = study.source_of(row);
  InitialData data{.samples = checked_samples(study, row, source)};
  if (source.ancestor && row.has_layer()) data.levels_of_samples = source.ancestor->levels;
  if (source.first_x) {
    // Printed x is rounded. Tables start at xmin, or half a step or a step from it, if they are
    // near.
    const double steps = (*source.first_x - row.grid().xmin) / source.spacing;
    const double halves = std::round(2 * steps) / 2;
    data.samples_offset = (std::abs(steps - halves) < 0.03 ? halves : steps) /
                          static_cast<double>(source.samples.size);
  }
  if (row.has_layer()) fit_step_back(row.grid(), source.ancestor, data);
  return data;
}

}  // namespace

const std::vector<InitialKind>& initial_kinds() {
  static const std::vector<InitialKind> kinds{
      {.name = "breather",
       .keys = {"initial.alpha"_key, "initial.beta"_key},
       .is_exact = true,
       .needs_kdv_dispersion = true,
       .has_orbit = true,
       .power = 3,
       .make = make_breather},
      {.name = "two-soliton",
       .keys = {"initial.gamma1"_key, "initial.gamma2"_key, "initial.x1"_key, "initial.x2"_key},
       .is_exact = true,
       .needs_kdv_dispersion = true,
       .make = make_two_soliton},
      {.name = "soliton",
       .keys = {"initial.c"_key, "initial.height"_key, "initial.x0"_key},
       .is_exact = true,
       .has_orbit = true,
       .is_travelling_wave = true,
       .make = make_soliton},
      {.name = "periodic",
       .keys = {"initial.height"_key, "initial.periods"_key, "initial.mean"_key, "initial.x0"_key},
       .is_exact = true,
       .has_orbit = true,
       .is_travelling_wave = true,
       .make = make_periodic},
      {.name = "formula",
       .keys = {"initial.u0"_key, "initial.exact"_key},
       .data_keys = {"initial.u0"_key, "initial.exact"_key},
       .make = make_formula},
      {.name = "spectrum",
       .keys = {"initial.spectrum"_key, "initial.rms"_key, "initial.peak"_key,
                "initial.amplitudes"_key},
       .data_keys = {"initial.spectrum"_key},
       .make = make_sea},
      {.name = "file",
       .keys = {"initial.path"_key, "initial.dataset"_key, "initial.axis"_key, "initial.rows"_key,
                "initial.run"_key, "initial.snapshot"_key, "initial.endpoint"_key},
       .data_keys = {"initial.path"_key},
       .brings_domain = true,
       .make = make_from_file}};
  return kinds;
}

const InitialKind& kind_of(const Study& study, const Row& row) {
  static const InitialKind none;
  const auto found =
      std::ranges::find(initial_kinds(), study.text(row, "initial.kind"_key), &InitialKind::name);
  return found != initial_kinds().end() ? *found : none;
}

}  // namespace gkdv
