#include "study/columns.hpp"

#include <algorithm>
#include <string_view>

#include "goal/goal.hpp"
#include "input/text.hpp"
#include "simulation/observer.hpp"
#include "study/options.hpp"

namespace gkdv {

bool is_reserved(std::string_view name) {
  static const auto names = split(
      "run case scheme p n l t dt nonlinearity dispersion flux potential kind alpha beta gamma1 "
      "gamma2 x1 x2 c x0 u0 exact path source_run source_snapshot endpoint xmin xmax c0 tolerance "
      "max_iterations project dealias dt_requested reference_scheme reference_dt reference_n "
      "samples snapshots data_checksum error_source reference_run dt_group n_group status warnings "
      "error_linf error_l2 momentum_drift mass_drift energy_drift modified_energy_drift beta_drift "
      "gamma_drift gamma_modified_drift t_reached steps iterations transforms wall_seconds "
      "amplitude wave_height error_floor spectral_tail mass_bound c0_final c0_adjustments rank "
      "ranks dt_difference n_difference group axis error ratio order at_floor dt_stable dt_failed "
      "t_failed failure",
      ' ');
  return std::ranges::find(names, lower(name)) != names.end();
}

bool gives_way_to_measures(const Option& option) {
  return has_word("peak amplitudes inertia absorbing tableau", option.column);
}

bool is_standard_name(std::string_view name) {
  const auto is_same = [wanted = lower(name)](std::string_view other) {
    return lower(other) == wanted;
  };
  // The columns that only the tables add, and the dimensions.
  static const auto others = split(
      "chosen ensemble file t_reached_error n_difference_l2 n_difference_h1 time sample snapshot "
      "point",
      ' ');
  const auto is_kept_by = [&](const Option& option) {
    return is_same(option.column) && !gives_way_to_measures(option);
  };
  const auto& [series, columns] = standard_quantities();
  return is_reserved(name) || std::ranges::any_of(others, is_same) ||
         std::ranges::any_of(kOptions, is_kept_by) ||
         std::ranges::any_of(series, is_same, &Quantity::name) ||
         std::ranges::any_of(columns, is_same, &Quantity::name) ||
         std::ranges::any_of(kSearchColumns,
                             [&](const auto& column) { return is_same(column[0]); });
}

}  // namespace gkdv
