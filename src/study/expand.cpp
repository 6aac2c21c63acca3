#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <numeric>
#include <optional>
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

namespace gkdv {
namespace {

/// Turns one case into rows.
class Expansion {
 public:
  Expansion(Study& study, std::size_t case_index, double runs_in_study)
      : study_(study),
        case_(study.cases[case_index]),
        sweep_(read_sweep(study, case_index)),
        runs_in_study_(runs_in_study) {}

  /// `used` gains the places of the entries that have an effect.
  void add_rows(std::set<std::string>& used) {
    positions_.assign(axes_.size(), 0);
    do {
      allow_interruption();
      evaluate_row();
      sweep_.tableaux.assign(row_);
      if (!drop_unused()) continue;
      complete_row(study_, row_, lookup_);
      check_name_clashes();
      if (sweep_.times) sweep_.times->fill(row_);
      if (sweep_.exponents) sweep_.exponents->fill(row_);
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
  /// A value has not been asked for, is being worked out, or is known.
  enum class Progress { open, busy, known };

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

  void evaluate_row() {
    row_ = sweep_.blank;
    progress_.assign(axes_.size(), Progress::open);
    for (std::size_t i = 0; i < axes_.size(); ++i) value(i);
  }

  double value(std::size_t i) {
    SweptAxis& axis = axes_[i];
    const Option* its_option = axis.entry.option;
    if (progress_[i] == Progress::known)
      return its_option != nullptr ? row_[its_option->key()] : row_.parameters[axis.slot];
    if (progress_[i] == Progress::busy)
      refuse("{} depends on itself; break the circle", axis.entry.key());
    progress_[i] = Progress::busy;
    const std::size_t position = positions_[i];
    const bool is_kept = axis.is_constant && axis.latest_position == position;
    const double cell = !axis.fixed.empty() ? axis.fixed[position]
                        : is_kept
                            ? axis.latest_value
                            : at_place(axis.place, [&] { return evaluate_axis(axis, position); });
    axis.latest_position = position;
    axis.latest_value = cell;
    if (its_option != nullptr) {
      row_.set(its_option->key(), cell);
    } else {
      row_.parameters[axis.slot] = cell;
    }
    progress_[i] = Progress::known;
    return cell;
  }

  double evaluate_axis(const SweptAxis& axis, std::size_t position) {
    if (!axis.numbers) {
      const std::vector<double> elements = drawn(axis);
      if (static_cast<double>(elements.size()) * runs_in_study_ > limits::kDrawn)
        refuse(
            "{} runs would draw {} numbers each, and the limit is {:g} in all; take fewer members "
            "or a shorter vector",
            runs_in_study_, elements.size(), limits::kDrawn);
      return std::accumulate(elements.begin(), elements.end(), 0.0) /
             static_cast<double>(elements.size());
    }
    const Option& option = axis.entry.read_as();
    double number = axis.numbers->at(position, lookup_);
    if (option.type == Type::integer &&
        std::abs(number - std::round(number)) < 1e-12 * std::abs(number))
      number = std::round(number);
    check_range(option, number);
    return number + 0.0;  // turns -0 into 0
  }

  std::vector<double> drawn(const SweptAxis& axis) {
    return axis.draw->values(
        {value("ensemble.seed"_key).value_or(0), value("ensemble.members"_key).value_or(0),
         study_.parameters[axis.slot].name},
        lookup_);
  }

  std::vector<double> lookup_vector(const std::string& id) {
    std::size_t i = 0;
    while (axes_[i].entry.name != id) ++i;
    value(i);  // refuses a circle
    return drawn(axes_[i]);
  }

  std::optional<double> value(Key key) {
    const SweptAxis* axis = sweep_.find(key);
    return axis == nullptr ? std::nullopt
                           : std::optional(value(static_cast<std::size_t>(axis - axes_.data())));
  }

  double lookup(const std::string& id) {
    // The parameters' axes come first.
    for (std::size_t i = 0; axes_[i].entry.option == nullptr; ++i) {
      if (axes_[i].entry.name == id) return value(i);
    }
    const Key key = key_named(id);
    if (key == "equation.p"_key) return power();
    if (key == "domain.N"_key && !case_.has(key)) refuse_chosen_size();
    const auto given = value(key);
    if (given || key != "domain.L"_key) return given.value_or(kNoValue);
    return (value("domain.xmax"_key).value_or(kNoValue) -
            value("domain.xmin"_key).value_or(kNoValue)) /
           2;
  }

  double power() {
    if (const auto given = value("equation.p"_key)) return *given;
    value("initial.kind"_key);
    return kind_of(study_, row_).power;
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
  double runs_in_study_;
  std::vector<std::size_t> positions_;
  std::vector<Progress> progress_;
  Row row_;
  Lookup lookup_{[this](const std::string& id) { return lookup(id); },
                 [this](const std::string& id) { return lookup_vector(id); }};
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
