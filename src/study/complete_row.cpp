#include <algorithm>
#include <array>
#include <initializer_list>

#include "base/text.hpp"
#include "study/initial_kinds.hpp"
#include "study/stages.hpp"
#include "study/study_stability.hpp"

namespace gkdv {
namespace {

void require(const Study& study, const Row& row, Key key) {
  if (!row.has(key)) refuse("{} is missing; add it ({})", study.place(row, key), option(key).help);
}

void complete_formulas(const Study& study, Row& row, const Lookup& lookup) {
  for (const Option& option : kOptions) {
    const Key key = option.key();
    if (option.type != Type::formula || !row.has(key)) continue;
    // A term that is 0 is no term, as at the start of a sweep.
    if (study.text(row, key) == option.rules.neutral) row.set(key, kNoValue);
    // A list may mix numbers with formulas in t, and the numbers belong to the key as written.
    if (option.is_stand_in()) {
      const Formula& formula = study.formula(row, key);
      row.set(option.as_written().key(), formula.uses("t") ? kNoValue : formula.evaluate(lookup));
      if (!formula.uses("t")) row.set(key, kNoValue);
    }
  }
}

/// L from the ends, or the ends from L.
void complete_domain(const Study& study, Row& row) {
  if (row.has("domain.xmin"_key) || row.has("domain.xmax"_key)) {
    require(study, row, "domain.xmin"_key);
    require(study, row, "domain.xmax"_key);
    row.set("domain.L"_key, (row["domain.xmax"_key] - row["domain.xmin"_key]) / 2);
    if (row["domain.L"_key] <= 0)
      refuse("{}: {} is not above xmin = {}; swap or mend them",
             study.place(row, "domain.xmax"_key), row["domain.xmax"_key], row["domain.xmin"_key]);
  } else {
    if (!kind_of(study, row).brings_domain) require(study, row, "domain.L"_key);
    row.set("domain.xmax"_key, row["domain.L"_key]);
    if (row.has("domain.L"_key)) row.set("domain.xmin"_key, -row["domain.L"_key]);
  }
}

/// A travelling wave is a result by itself, and needs no steps unless something happens to it.
bool may_be_unstepped(const Study& study, const Row& row) {
  const auto is_given = [&](Key key) { return study.case_of(row).has(key); };
  return (row.has("initial.height"_key) || is_given("stability.floquet"_key)) &&
         !study.is_open(row) &&
         std::ranges::none_of(std::array{"initial.perturbation"_key, "time.until"_key,
                                         "output.times"_key, "output.sample_times"_key},
                              is_given);
}

void complete_time(const Study& study, Row& row) {
  if (!row.has("time.T"_key) && may_be_unstepped(study, row)) {
    row.set("time.T"_key, row["time.start"_key]);
    for (const Key key : {"output.samples"_key, "output.snapshots"_key})
      row.set(key, std::min(row[key], 1.0));
    return;
  }
  if (!row.has("time.T"_key))
    refuse("{} is missing; add it (end time)", study.place(row, "time.T"_key));
  if (!row.is_stepped())
    refuse("{}: {} is not after the start, {}; T is the end time, so give a number above that",
           study.place(row, "time.T"_key), row["time.T"_key], row["time.start"_key]);
}

}  // namespace

void complete_row(const Study& study, Row& row, const Lookup& lookup) {
  require(study, row, "initial.kind"_key);
  const InitialKind& kind = kind_of(study, row);
  if (kind.name == "periodic") require(study, row, "initial.height"_key);
  complete_formulas(study, row, lookup);
  check_has_eigenvalues(study, row);
  complete_time(study, row);
  if (row["output.from"_key] > row["time.T"_key])
    refuse("{}: {} is after the end, T = {}; give an earlier time",
           study.place(row, "output.from"_key), row["output.from"_key], row["time.T"_key]);
  if (!row.has("equation.flux"_key) && !row.has("equation.p"_key))
    row.set("equation.p"_key, kind.power);
  if (row.has("equation.potential"_key)) require(study, row, "equation.flux"_key);
  if (!kind.data_keys.empty() &&
      std::ranges::none_of(kind.data_keys, [&](Key key) { return row.has(key); }))
    require(study, row, kind.data_keys.front());
  complete_domain(study, row);
}

}  // namespace gkdv
