#include "base/interruption.hpp"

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

#include "base/text.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"
#include "waves/solitons.hpp"

namespace gkdv {
namespace {

/// Runs of one problem lie near each other, so no more problems need to be kept.
constexpr std::size_t kKeptProblems = 64;
/// As for the warning `boundary`.
constexpr double kNotableCutOff = 1e-6;

/// Parameters may set the speeds in a formula, so they all count.
std::vector<double> inputs_of_solitons(const Study& study, const Row& row) {
  std::vector<double> inputs = row.parameters;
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
                 row["initial.c"_key], row["domain.xmin"_key]});
  std::ranges::replace_if(
      inputs, [](double value) { return std::isnan(value); },
      std::numeric_limits<double>::infinity());
  return inputs;
}

/// The key that has them, and its solitons with all that it asks for. Nothing if the row has none.
std::optional<std::pair<Key, std::shared_ptr<Solitons>>> solitons_in_use(const Study& study,
                                                                         const Row& row) {
  if (row.has("initial.c"_key)) {
    const auto solitons = solitons_of(study, row);
    solitons->of_speed(row["initial.c"_key], row["initial.x0"_key]);
    return std::pair("initial.c"_key, solitons);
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
  const std::vector<double> inputs = inputs_of_solitons(study, row);
  auto& solitons = study.remembered().solitons;
  if (const auto known = solitons.find(inputs); known != solitons.end()) return known->second;
  Solitons::FluxAt flux_at;
  if (study.uses(row, "equation.flux"_key, "x"))
    flux_at = [flux = bind_formula(study, row, "equation.flux"_key)](double x) {
      return make_flux(flux.with("x", x));
    };
  if (solitons.size() >= kKeptProblems) solitons.clear();
  return solitons[inputs] = std::make_shared<Solitons>(make_equation(study, row), flux_at,
                                                       row.grid(), row["time.start"_key]);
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
