#include "tables/matching.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "base/text.hpp"
#include "study/options.hpp"

namespace gkdv {
namespace {

using Identity = std::vector<std::uint32_t>;

/// Leaves out what follows from other columns, and the data file's path: its checksum stands for
/// it.
bool defines_study(const Column& column) {
  constexpr std::array derived{"run",           "dt",       "path",    "error_source",
                               "reference_run", "dt_group", "N_group", "ensemble"};
  return !column.is_outcome() && std::ranges::find(derived, column.id) == derived.end();
}

/// Another machine's library may round a function's last digit the other way.
bool is_near(double a, double b) { return std::abs(a - b) <= 1e-14 * std::abs(a); }

bool same_cell(const Column& a, const Column& b, std::size_t row) {
  if (a.id == "case") return lower(a.text(row)) == lower(b.text(row));
  if (a.kind == Column::Kind::text || b.kind == Column::Kind::text)
    return a.exact(row) == b.exact(row);
  return (a.is_empty(row) && b.is_empty(row)) || is_near(a[row], b[row]);
}

std::set<std::string> distinct(const Column& column) {
  std::set<std::string> values;
  for (std::size_t row = 0; row < column.values.size(); ++row) values.insert(column.exact(row));
  values.erase("");
  return values;
}

std::string listed(const std::set<std::string>& values) {
  return values.empty() ? "not set" : quote(join(std::vector(values.begin(), values.end()), ", "));
}

std::string key_of(const Column& column) {
  if (column.id == "times_checksum") return "the checksum of output.times";
  if (column.id == "sample_times_checksum") return "the checksum of output.sample_times";
  if (column.id == "data_checksum") return "the checksum of the data in initial.path";
  if (column.id == "measures") return "[measure]";
  const auto* found = std::ranges::find(kOptions, column.id, &Option::column);
  return found != kOptions.end() ? std::string(found->path) : plain_name(column.id);
}

/// Whether a run's formulas have this parameter's name as a word.
bool mentions(const Table& runs, std::size_t run, const Column& parameter) {
  const std::string name = plain_name(parameter.id);
  return std::ranges::any_of(kOptions, [&](const Option& option) {
    return option.has_formulas() && has_word(runs[option.column].text(run), name);
  });
}

/// The settings that make a run what it is, in two tables.
class Identities {
 public:
  Identities(const Table& stored, const Table& wanted)
      : stored_(stored), wanted_(wanted), cells_(stored.rows() + wanted.rows()) {
    for (const Column& column : wanted.columns()) add(stored.find(column.id), &column);
    for (const Column& column : stored.columns()) {
      if (wanted.find(column.id) == nullptr) add(&column, nullptr);
    }
  }

  const Identity& of_stored(std::size_t run) const { return cells_[run]; }
  const Identity& of_wanted(std::size_t run) const { return cells_[stored_.rows() + run]; }
  /// The stored and the wanted column behind each place of an identity.
  std::vector<std::array<Column, 2>> columns;

 private:
  static bool counts(const Column& column) {
    const std::string& id = column.id;
    if (column.is_parameter()) return column.role == Role::problem;
    if (id == "samples" || id == "snapshots" || id.ends_with("times_checksum") || id == "points" ||
        id == "error_source")
      return true;
    // What a run is compared with does not change its course.
    return (column.role == Role::problem || column.role == Role::method) && id != "path" &&
           !id.starts_with("reference_");
  }

  /// The cells of a column that bear on their runs.
  static Column relevant(const Table& runs, const Column* own, const Column& like, bool shared) {
    Column column = Table(runs.rows()).add(like.id, like.kind, like.role, like.description);
    const bool source = like.id == "error_source";
    for (std::size_t run = 0; own != nullptr && run < runs.rows(); ++run) {
      if (source ? own->text(run) == "exact"
                 : shared || !own->is_parameter() || mentions(runs, run, *own))
        column.copy_cell(run, *own, run);
    }
    // A layer of no width changes what is said of a run, and not the run.
    if (like.id == "absorbing") std::ranges::replace(column.values, 0.0, kNoValue);
    return column;
  }

