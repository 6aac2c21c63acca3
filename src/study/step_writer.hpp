#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "formula/array_formula.hpp"
#include "study/study.hpp"

namespace gkdv {

/// Turns the formulas of measures into steps. What several of them share is worked out once.
/// Everything here throws InputError.
class StepWriter {
 public:
  using Definition = MeasureList::Definition;

  StepWriter(std::span<const Definition> definitions, const Study& study, const Row& row,
             const InitialData& data);

  void add_named(const Definition& definition);
  /// Adds again those with scattering data, once for each that is doubted. Call it after all
  /// others.
  void add_doubted();
  /// Adds the steps that it needs.
  ArrayFormula bind(const MeasureFormula& formula);

  Measures measures() && { return std::move(measures_); }

 private:
  /// Whether a place in x comes back at the other end of the domain, or goes on.
  enum class Places { wrapped, unwrapped };

  /// Whether the number at this place comes from such a step, in any way.
  bool uses(std::size_t place, const std::function<bool(const MeasureStep&)>& is_such) const;
  bool uses(std::size_t place, Reading reading) const;
  bool is_of_averages(std::size_t place) const;

  /// These give the place of the step.
  std::size_t add(MeasureStep step);
  std::size_t add(Reading reading);
  std::size_t place_of(const Definition& definition);
  std::size_t unwrapped(const std::string& id);
  std::size_t add_call(const MeasureCall& call);
  std::size_t add_scattering(const MeasureCall& call);
  std::size_t add_series(const MeasureCall& call);
  std::size_t add_over_time(const MeasureCall& call);

  ArrayFormula bind(const Formula& formula, Places places = Places::wrapped);
  /// Without the call's condition.
  MeasureStep step_of(const MeasureCall& call, Places places = Places::wrapped);
  void check_argument(const MeasureCall& call, double value) const;

  std::span<const Definition> definitions_;
  Lookup lookup_;
  Grid grid_;
  double start_;
  bool has_goal_, is_timed_;
  std::optional<BreatherScale> breather_;
  /// Few measures need these, and they take a pass over the data.
  std::function<Levels()> levels_;
  std::function<Equation()> equation_;
  bool is_doubting_ = false;
  Measures measures_;
  std::map<std::string, std::size_t> places_{{"t", 0}};
  std::map<std::size_t, std::size_t> unwrapped_;  ///< by the place of the step that wraps around
};

}  // namespace gkdv
