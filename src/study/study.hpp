#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "datafiles/array_file.hpp"
#include "formula/formula.hpp"
#include "goal/goal.hpp"
#include "simulation/solver.hpp"
#include "stability/bloch_wave.hpp"
#include "study/draws.hpp"
#include "study/measure_list.hpp"
#include "study/row.hpp"
#include "study/study_file.hpp"

namespace gkdv {

class Simulation;
class Threshold;
class TravellingWave;

struct Parameter {
  std::string name;
  bool in_functions = false;  ///< a flux, potential, u0 or exact uses it
  bool in_numbers = false;    ///< another key's value uses it

  bool is_vector = false;  ///< then a row holds `Draw::summary` of it

  Role role() const {
    return !is_vector && in_numbers && !in_functions ? Role::helper : Role::problem;
  }
};

/// What a results file says of the run that a snapshot belongs to.
struct Ancestor {
  std::map<Key, double> numbers;
  std::map<Key, std::string> formulas;
  std::vector<std::pair<std::string, double>> names;  ///< what those formulas may use
  double time = 0;
  std::optional<Levels> levels;  ///< that its absorbing layer held
  Inheritance inheritance;
  std::size_t runs_in_file = 1;
};

/// Initial data from a file.
struct Source {
  std::filesystem::path path;
  Samples samples;
  std::optional<double> first_x;
  double spacing = 0;
  double rounding = 0;  ///< of its x
  std::optional<std::uint64_t> checksum;
  std::optional<Ancestor> ancestor;
};

/// Opens a snapshot of a results file, or returns nothing for a file of another kind.
using SnapshotOpener = std::function<std::optional<Source>(const std::filesystem::path&,
                                                           std::optional<std::int64_t> run,
                                                           std::optional<std::int64_t> snapshot)>;

struct StudyInput {
  std::string bytes;
  std::filesystem::path path;  ///< names it in messages; data files are looked for beside it
  std::vector<std::string> overrides;
  SnapshotOpener open_snapshot;
  ArrayOpener open_arrays;
  bool is_summed_elsewhere = false;  ///< another rank reads all the data, and makes its checksums
};

enum class ErrorSource { none, exact, reference, successive };

/// A study, read, checked and expanded into its runs.
struct Study {
  std::string name;
  std::vector<Case> cases;
  std::vector<Parameter> parameters;
  std::vector<Row> rows;
  std::vector<std::string> texts;
  /// Those with definitions, as they were written. By their case, and their value in a row.
  std::map<std::pair<std::int32_t, double>, std::string> written_formulas;
  std::map<std::string, Formula> formulas;                     ///< by their text
  std::map<std::pair<std::int32_t, std::size_t>, Draw> draws;  ///< by case and parameter
  std::map<double, std::vector<double>> time_lists;            ///< by a row's value of output.times
  /// By case, and whether it has an orbit.
  std::map<std::pair<std::int32_t, bool>, MeasureList> measure_lists;
  std::vector<Source> sources;
  std::vector<SearchForecast> forecasts;
  std::vector<std::shared_ptr<const Threshold>> thresholds;
  std::map<double, double>
      operations;                  ///< of u0, exact and the forcing at a point, by a row's value
  std::vector<std::string> notes;  ///< choices made for the user, who should hear of them

  std::set<std::string> swept;  ///< the columns of the keys and parameters that have lists
  std::filesystem::path output;
  double checkpoint_seconds = 0;
  int ranks_per_run = 1;

