#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "base/interruption.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "study/initial_kinds.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"
#include "study/sweep.hpp"
#include "study/thresholds.hpp"

namespace gkdv {
namespace {

/// Turns one case into rows.
class Expansion {
 public:
  Expansion(Study& study, std::size_t case_index, double runs_in_study)
      : study_(study),
        case_(study.cases[case_index]),
        sweep_(read_sweep(study, case_index)),
        evaluator_(study, sweep_.axes, sweep_.blank, runs_in_study) {}

  /// `used` gains the places of the entries that have an effect.
  void add_rows(std::set<std::string>& used) {
    positions_.assign(axes_.size(), 0);
    do {
      allow_interruption();
      row_ = evaluator_.evaluate(positions_);
      sweep_.tableaux.assign(row_);
      if (!drop_unused()) continue;
      complete_row(study_, row_, evaluator_.lookup());
      check_name_clashes();
      fill_lists(row_);
      if (row_.has("find.where"_key)) set_threshold();
      set_ensemble();
      study_.rows.push_back(row_);
    } while (advance());
    for (const SweptAxis& axis : axes_) {
      if (axis.is_used) used.insert(axis.place);
      if (axis.entry.read_as().type == Type::scheme) {
        for (const double name : axis.fixed)
          std::ranges::copy(sweep_.tableaux.places_of(study_.texts[static_cast<std::size_t>(name)]),
                            std::inserter(used, used.end()));
      }
      if (axis.size() > 1)
        study_.swept.insert(axis.entry.option != nullptr ? std::string(axis.entry.option->column)
                                                         : axis.entry.key());
    }
  }

 private:
  void fill_lists(Row& row) {
    for (OutputTimes& times : sweep_.times) times.fill(row);
    if (sweep_.exponents) sweep_.exponents->fill(row);
  }

  void set_threshold() {
    if (!shared_axes_) shared_axes_ = std::make_shared<const std::vector<SweptAxis>>(axes_);
    const auto fill = [this](Row& row) { fill_lists(row); };
    study_.thresholds.push_back(
        std::make_shared<const Threshold>(study_, row_, shared_axes_, positions_, fill));
    row_.threshold = static_cast<std::int32_t>(study_.thresholds.size() - 1);
  }

  void set_ensemble() {
    const auto numbers_members = [&](const SweptAxis& axis) {
      return axis.entry.read_as().rules.numbers_members && row_.has(axis.entry.option->key());
    };
    if (std::ranges::none_of(axes_, numbers_members)) return;
    std::vector<std::size_t> settings = positions_;
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      if (numbers_members(axes_[i])) settings[i] = 0;
    }
    // Named by its first row, until `find_groups` numbers them.
    const auto [first, is_new] = ensembles_.try_emplace(settings, study_.rows.size());
    row_.ensemble = first->second;
    if (!is_new) row_.share_if_equal(study_.rows[static_cast<std::size_t>(first->second)]);
  }

  void check_name_clashes() const {
    for (const auto& [name, slot, place] : sweep_.clashes) {
      if (row_.has(name->key) && row_.parameters[slot] != row_[name->key])
        refuse("{}: '{}' may mean your parameter ({}) or {} ({}); give the parameter another name",
               place, name->spelling, row_.parameters[slot], option(name->key).path,
               row_[name->key]);
    }
  }

  bool advance() {
    for (std::size_t i = axes_.size(); i-- > 0;) {
      if (++positions_[i] < axes_[i].size()) return true;
      positions_[i] = 0;
    }
    return false;
  }

  bool uses(const Option& option) const {
    switch (option.use) {
      case Use::power_flux:
        return !row_.has("equation.flux"_key);
      case Use::third_derivative:
        return !row_.has("equation.phase_speed"_key);
      case Use::kind:
        return std::ranges::count(kind_of(study_, row_).keys, option.key()) > 0;
      case Use::ensemble:
        return row_.has("ensemble.members"_key);
      case Use::stability:
        return sweep_.exponents.has_value();
      case Use::steps:
        return row_.is_stepped();
      case Use::sav:
        return study_.scheme(row_).sav;
      case Use::iteration:
        return study_.scheme(row_).iterates;
      case Use::goal:
        return row_.has_goal();
      default:
        return true;
    }
  }

  /// Empties the cells that this run does not use. False if it then repeats an earlier run.
  bool drop_unused() {
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      const Option* option = axes_[i].entry.option;
      if (option == nullptr) continue;
      if (uses(*option)) {
        axes_[i].is_used = true;
      } else if (positions_[i] > 0) {
        return false;
      } else {
        row_.set(option->key(), kNoValue);
      }
    }
    return true;
  }

  Study& study_;
  const Case& case_;
  Sweep sweep_;
  std::vector<SweptAxis>& axes_ = sweep_.axes;
  std::shared_ptr<const std::vector<SweptAxis>> shared_axes_;  ///< a copy, for thresholds
  RowEvaluator evaluator_;
  std::vector<std::size_t> positions_;
  Row row_;
  std::map<std::vector<std::size_t>, std::int32_t> ensembles_;
};

}  // namespace

void expand_cases(Study& study) {
  collect_parameters(study);
  double runs = 0;
  for (std::size_t i = 0; i < study.cases.size(); ++i) {
    const std::vector<SweptAxis> axes = read_sweep(study, i).axes;
    double combinations = 1;
    for (const SweptAxis& axis : axes) combinations *= static_cast<double>(axis.size());
    runs += combinations;
    if (runs > limits::kRuns)
      refuse(
          "{}: the lists make {} runs or more, and the limit is {}; shorten them, or split the "
          "study",
          std::ranges::max_element(axes, {}, &SweptAxis::size)->place, runs, limits::kRuns);
  }
  study.rows.reserve(static_cast<std::size_t>(runs));
  std::set<std::string> used;
  for (std::size_t i = 0; i < study.cases.size(); ++i) Expansion(study, i, runs).add_rows(used);

  note_unused(study, used);

  const Row& first = study.rows.front();
  if (first.has("output.file"_key)) study.output = study.text(first, "output.file"_key);
  study.checkpoint_seconds = first["output.checkpoint_seconds"_key];
  study.ranks_per_run = static_cast<int>(first["parallel.ranks_per_run"_key]);
}

}  // namespace gkdv