  void add(const Column* before, const Column* now) {
    const bool counted_before = before != nullptr && counts(*before);
    const bool counts_now = now != nullptr && counts(*now);
    if (!counted_before && !counts_now) return;
    const Column& like = now != nullptr ? *now : *before;
    const bool shared = counted_before && counts_now;
    std::array pair{relevant(stored_, before, like, shared), relevant(wanted_, now, like, shared)};
    const auto numbers = number_cells(std::array<const Column*, 2>{&pair.front(), &pair.back()});
    if (std::ranges::min(numbers) == std::ranges::max(numbers)) return;
    for (std::size_t i = 0; i < numbers.size(); ++i) cells_[i].push_back(numbers[i]);
    columns.push_back(std::move(pair));
  }

  const Table& stored_;
  const Table& wanted_;
  std::vector<Identity> cells_;
};

/// Clears `same` for the runs whose group along dt or N has gained or lost a member.
void compare_groups(const Column& before, const Column& now, Matching& matching) {
  const auto group_of = [](const Column& column, std::size_t run) {
    return column.is_empty(run) ? -1 : column[run];
  };
  std::map<double, std::set<std::size_t>> old_groups, new_groups;
  for (std::size_t run = 0; run < before.values.size(); ++run)
    old_groups[group_of(before, run)].insert(run);
  for (std::size_t run = 0; run < now.values.size(); ++run)
    new_groups[group_of(now, run)].insert(matching.origin[run].value_or(before.values.size()));
  std::map<std::array<double, 2>, bool> known;
  for (std::size_t run = 0; run < now.values.size(); ++run) {
    const std::optional<std::size_t> origin = matching.origin[run];
    if (!origin) continue;
    const std::array groups{group_of(before, *origin), group_of(now, run)};
    const auto [found, is_new] = known.try_emplace(groups, groups[0] == groups[1]);
    if (is_new && groups[0] >= 0 && groups[1] >= 0)
      found->second = old_groups[groups[0]] == new_groups[groups[1]];
    if (!found->second) matching.same_partners[run] = 0;
  }
}

void find_same_partners(const Table& stored, const Table& wanted, Matching& matching) {
  matching.same_partners.assign(wanted.rows(), 1);
  for (const char* group : {"dt_group", "N_group"})
    compare_groups(stored[group], wanted[group], matching);
  const Column& before = stored["reference_run"];
  const Column& now = wanted["reference_run"];
  for (std::size_t run = 0; run < wanted.rows(); ++run) {
    const std::optional<std::size_t> origin = matching.origin[run];
    if (!origin || before.is_empty(*origin) != now.is_empty(run)) {
      matching.same_partners[run] = 0;
    } else if (!now.is_empty(run)) {
      matching.same_partners[run] = matching.origin[static_cast<std::size_t>(now[run])] ==
                                            static_cast<std::size_t>(before[*origin])
                                        ? 1
                                        : 0;
    }
  }
}

/// For each wanted run, a stored one with its settings. Equal runs pair up in their order.
std::vector<std::optional<std::size_t>> pair_up(const Table& stored, const Table& wanted) {
  const Identities identities(stored, wanted);
  std::multimap<Identity, std::size_t> unused;
  for (std::size_t run = 0; run < stored.rows(); ++run)
    unused.emplace(identities.of_stored(run), run);
  std::vector<std::optional<std::size_t>> origin(wanted.rows());
  for (std::size_t run = 0; run < wanted.rows(); ++run) {
    const auto found = unused.lower_bound(identities.of_wanted(run));
    if (found != unused.end() && found->first == identities.of_wanted(run))
      origin[run] = unused.extract(found).mapped();
  }
  return origin;
}

}  // namespace

std::vector<std::uint32_t> number_cells(std::span<const Column* const> columns) {
  std::map<std::string, std::uint32_t> texts{{"", 0}};
  std::vector<double> values;
  for (const Column* column : columns) {
    for (const std::string& label : column->labels) texts.emplace(label, texts.size());
    for (const double value : column->values) {
      if (column->kind != Column::Kind::text && !std::isnan(value) &&
          (values.empty() || value != values.back()))
        values.push_back(value);
    }
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end(), is_near), values.end());
  std::vector<std::uint32_t> numbers;
  for (const Column* column : columns) {
    for (std::size_t row = 0; row < column->values.size(); ++row) {
      if (column->kind == Column::Kind::text || column->is_empty(row)) {
        numbers.push_back(texts.at(column->exact(row)));
      } else {
        numbers.push_back(static_cast<std::uint32_t>(
            std::ranges::upper_bound(values, (*column)[row]) - values.begin()));
      }
    }
  }
  return numbers;
}

