#include "tables/tabulate.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "simulation/observer.hpp"
#include "stability/stability_run.hpp"
#include "study/thresholds.hpp"
#include "tables/choices.hpp"

namespace gkdv {
namespace {

using Kind = Column::Kind;

constexpr std::array<std::string_view, 4> kErrorSources{"", "exact", "reference", "successive"};

/// Those of the observers, the search, the eigenvalues and a threshold.
std::vector<Quantity> result_columns() {
  std::vector<Quantity> columns = standard_quantities().columns;
  for (const auto& [name, description] : kSearchColumns) columns.push_back({name, description});
  for (const auto& [name, description] : kStabilityColumns) columns.push_back({name, description});
  for (const auto& [name, description] : kThresholdColumns) columns.push_back({name, description});
  return columns;
}

void set_default(const Option& option, Column& column, std::size_t run) {
  if (option.is_text()) return column.set_text(run, option.fallback);
  column.values[run] = option.type == Type::boolean
                           ? static_cast<double>(parse_boolean(option.fallback))
                           : parse_number(option.fallback).value_or(kNoValue);
}

class Builder {
 public:
  explicit Builder(const Study& study) : study_(study), table_(study.rows.size()) {}

  Table build() && {
    add("run", Kind::integer, Role::bookkeeping, "number of the run, from 0",
        [&](const Row& row) { return static_cast<double>(&row - study_.rows.data()); });
    add("case", Kind::text, Role::bookkeeping, "the case that the run belongs to",
        [&](const Row& row) { return row.is_reference ? "reference" : study_.case_of(row).name; });
    constexpr std::array leading{"scheme.name"_key, "equation.p"_key, "domain.N"_key,
                                 "domain.L"_key, "time.T"_key};
    for (const Key key : leading) add_option(option(key));
    add("dt", Kind::real, Role::method, "the step used",
        [](const Row& row) { return row.has("time.dt"_key) ? row.dt() : kNoValue; });
    for (const Option& option : kOptions) {
      if (option.use != Use::whole_study &&
          std::ranges::find(leading, option.key()) == leading.end())
        add_option(option);
    }
    add_links();
    for (std::size_t slot = 0; slot < study_.parameters.size(); ++slot) {
      const Parameter& parameter = study_.parameters[slot];
      add(kParameterPrefix + parameter.name, Kind::real, parameter.role(),
          "the study's own parameter", [&](const Row& row) { return row.parameters[slot]; });
    }
    add_thresholds();
    add_results();
    return std::move(table_);
  }

 private:
  template <class Get>
  void add(std::string_view id, Kind kind, Role role, std::string_view description,
           const Get& get) {
    Column& column = table_.add(std::string(id), kind, role, std::string(description));
    for (std::size_t run = 0; run < table_.rows(); ++run) {
      if constexpr (std::is_same_v<decltype(get(study_.rows[run])), double>) {
        column.values[run] = get(study_.rows[run]);
      } else {
        column.set_text(run, get(study_.rows[run]));
      }
    }
  }

  void add_option(const Option& option) {
    if (option.is_text()) {
      add(option.column, Kind::text, option.role, option.help,
          [&](const Row& row) { return std::string_view(study_.text(row, option.key())); });
    } else {
      add(option.column, option.key() == "domain.N"_key ? Kind::integer : Kind::real, option.role,
          option.help, [&](const Row& row) { return row[option.key()]; });
    }
  }

