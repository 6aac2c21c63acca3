#include "study/study.hpp"

#include <algorithm>
#include <cstddef>
#include <string>

#include "input/text.hpp"
#include "study/stages.hpp"

namespace gkdv {

const std::string& Study::text(const Row& row, Key key) const {
  static const std::string nothing;
  return row.has(key) ? texts[static_cast<std::size_t>(row[key])] : nothing;
}

double Study::intern(const std::string& text) {
  const auto [found, is_new] = text_values.try_emplace(text, static_cast<double>(texts.size()));
  if (is_new) texts.push_back(text);
  return found->second;
}

double Study::intern(const Formula& formula) {
  // One case may have a parameter e, and another the constant. A lookup can give either.
  if (formula.uses("e")) formulas.erase(formula.text());
  formulas.try_emplace(formula.text(), formula);
  return intern(formula.text());
}

void Study::note(const std::string& text) {
  constexpr std::size_t most = 40;
  if (notes.size() < most && std::ranges::count(notes, text) == 0) notes.push_back(text);
}

ErrorSource Study::error_source(const Row& row) const {
  if (row.reference != kNone) return ErrorSource::reference;
  const std::string& kind = text(row, "initial.kind"_key);
  if (row.has("initial.exact"_key) || (kind != "formula" && kind != "file"))
    return ErrorSource::exact;
  return row.dt_group != kNone || row.n_group != kNone ? ErrorSource::successive
                                                       : ErrorSource::none;
}

std::string Study::place(const Row& row, Key key) const {
  const Case& its_case = cases[static_cast<std::size_t>(row.case_index)];
  if (const Entry* entry = its_case.find(key)) return entry->place();
  return fmt::format("{}: {}{}", name, its_case.name.empty() ? "" : "[case." + its_case.name + "] ",
                     option(key).path);
}

Study load_study(const StudyInput& input) {
  Study study;
  study.name = input.path.string();
  study.cases = read_cases(input.bytes, study.name, input.overrides);
  study.output = input.path.stem().concat(".h5");
  expand_cases(study);
  load_sources(study, input);
  inherit_equations(study);
  add_references(study);
  find_groups(study);
  for (Row& row : study.rows) {
    if (study.is_compared(row) || row.is_reference)
      row["output.snapshots"_key] = std::max(row["output.snapshots"_key], 1.0);
  }
  check_runs(study);
  foresee_searches(study);
  check_size(study);
  return study;
}

}  // namespace gkdv