  const std::string& text(const Row& row, Key key) const;
  const Formula& formula(const Row& row, Key key) const { return formulas.at(text(row, key)); }
  /// Whether the row has a formula for this key, and that has this variable.
  bool uses(const Row& row, Key key, const std::string& variable) const;
  /// As those of `Equation`, without making it.
  bool is_timed(const Row& row) const;
  bool varies(const Row& row) const { return is_timed(row) || uses(row, "equation.flux"_key, "x"); }
  bool is_open(const Row& row) const;
  /// The value of a text in a row.
  double intern(const std::string& text);
  double intern(const Formula& formula);
  double intern(std::vector<double> times);
  /// Says each thing once, and not too many.
  void note(const std::string& text);
  /// Where it is yet to be chosen, a typical one.
  const Scheme& scheme(const Row& row) const {
    // It has no settings, and nothing to prepare.
    if (!row.is_stepped()) return find_scheme("metdrk4");
    if (row.has("tableau.NAME"_key))
      return find_scheme(
          Scheme::own_id(text(row, "scheme.name"_key), text(row, "tableau.NAME"_key)));
    return find_scheme(row.has("scheme.name"_key) ? std::string_view(text(row, "scheme.name"_key))
                                                  : "irk12");
  }
  /// What a row has drawn for a parameter; nothing if its case does not draw it.
  std::vector<double> drawn(const Row& row, std::size_t slot) const;
  /// Whether it is a perturbed travelling wave or breather.
  bool has_orbit(const Row& row) const;
  const Case& case_of(const Row& row) const {
    return cases[static_cast<std::size_t>(row.case_index)];
  }
  const MeasureList& measures_of(const Row& row) const {
    return measure_lists.at({row.case_index, has_orbit(row)});
  }
  /// The ids and descriptions of all runs' measures, and of all series.
  std::vector<std::array<std::string, 2>> all_measures() const;
  std::vector<std::array<std::string, 2>> all_series() const;
  std::vector<std::string> series_ids() const;
  ErrorSource error_source(const Row& row) const;
  const Source& source_of(const Row& row) const {
    return sources[static_cast<std::size_t>(row.source)];
  }
  /// Null unless one of the row's values is to be found.
  const Threshold* threshold_of(const Row& row) const {
    return row.threshold != kNone ? thresholds[static_cast<std::size_t>(row.threshold)].get()
                                  : nullptr;
  }
  /// Null unless the row's data is a snapshot of an earlier run.
  const Ancestor* ancestor_of(const Row& row) const;
  /// Whether its errors come from another run's fields, once all runs have ended.
  bool is_compared(const Row& row) const { return error_source(row) >= ErrorSource::reference; }
  /// "file:line: key" of the entry behind a row's value, or the file and the key if there is none.
  std::string place(const Row& row, Key key) const;

  std::map<std::string, double> text_values;
  std::map<std::string, int> orders;  ///< of tableaux, by their entries

  /// What one run has computed, and the next may need.
  struct Remembered {
    /// Of the latest problems, by all that they depend on.
    std::map<std::vector<double>, std::shared_ptr<Solitons>> solitons;
    std::map<std::vector<double>, std::shared_ptr<const TravellingWave>> waves;
    /// The most unstable mode of the latest wave that was perturbed by it.
    std::pair<std::shared_ptr<const TravellingWave>, BlochWave> latest_eigenmode;
    /// The amplitudes of the latest random sea, which its next member shares.
    std::pair<std::vector<double>, std::shared_ptr<const std::vector<double>>> latest_sea;
    /// How far the ends of each source are from joining, with a layer of each width.
    std::map<std::pair<std::int32_t, double>, double> seams;
  };
  /// The calling thread's own. Nothing else of a study changes while it is solved.
  Remembered& remembered() const;
  mutable std::map<std::thread::id, Remembered> remembered_by_thread;
};

/// One of several equal parts of some work.
struct Share {
  std::size_t number = 0;
  std::size_t count = 1;

  std::size_t begin(std::size_t items) const { return items * number / count; }
  std::size_t end(std::size_t items) const { return items * (number + 1) / count; }
};

/// Throws InputError for anything that would keep a run from starting.
Study load_study(const StudyInput& input);

/// The same in three steps, so that ranks can share the second. That leaves the forecasts of the
/// other shares 0, and the third needs them all.
Study expand_study(const StudyInput& input);
void check_study(Study& study, const Share& share);
void check_size(const Study& study);
/// `check_study` without the forecasts, which take as long as a short search and only plan a job.
void check_problems(Study& study, const Share& share);

Run make_run(const Study& study, const Row& row);
Goal make_goal(const Study& study, const Row& row);
/// A search if the row has a threshold or a goal, or else one simulation; after any eigenvalues.
/// What snapshots do not reach `sink` are in the outcome.
std::unique_ptr<Solver> make_solver(const Study& study, const Row& row, Run run,
                                    TransformCache& transforms, SnapshotSink sink);
/// One solve by the run's own method, whatever its goal.
std::unique_ptr<Simulation> make_simulation(const Study& study, Run run, TransformCache& transforms,
                                            SnapshotSink sink);

}  // namespace gkdv
