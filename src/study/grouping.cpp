#include <algorithm>
#include <bit>
#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "study/stages.hpp"
#include "study/tableaux.hpp"

namespace gkdv {
namespace {

using Group = std::vector<std::size_t>;

std::strong_ordering compare(double a, double b) {
  const auto bits = [](double value) {
    return std::isnan(value) ? ~std::uint64_t{0} : std::bit_cast<std::uint64_t>(value);
  };
  return bits(a) <=> bits(b);
}

/// Groups the rows that share their problem and the keys that `matters` picks, in order of
/// appearance.
template <class Wanted, class Matters>
std::vector<Group> group_rows(const Study& study, const Wanted& wanted, const Matters& matters) {
  std::vector<Key> keys;
  for (const Option& option : kOptions) {
    if (option.role == Role::problem || matters(option)) keys.push_back(option.key());
  }
  const auto less = [&](std::size_t i, std::size_t j) {
    const Row& a = study.rows[i];
    const Row& b = study.rows[j];
    for (std::size_t slot = 0; slot < study.parameters.size(); ++slot) {
      const auto order = compare(a.parameters[slot], b.parameters[slot]);
      if (std::is_neq(order) && study.parameters[slot].role() == Role::problem)
        return std::is_lt(order);
    }
    for (const Key key : keys) {
      if (const auto order = compare(a[key], b[key]); std::is_neq(order)) return std::is_lt(order);
    }
    return false;
  };
  std::map<std::size_t, std::size_t, decltype(less)> numbers(less);
  std::vector<Group> groups;
  for (std::size_t run = 0; run < study.rows.size(); ++run) {
    if (!wanted(study.rows[run])) continue;
    const auto [found, is_new] = numbers.try_emplace(run, groups.size());
    if (is_new) groups.emplace_back();
    groups[found->second].push_back(run);
  }
  return groups;
}

bool is_reference_key(const Option& option) { return option.section() == "reference"; }

Row make_reference(Study& study, const Group& members) {
  Row reference = study.rows[members[0]];
  double tolerance = 1e-12;
  for (const std::size_t run : members) {
    const Row& member = study.rows[run];
    for (const auto& [own, its] :
         {std::pair("time.dt"_key, "reference.dt"_key), {"domain.N"_key, "reference.N"_key}}) {
      if (!member.has(own) && !member.has(its))
        refuse(
            "{} is missing, and cannot follow from {}, which gkdv chooses; add it, or remove "
            "[reference], since a goal measures the error itself",
            study.place(member, its), option(own).path);
    }
    reference.set("time.dt"_key, std::fmin(reference["time.dt"_key], member.dt()));
    tolerance = std::fmin(tolerance, member["scheme.tolerance"_key]);
    for (const Key key : {"domain.N"_key, "output.samples"_key, "output.snapshots"_key})
      reference.set(key, std::max(reference[key], member[key]));
  }
  reference.set("time.dt"_key, reference.has("reference.dt"_key) ? reference["reference.dt"_key]
                                                                 : reference["time.dt"_key] / 8);
  reference.set("scheme.name"_key, reference.has("reference.scheme"_key)
                                       ? reference["reference.scheme"_key]
                                       : study.intern("sav-irk8"));
  if (reference.has("reference.N"_key)) reference.set("domain.N"_key, reference["reference.N"_key]);

  reference.is_reference = true;
  CaseTableaux(study, study.case_of(reference)).assign(reference);
  const Scheme& scheme = study.scheme(reference);
  reference.set("scheme.tolerance"_key, scheme.iterates ? tolerance : kNoValue);
  reference.set(
      "scheme.max_iterations"_key,
      scheme.iterates ? std::fmax(reference["scheme.max_iterations"_key], 200) : kNoValue);
  if (!scheme.sav) reference.set("scheme.c0"_key, kNoValue);
  for (const Key key : {"scheme.project"_key, "scheme.dealias"_key}) reference.set(key, 0);
  for (const Option& option : kOptions) {
    if (is_reference_key(option) || option.use == Use::goal) reference.set(option.key(), kNoValue);
  }
  reference.set("accuracy.goal"_key, kNoValue);
  reference.ensemble = kNone;
  return reference;
}

/// Its own error would then pass for the runs'.
bool is_coarser(const Study& study, const Row& reference, const Row& run) {
  return reference.steps() <= run.steps() && reference["domain.N"_key] <= run["domain.N"_key] &&
         study.scheme(reference).order <= study.scheme(run).order;
}

bool has_one_value(const Study& study, Key key) {
  return std::ranges::all_of(
      study.rows, [&](const Row& row) { return Row::is_same(row[key], study.rows[0][key]); });
}

/// Two thresholds are solves of slightly different problems.
bool is_refined(const Row& row) { return !row.is_reference && row.threshold == kNone; }

void number_groups(Study& study, Key swept, std::int32_t Row::*number) {
  if (has_one_value(study, swept)) return;
  const auto matters = [&](const Option& option) {
    return option.key() != swept && (option.role == Role::method || option.key() == "time.dt"_key);
  };
  std::int32_t next = 0;
  for (const Group& group : group_rows(
           study, [&](const Row& row) { return is_refined(row) && row.has(swept); }, matters)) {
    // A value that comes again starts another refinement, so that no rate is taken between equals.
    std::map<double, std::size_t> seen;
    std::vector<Group> ladders;
    for (const std::size_t run : group) {
      const std::size_t sequence =
          seen[swept == "time.dt"_key ? study.rows[run].dt() : study.rows[run][swept]]++;
      if (sequence == ladders.size()) ladders.emplace_back();
      ladders[sequence].push_back(run);
    }
    for (const Group& sequence : ladders) {
      if (sequence.size() < 2) continue;
      for (const std::size_t run : sequence) study.rows[run].*number = next;
      ++next;
    }
  }
}

/// Runs that refine dt and N together, as with `dt = 1/N`, make a refinement along dt.
void number_joint_groups(Study& study) {
  if (has_one_value(study, "domain.N"_key)) return;
  const auto is_alone = [](const Row& row) {
    return is_refined(row) && row.dt_group == kNone && row.n_group == kNone &&
           row.has("domain.N"_key) && row.has("time.dt"_key);
  };
  const auto matters = [](const Option& option) {
    return option.role == Role::method && option.key() != "domain.N"_key;
  };
  std::int32_t next = std::ranges::max_element(study.rows, {}, &Row::dt_group)->dt_group + 1;
  for (Group& group : group_rows(study, is_alone, matters)) {
    std::ranges::sort(group, {}, [&](std::size_t run) { return study.rows[run]["domain.N"_key]; });
    const auto is_no_finer = [&](std::size_t a, std::size_t b) {
      return study.rows[b].steps() <= study.rows[a].steps();
    };
    if (group.size() < 2 || std::ranges::adjacent_find(group, is_no_finer) != group.end()) continue;
    for (const std::size_t run : group) study.rows[run].dt_group = next;
    ++next;
  }
}

}  // namespace

void add_references(Study& study) {
  const auto asks = [](const Row& row) {
    return row.has("reference.scheme"_key) || row.has("reference.dt"_key) ||
           row.has("reference.N"_key);
  };
  bool noted = false;
  for (const Group& members : group_rows(study, asks, is_reference_key)) {
    study.rows.push_back(make_reference(study, members));
    for (const std::size_t run : members) {
      study.rows[run].reference = static_cast<std::int32_t>(study.rows.size() - 1);
      if (!is_coarser(study, study.rows.back(), study.rows[run]) || std::exchange(noted, true))
        continue;
      study.notes.push_back(
          fmt::format("{}: the reference is no finer than run {}, in step or order, so that run's "
                      "error will mean little; lower reference.dt",
                      study.place(study.rows[run], "reference.dt"_key), run));
    }
  }
  if (static_cast<double>(study.rows.size()) > limits::kRuns)
    refuse("{}: with its references the study has {} runs, and the limit is {}; split it",
           study.name, study.rows.size(), limits::kRuns);
}

void find_groups(Study& study) {
  number_groups(study, "time.dt"_key, &Row::dt_group);
  number_groups(study, "domain.N"_key, &Row::n_group);
  number_joint_groups(study);
  std::map<std::int32_t, std::int32_t> ensembles;
  for (Row& row : study.rows) {
    if (row.ensemble != kNone)
      row.ensemble = ensembles.try_emplace(row.ensemble, ensembles.size()).first->second;
  }
}

}  // namespace gkdv
