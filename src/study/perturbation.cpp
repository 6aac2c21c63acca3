#include "study/perturbation.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "formula/array_formula.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"
#include "study/study_stability.hpp"

namespace gkdv {

Perturbation make_perturbation(const Study& study, const Row& row) {
  constexpr Key key = "initial.perturbation"_key;
  const Eigenmode eigenmode =
      uses_eigenmode(study, row) ? worst_mode_on_domain(study, row) : nullptr;
  std::vector<std::string_view> arrays{"x", "wave"};
  if (eigenmode) arrays.emplace_back("eigenmode");
  const ArrayFormula formula(study.formula(row, key), {}, arrays, lookup_in(study, row));
  const BoundFormula on_level = bind_formula(study, row, key);
  const auto fill = [formula, eigenmode](std::span<const double> x, std::span<const double> wave,
                                         std::span<double> added) {
    std::vector<double> mode(eigenmode ? x.size() : 0);
    for (std::size_t i = 0; i < mode.size(); ++i) mode[i] = eigenmode(x[i]).real();
    formula({}, std::array<std::span<const double>, 3>{x, wave, mode}, added);
  };
  return {fill, on_level, on_level.bounds()};
}

WaveAtPoints perturbed_wave(const InitialData& data, const Grid& grid) {
  Wave wave = data.formula;
  if (!wave) {
    const std::vector<double> values = values_of(data.samples);
    const double at_end = values.empty() ? 0 : values[0];
    double rise = data.modes.typical_rms;
    for (const double value : values) {
      if (std::abs(value - at_end) > std::abs(rise)) rise = value - at_end;
    }
    wave = [=](double x, double /*t*/) {
      return at_end + rise * std::pow(std::sin(grid.wavenumber(1) * (x - grid.xmin) / 2), 2);
    };
  }
  return [wave, fill = data.perturbation.fill](std::span<const double> x, double t,
                                               std::span<double> u) {
    std::vector<double> plain(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) plain[i] = wave(x[i], t);
    fill(x, plain, u);
    for (std::size_t i = 0; i < x.size(); ++i) u[i] += plain[i];
  };
}

}  // namespace gkdv
