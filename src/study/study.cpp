#include "study/study.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "simulation/column_ids.hpp"
#include "simulation/observer.hpp"
#include "study/initial_kinds.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {

const std::string& Study::text(const Row& row, Key key) const {
  static const std::string nothing;
  return row.has(key) ? texts[static_cast<std::size_t>(row[key])] : nothing;
}

bool Study::uses(const Row& row, Key key, const std::string& variable) const {
  return row.has(key) && formula(row, key).uses(variable);
}

bool Study::is_timed(const Row& row) const {
  constexpr std::array keys{"equation.nonlinearity(t)"_key, "equation.dispersion(t)"_key,
                            "equation.flux"_key, "equation.phase_speed"_key,
                            "equation.damping"_key};
  return std::ranges::any_of(keys, [&](Key key) { return uses(row, key, "t"); });
}

bool Study::is_open(const Row& row) const {
  return row.has("equation.damping"_key) || row.has("equation.forcing"_key) || varies(row);
}

double Study::intern(const std::string& text) {
  const auto [found, is_new] = text_values.try_emplace(text, static_cast<double>(texts.size()));
  if (is_new) texts.push_back(text);
  return found->second;
}

double Study::intern(const Formula& formula) {
  // One case may have a parameter e or pi, and another the constant. A lookup can give either.
  if (formula.uses("e") || formula.uses("pi")) formulas.erase(formula.text());
  formulas.try_emplace(formula.text(), formula);
  return intern(formula.text());
}

double Study::intern(std::vector<double> times) {
  Checksum checksum;
  // In single precision, which another machine's rounding does not reach.
  for (std::size_t i = 0; i < times.size(); ++i) checksum.add(i, static_cast<float>(times[i]));
  std::string text = fmt::format("{:016x}", checksum.value());
  while (time_lists.try_emplace(intern(text), times).first->second != times) text += '+';
  return intern(text);
}

std::vector<double> Study::drawn(const Row& row, std::size_t slot) const {
  const auto draw = draws.find({row.case_index, slot});
  if (draw == draws.end()) return {};
  return draw->second.values(
      {row["ensemble.seed"_key], row["ensemble.members"_key], parameters[slot].name},
      lookup_in(*this, row));
}

void Study::note(const std::string& text) {
  constexpr std::size_t most = 40;
  if (notes.size() < most && std::ranges::count(notes, text) == 0) notes.push_back(text);
}

const Ancestor* Study::ancestor_of(const Row& row) const {
  if (row.source == kNone) return nullptr;
  const std::optional<Ancestor>& ancestor = source_of(row).ancestor;
  return ancestor ? &*ancestor : nullptr;
}

bool Study::has_orbit(const Row& row) const {
  return row.has("initial.perturbation"_key) && kind_of(*this, row).has_orbit;
}

std::vector<std::array<std::string, 2>> Study::all_measures() const {
  std::vector<std::array<std::string, 2>> all;
  std::map<std::string, std::size_t> places;
  for (const auto& [whose, list] : measure_lists) {
    for (const auto& [name, description] : list.descriptions()) {
      const auto [place, is_new] = places.try_emplace(name, all.size());
      if (is_new) all.push_back({name, description});
      if (all[place->second][1] != description)
        all[place->second][1] = "as the column measures defines it";
    }
  }
  return all;
}

std::vector<std::array<std::string, 2>> Study::all_series() const {
  std::vector<std::array<std::string, 2>> all;
  for (const Quantity& one : standard_quantities().series)
    all.push_back({std::string(one.name), std::string(one.description)});
  for (const auto& [id, description] : all_measures())
    all.insert(all.end(),
               {{id, description}, {error_id(id), "estimated error of " + plain_name(id)}});
  return all;
}

std::vector<std::string> Study::series_ids() const {
  std::vector<std::string> ids;
  for (const auto& [id, description] : all_series()) ids.push_back(id);
  return ids;
}

ErrorSource Study::error_source(const Row& row) const {
  if (row.reference != kNone) return ErrorSource::reference;
  const bool has_exact =
      row.has("initial.exact"_key) || (kind_of(*this, row).is_exact && !is_open(row));
  if (has_exact && !row.has("initial.perturbation"_key)) return ErrorSource::exact;
  return row.dt_group != kNone || row.n_group != kNone ? ErrorSource::successive
                                                       : ErrorSource::none;
}

Study::Remembered& Study::remembered() const {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  return remembered_by_thread[std::this_thread::get_id()];
}

std::string Study::place(const Row& row, Key key) const {
  const Case& its_case = case_of(row);
  if (const Entry* entry = its_case.find(key)) return entry->place();
  return fmt::format("{}: {}{}", name, its_case.name.empty() ? "" : "[case." + its_case.name + "] ",
                     option(key).path);
}

Study expand_study(const StudyInput& input) {
  Study study;
  study.name = input.path.string();
  study.cases = read_cases(input.bytes, study.name, input.overrides);
  study.output = input.path.stem().concat(".h5");
  expand_cases(study);
  load_sources(study, input);
  inherit_equations(study);
  add_references(study);
  find_groups(study);
  complete_snapshots(study);
  count_operations(study);
  return study;
}

void check_problems(Study& study, const Share& share) {
  check_runs(study, share);
  if (share.number == 0) {
    note_wrong_solutions(study);
    note_cut_solitons(study);
    note_thin_layers(study);
  }
}

void check_study(Study& study, const Share& share) {
  check_problems(study, share);
  forecast_searches(study, share);
}

Study load_study(const StudyInput& input) {
  Study study = expand_study(input);
  check_study(study, {});
  check_size(study);
  return study;
}

}  // namespace gkdv