  void add_links() {
    add("data_checksum", Kind::text, Role::problem, "checksum of the initial data read from a file",
        [&](const Row& row) {
          return row.source == kNone
                     ? ""
                     : fmt::format("{:016x}", study_.sources[static_cast<std::size_t>(row.source)]
                                                  .checksum.value_or(0));
        });
    add("error_source", Kind::text, Role::bookkeeping,
        "what the errors are measured against: exact, reference or successive",
        [&](const Row& row) {
          return kErrorSources.at(static_cast<std::size_t>(study_.error_source(row)));
        });
    add("chosen", Kind::text, Role::bookkeeping, "the settings that gkdv chooses for the goal",
        [&](const Row& row) {
          std::vector<std::string> names;
          if (row.is_stepped() && !row.has("scheme.name"_key)) names.emplace_back("scheme");
          if (!row.has("domain.N"_key)) names.emplace_back("N");
          if (row.is_stepped() && !row.has("time.dt"_key)) names.emplace_back("dt");
          if (!row.has("scheme.tolerance"_key) && study_.scheme(row).iterates)
            names.emplace_back("tolerance");
          return join(names, " ");
        });
    const auto link = [&](std::string_view name, std::string_view description,
                          std::int32_t Row::*member) {
      add(name, Kind::real, Role::bookkeeping, description,
          [&](const Row& row) { return row.*member == kNone ? kNoValue : row.*member; });
    };
    link("reference_run", "the run that stands in for the exact solution", &Row::reference);
    link("dt_group", "shared by runs that refine dt, alone or together with N", &Row::dt_group);
    link("N_group", "shared by runs that differ in N alone", &Row::n_group);
    link("ensemble",
         "shared by runs that differ in their member, or their field of an array, alone",
         &Row::ensemble);
  }

  void add_thresholds() {
    add("found", Kind::text, Role::problem,
        "the id of the value that is to be found, and those that follow from it",
        [&](const Row& row) {
          return row.threshold != kNone ? join(study_.threshold_of(row)->ids(), " ") : "";
        });
    for (const auto& [name, end] :
         {std::pair("between_from", &Range::least), {"between_to", &Range::most}})
      add(name, Kind::real, Role::problem, "an end of between(a, b)",
          [&, end = end](const Row& row) {
            return row.threshold != kNone ? study_.threshold_of(row)->ends().*end : kNoValue;
          });
    clear_found(table_);
  }

  void add_results() {
    add("status", Kind::text, Role::result, "pending, partial, ok, diverged or stalled",
        [](const Row&) { return name(Status::pending); });
    table_.add("warnings", Kind::text, Role::comparison,
               "reasons not to trust the run, separated by spaces");
    for (const Quantity& column : result_columns()) {
      const bool error = has_word("error_linf error_l2 error_h1", column.name);
      table_.add(std::string(column.name), Kind::real, error ? Role::comparison : Role::result,
                 std::string(column.description));
    }
    table_.add("rank", Kind::real, Role::result, "the first rank of those that ended the run");
    table_.add("ranks", Kind::real, Role::result, "how many ranks shared the run");
    table_.add("dt_difference", Kind::real, Role::comparison,
               "largest difference at T from the run with the next smaller dt");
    table_.add("N_difference", Kind::real, Role::comparison,
               "largest difference at T from the run with the next larger N");
    table_.add("N_difference_l2", Kind::real, Role::comparison, "L2 norm of that difference");
    table_.add("N_difference_h1", Kind::real, Role::comparison, "H1 norm of that difference");
    for (const std::string& id : sought_ids(table_))
      table_.add(error_id(id), Kind::real, Role::result,
                 "the threshold lies within this of " + plain_name(id));
    add_error_bar("t_reached");
    for (const auto& [id, description] : study_.all_measures()) {
      table_.add(id, Kind::real, Role::result, description + ", at the time reached");
      add_error_bar(id);
    }
  }

  void add_error_bar(const std::string& id) {
    table_.add(error_id(id), Kind::real, Role::error_bar, "estimated error of " + plain_name(id));
  }

  const Study& study_;
  Table table_;
};

}  // namespace

Table tabulate(const Study& study) { return Builder(study).build(); }

void add_missing_columns(Table& runs, bool with_settings) {
  static const Table all = tabulate({});
  for (const Column& wanted : all.columns()) {
    if (runs.find(wanted.id) != nullptr || !(with_settings || wanted.is_outcome())) continue;
    const auto* key = std::ranges::find(kOptions, wanted.id, &Option::column);
    Column& column = runs.add(wanted.id, wanted.kind, wanted.role, wanted.description);
    if (key == kOptions.end()) continue;
    const Column* goal = runs.find("goal");
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      const bool has_default = key->use == Use::goal ? goal != nullptr && !goal->is_empty(run)
                                                     : key->use == Use::always && !key->is_text();
      if (has_default) set_default(*key, column, run);
    }
  }
}

}  // namespace gkdv