/// Prefers a key whose list has changed to the many that only stand in other rows because of it.
std::string find_difference(const Table& stored, const Table& wanted) {
  for (const Column& column : wanted.columns()) {
    if (stored.find(column.id) == nullptr)
      return fmt::format("the file has no {}", plain_name(column.id));
  }
  std::string misplaced;
  for (const Column& before : stored.columns()) {
    const Column* now = wanted.find(before.id);
    if (now == nullptr) return fmt::format("only the file has {}", plain_name(before.id));
    if (!defines_study(*now)) continue;
    const std::size_t shared = std::min(stored.rows(), wanted.rows());
    std::size_t row = 0;
    while (row < shared && same_cell(before, *now, row)) ++row;
    if (row == shared && stored.rows() == wanted.rows()) continue;
    if (distinct(before) != distinct(*now))
      return fmt::format("{} is {} in the file, and {} now", key_of(*now), listed(distinct(before)),
                         listed(distinct(*now)));
    if (row < shared && misplaced.empty())
      misplaced = fmt::format("in run {}, {} is {} in the file, and {} now", row, key_of(*now),
                              quote(before.exact(row)), quote(now->exact(row)));
  }
  if (stored.rows() != wanted.rows())
    return fmt::format("the file has {} runs, and the study now {}", stored.rows(), wanted.rows());
  return misplaced;
}

Matching match_runs(const Table& stored, const Table& wanted) {
  Matching matching{.origin = pair_up(stored, wanted)};
  enum class Fate { dropped, replaced, kept };
  std::vector<Fate> fates(stored.rows());
  if (std::ranges::count(stored["snapshots"].values, 0.0) > 0) {
    Table raised = stored;
    std::ranges::replace(raised["snapshots"].values, 0.0, 1.0);
    for (const auto origin : pair_up(raised, wanted)) {
      if (origin && stored["snapshots"][*origin] == 0) fates[*origin] = Fate::replaced;
    }
  }
  const Column& before = stored["reference_run"];
  const Column& now = wanted["reference_run"];
  for (std::size_t run = 0; run < wanted.rows(); ++run) {
    const std::optional<std::size_t> origin = matching.origin[run];
    if (origin && !before.is_empty(*origin) && !now.is_empty(run))
      fates.at(static_cast<std::size_t>(before[*origin])) = Fate::replaced;
  }
  for (const auto origin : matching.origin) {
    if (origin) fates[*origin] = Fate::kept;
  }
  for (std::size_t run = 0; run < fates.size(); ++run) {
    if (fates[run] != Fate::kept)
      (fates[run] == Fate::dropped ? matching.dropped : matching.replaced).push_back(run);
  }
  find_same_partners(stored, wanted, matching);
  return matching;
}

std::string describe_dropped(const Table& stored, const Table& wanted, std::size_t run) {
  const Identities identities(stored, wanted);
  std::vector<std::string> fewest{"it is there more often than in the study"};
  std::size_t least = identities.columns.size() + 1;
  for (std::size_t other = 0; other < wanted.rows() && least > 1; ++other) {
    std::vector<std::string> differences;
    for (std::size_t i = 0; i < identities.columns.size(); ++i) {
      const auto& [before, now] = identities.columns[i];
      if (identities.of_stored(run)[i] == identities.of_wanted(other)[i]) continue;
      differences.push_back(fmt::format(
          "{} is {}", key_of(now), before.is_empty(run) ? "not set" : quote(before.exact(run))));
    }
    if (differences.size() >= least) continue;
    least = differences.size();
    if (least > 0) fewest = differences;
  }
  return join(fewest, " and ");
}

}  // namespace gkdv
