// The solitons and periodic waves of a study's rows. Runs of one problem share them.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "base/text.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"
#include "waves/periodic_wave.hpp"
#include "waves/solitary_wave.hpp"
#include "waves/solitons.hpp"

namespace gkdv {
namespace {

/// Runs of one problem lie near each other, so no more problems need to be kept.
constexpr std::size_t kKeptProblems = 64;
/// As for the warning `boundary`.
constexpr double kNotableCutOff = 1e-6;

/// All that a row's waves depend on, after these numbers. Parameters may set the speeds in a
/// formula, so they all count.
std::vector<double> inputs_of_waves(const Study& study, const Row& row,
                                    std::vector<double> inputs = {}) {
  inputs.insert(inputs.end(), row.parameters.begin(), row.parameters.end());
  for (const Option& option : kOptions) {
    if (option.section() != "equation") continue;
    inputs.push_back(row[option.key()]);
    if (!option.is_text() || !row.has(option.key())) continue;
    for (const KeyName& name : kKeyNames) {
      const bool is_used = study.uses(row, option.key(), std::string(name.spelling));
      inputs.push_back(is_used ? row[name.key] : 0);
    }
  }
  inputs.insert(inputs.end(),
                {row["domain.L"_key], row["domain.absorbing"_key], row["time.start"_key],
                 row["initial.c"_key], row["initial.height"_key], row["domain.xmin"_key]});
  std::ranges::replace_if(
      inputs, [](double value) { return std::isnan(value); },
      std::numeric_limits<double>::infinity());
  return inputs;
}

/// Null unless the flux depends on x.
Solitons::FluxAt flux_in_x(const Study& study, const Row& row) {
  if (!study.uses(row, "equation.flux"_key, "x")) return nullptr;
  return [flux = bind_formula(study, row, "equation.flux"_key)](double x) {
    return make_flux(flux.with("x", x));
  };
}

TravellingWave compute_wave(const Study& study, const Row& row, double domains) {
  Equation equation = make_equation(study, row);
  if (const auto flux_at = flux_in_x(study, row)) equation.flux = flux_at(row["initial.x0"_key]);
  const double length = domains * row.grid().length();
  const double height = row["initial.height"_key];
  if (row.has("initial.periods"_key))
    return periodic_wave(equation, length / row["initial.periods"_key], row["initial.mean"_key],
                         height);
  return row.has("initial.c"_key)
             ? solitary_wave_of_speed(equation, length, soliton_of(study, row).speed)
             : solitary_wave_of_height(equation, length, height);
}

/// The key that has them, and its solitons with all that it asks for. Nothing if the row has none.
std::optional<std::pair<Key, std::shared_ptr<Solitons>>> solitons_in_use(const Study& study,
                                                                         const Row& row) {
  if (study.text(row, "initial.kind"_key) == "soliton") {
    soliton_of(study, row);
    return std::pair(row.has("initial.c"_key) ? "initial.c"_key : "initial.height"_key,
                     solitons_of(study, row));
  }
  for (const Option& option : kOptions) {
    const Key key = option.key();
    if (option.type != Type::formula || !row.has(key) ||
        !study.formula(row, key).parsed()->has_soliton)
      continue;
    bind_formula(study, row, key)(row["domain.xmin"_key], row["time.start"_key]);
    return std::pair(key, solitons_of(study, row));
  }
  return std::nullopt;
}

}  // namespace

std::shared_ptr<Solitons> solitons_of(const Study& study, const Row& row) {
  const std::vector<double> inputs = inputs_of_waves(study, row);
  auto& solitons = study.remembered().solitons;
  if (const auto known = solitons.find(inputs); known != solitons.end()) return known->second;
  if (solitons.size() >= kKeptProblems) solitons.clear();
  return solitons[inputs] = std::make_shared<Solitons>(
             make_equation(study, row), flux_in_x(study, row), row.grid(), row["time.start"_key]);
}

Soliton soliton_of(const Study& study, const Row& row) {
  const std::shared_ptr<Solitons> solitons = solitons_of(study, row);
  const double x0 = row["initial.x0"_key];
  return row.has("initial.c"_key) ? solitons->of_speed(row["initial.c"_key], x0)
                                  : solitons->of_height(row["initial.height"_key], x0);
}

std::shared_ptr<const TravellingWave> wave_of(const Study& study, const Row& row, double domains) {
  const std::vector<double> inputs = inputs_of_waves(
      study, row,
      {domains, row["initial.periods"_key], row["initial.mean"_key], row["initial.x0"_key]});
  auto& waves = study.remembered().waves;
  if (const auto known = waves.find(inputs); known != waves.end()) return known->second;
  auto wave = std::make_shared<const TravellingWave>(compute_wave(study, row, domains));
  if (waves.size() >= kKeptProblems) waves.clear();
  return waves[inputs] = std::move(wave);
}

std::int64_t resolving_points(const Study& study, const Row& row) {
  const auto periods = static_cast<std::int64_t>(std::fmax(row["initial.periods"_key], 1));
  return periods * points_of(wave_of(study, row)->modes());
}

void note_cut_solitons(Study& study) {
  constexpr std::size_t most = 50;
  std::set<std::int32_t> noted;
  for (std::size_t run = 0; run < study.rows.size(); run += study.rows.size() / most + 1) {
    allow_interruption();
    const Row& row = study.rows[run];
    if (noted.contains(row.case_index)) continue;
    try {
      const auto in_use = solitons_in_use(study, row);
      const Soliton* wave = in_use ? in_use->second->most_cut_off() : nullptr;
      if (wave == nullptr || wave->cut_off <= kNotableCutOff) continue;
      noted.insert(row.case_index);
      study.note(fmt::format(
          "{}: the domain cuts off the soliton of speed {} at {:.2g} of its height{}; widen the "
          "domain",
          study.place(row, in_use->first), wave->speed, wave->cut_off,
          wave->is_periodic ? ", so it is a periodic wave, and differs from that of the real line"
                            : ""));
    } catch (const InputError&) {
      // The rank that checks this run refuses it, with the place.
    }
  }
}

}  // namespace gkdv
