#include "tables/tabulate.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "input/text.hpp"
#include "simulation/observer.hpp"
#include "study/columns.hpp"

namespace gkdv {
namespace {

using Kind = Column::Kind;

constexpr std::array<std::string_view, 4> kErrorSources{"", "exact", "reference", "successive"};

/// Those of the observers and the search. Release 2's keep its order, and later ones follow them.
std::vector<Quantity> result_columns() {
  static const auto released = split(
      "error_linf error_l2 momentum_drift mass_drift energy_drift modified_energy_drift beta_drift "
      "gamma_drift gamma_modified_drift t_reached steps iterations transforms wall_seconds "
      "amplitude wave_height error_floor spectral_tail mass_bound c0_final c0_adjustments "
      "suspicion "
      "relative_mass_drift relative_energy_drift relative_modified_energy_drift background "
      "highest_u lowest_u final_skewness final_kurtosis",
      ' ');
  const std::vector<Quantity>& observed = standard_quantities().columns;
  std::vector<Quantity> columns;
  columns.reserve(kSearchColumns.size() + observed.size());
  for (const auto& [name, description] : kSearchColumns) columns.push_back({name, description});
  columns.insert(columns.end(), observed.begin(), observed.end());
  std::ranges::stable_sort(
      columns, {}, [](const Quantity& one) { return std::ranges::find(released, one.name); });
  return columns;
}

class Builder {
 public:
  explicit Builder(const Study& study) : study_(study), table_(study.rows.size()) {}

  Table build() && {
    add("run", Kind::integer, Role::bookkeeping, "number of the run, from 0",
        [&](const Row& row) { return static_cast<double>(&row - study_.rows.data()); });
    add("case", Kind::text, Role::bookkeeping, "the case that the run belongs to",
        [&](const Row& row) {
          return row.is_reference ? "reference"
                                  : study_.cases[static_cast<std::size_t>(row.case_index)].name;
        });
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
    const std::size_t settings = table_.columns().size();
    add_results();
    add_parameters(settings);
    table_.give_way_to_parameters();
    return std::move(table_);
  }

 private:
  template <class Get>
  Column& add(std::string_view name, Kind kind, Role role, std::string_view description,
              const Get& get) {
    Column& column = table_.add(std::string(name), kind, role, std::string(description));
    for (std::size_t run = 0; run < table_.rows(); ++run) {
      if constexpr (std::is_same_v<decltype(get(study_.rows[run])), double>) {
        column.values[run] = get(study_.rows[run]);
      } else {
        column.set_text(run, get(study_.rows[run]));
      }
    }
    return column;
  }

  void add_option(const Option& option) {
    const auto is_taken = [&](const auto& measure) { return lower(measure[0]) == option.column; };
    const std::string_view name =
        gives_way_to_measures(option) && std::ranges::any_of(study_.all_measures(), is_taken)
            ? option.path
            : option.column;
    if (option.is_text()) {
      add(name, Kind::text, option.role, option.help,
          [&](const Row& row) { return std::string_view(study_.text(row, option.key())); });
    } else {
      add(name, option.key() == "domain.N"_key ? Kind::integer : Kind::real, option.role,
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
          if (!row.has("scheme.name"_key)) names.emplace_back("scheme");
          if (!row.has("domain.N"_key)) names.emplace_back("N");
          if (!row.has("time.dt"_key)) names.emplace_back("dt");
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
    add_error_bar("t_reached");
    for (const auto& [name, description] : study_.all_measures()) {
      table_.add(name, Kind::real, Role::result, description + ", at the time reached");
      add_error_bar(name);
    }
  }

  void add_error_bar(const std::string& name) {
    table_.add(name + kErrorSuffix, Kind::real, Role::error_bar, "estimated error of " + name);
  }

  /// A parameter takes its own name, unless that is reserved for a column that this study needs.
  void add_parameters(std::size_t position) {
    auto& columns = table_.columns();
    for (std::size_t slot = 0; slot < study_.parameters.size(); ++slot) {
      const Parameter& parameter = study_.parameters[slot];
      bool taken = is_reserved(parameter.name);
      const auto namesake = std::ranges::find(
          columns, lower(parameter.name), [](const Column& column) { return lower(column.name); });
      if (taken && namesake != columns.end() && is_unused_initial_key(*namesake)) {
        taken = false;
        columns.erase(namesake);
        --position;
      }
      add((taken ? "parameters." : "") + parameter.name, Kind::real, parameter.role(),
          "the study's own parameter", [&](const Row& row) { return row.parameters[slot]; })
          .is_parameter = true;
      std::rotate(columns.begin() + static_cast<std::ptrdiff_t>(position++), columns.end() - 1,
                  columns.end());
    }
  }

  bool is_unused_initial_key(const Column& column) const {
    const Option* its_option = find_option("initial." + column.name);
    return its_option != nullptr && its_option->column == column.name && !its_option->is_text() &&
           std::ranges::none_of(study_.rows,
                                [&](const Row& row) { return row.has(its_option->key()); });
  }

  const Study& study_;
  Table table_;
};

}  // namespace

Table tabulate(const Study& study) { return Builder(study).build(); }

std::string_view column_name(const Table& runs, const Option& option) {
  const auto takes_name = [&](const Column& column) {
    return column.is_outcome() && lower(column.name) == option.column;
  };
  return gives_way_to_measures(option) && std::ranges::any_of(runs.columns(), takes_name)
             ? option.path
             : option.column;
}

void add_missing_columns(Table& runs, bool with_settings) {
  static const Table all = tabulate({});
  for (const Column& wanted : all.columns()) {
    const auto* key = std::ranges::find(kOptions, wanted.name, &Option::column);
    const std::string name(key != kOptions.end() ? column_name(runs, *key) : wanted.name);
    if (is_reserved(name) || runs.find(name) != nullptr || !(with_settings || wanted.is_outcome()))
      continue;
    Column& column = runs.add(name, wanted.kind, wanted.role, wanted.description);
    for (std::size_t run = 0; wanted.name == "adapt" && run < runs.rows(); ++run) {
      const Column* goal = runs.find("goal");
      if (goal != nullptr && !goal->is_empty(run)) column.set_text(run, key->fallback);
    }
    if (key == kOptions.end() || key->use != Use::always || wanted.kind == Kind::text) continue;
    std::ranges::fill(column.values, key->type == Type::boolean
                                         ? static_cast<double>(parse_boolean(key->fallback))
                                         : parse_number(key->fallback).value_or(kNoValue));
  }
  runs.give_way_to_parameters();
}

}  // namespace gkdv
