#pragma once

// What a user measures of the solution, as a list of steps that each give one number.

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "measures/integrable.hpp"
#include "measures/orbit.hpp"
#include "model/model.hpp"

namespace gkdv {

/// What a measure's formula may use at each point. The first four are derivatives, by their order.
inline constexpr std::array<std::string_view, 6> kFieldNames{"u",     "u_x", "u_xx",
                                                             "u_xxx", "x",   "exact"};
inline constexpr std::size_t kDerivatives = 4;
inline constexpr std::size_t kFieldX = 4;
inline constexpr std::size_t kFieldExact = 5;

/// Each field at the same points. One that a formula does not use may be empty.
using FieldValues = std::array<std::span<const double>, kFieldNames.size()>;
/// The time, and then what each step has given.
using Numbers = std::span<const double>;
using OfNumbers = std::function<double(Numbers)>;

inline bool changes_sign(const OfNumbers& margin, Numbers before, Numbers after) {
  return (margin(before) > 0) != (margin(after) > 0);
}

/// The most points that `may_hide` is shown at once.
inline constexpr std::size_t kMostNodesOfPart = 65;

/// A function of x that is made of the fields.
struct FieldFormula {
  std::function<void(Numbers, const FieldValues&, std::span<double> values)> fill;
  /// Whether it may have a window, a narrow weight or a level set between these points.
  std::function<bool(Numbers, const FieldValues&)> may_hide;
  /// Its rounding error, where the fields have these values.
  std::function<double(Numbers, std::span<const double> point)> rounding;
  std::array<bool, kFieldNames.size()> uses{};
  std::optional<int> degree;  ///< if it is a polynomial in u and its derivatives
  bool may_switch = false;    ///< between smooth pieces, as abs(u) and x > 0 do
  bool is_plain = false;      ///< it has no peak that is narrower than those of the fields
};

/// How a step gets its number. Those from `integral` to `root_of_integral` take a field.
enum class Reading {
  formula,
  integral,
  mean,
  max,
  min,
  argmax,
  at,
  norm,
  root_of_integral,
  crests,
  crest,
  crest_x,
  solitons,  ///< these five are scattering data
  soliton_height,
  breathers,
  breather_alpha,
  breather_beta,
  first,
  largest,
  least,
  average,  ///< these three are written as steps of the next three kinds
  slope,
  lyapunov,
  time_integral,
  unwrapped,   ///< a place that goes on where it would wrap around
  stretching,  ///< the rate at which a small perturbation grows, which its observer sets
  mass,        ///< these are as in gkdv's series of their names
  energy,
  beta,
  gamma,
  transforms,
  orbit_distance,
  margin_of_count  ///< of `crests`, which passes through 0 wherever that count changes
};

inline bool is_extreme_in_time(Reading reading) {
  return reading == Reading::largest || reading == Reading::least;
}

inline bool is_series(Reading reading) {
  return reading >= Reading::mass && reading <= Reading::transforms;
}

inline bool is_scattering(Reading reading) {
  return reading >= Reading::solitons && reading <= Reading::breather_beta;
}

inline bool is_count(Reading reading) {
  return reading == Reading::crests || reading == Reading::solitons ||
         reading == Reading::breathers;
}

inline bool is_place(Reading reading) {
  return reading == Reading::argmax || reading == Reading::crest_x;
}

/// Where a step's formulas may change abruptly in time, so that their rates show nothing of it.
struct Switches {
  std::vector<OfNumbers> margins;        ///< a switch is where one changes its sign
  std::vector<FieldFormula> level_sets;  ///< or where one comes to have a sign, or loses it
  std::vector<WaveBounds> in_time;       ///< the parts in t alone, which may be brief pulses
};

struct MeasureStep {
  Reading reading = Reading::formula;
  FieldFormula field;
  /// Of earlier numbers: the formula itself, or the argument that is no field.
  OfNumbers number;
  Switches switches;
  FieldFormula square;  ///< of a norm's field, if that may have features between the points
  std::vector<std::size_t> inputs;  ///< the places of the numbers that it uses
  double order = 0;                 ///< of the highest derivative of u behind it
  bool is_of_samples = false;       ///< an extreme that is too dear to follow between them
  bool has_window = false;          ///< it has no value until some time has counted
  bool is_doubted = false;          ///< scattering data, moved by all that the domain may change
  std::size_t duration = 0;         ///< of a time integral: the place of the time that has counted

  /// Whether it depends on all times so far, and so is followed through each step.
  bool is_over_time() const {
    return (is_extreme_in_time(reading) && !is_of_samples) || reading == Reading::time_integral;
  }

  /// Whether its field may hide a feature, and so is bounded part by part.
  bool is_bounded() const { return field.fill && !field.is_plain && reading != Reading::at; }

  bool is_integral() const {
    return reading == Reading::integral || reading == Reading::mean || reading == Reading::norm ||
           reading == Reading::root_of_integral;
  }
};

struct Measure {
  std::string name;       ///< the id of its column and series
  std::size_t place = 0;  ///< among the numbers
  bool is_place = false;  ///< in x, so that the two ends of the domain are the same
  bool is_count = false;
  bool may_jump = false;      ///< from one crest to another, or as crests come and go
  bool has_extreme = false;   ///< over time
  bool has_integral = false;  ///< over time
  bool has_window = false;    ///< as for a step. A goal then applies to its last value
  bool is_average = false;    ///< a function of averages over time alone
  bool is_exponent = false;   ///< it has a Lyapunov exponent
  /// The same with each of its scattering data doubted in turn. Their distances from it add up to
  /// a part of its error bar, which a solve keeps under `doubt_name`.
  std::vector<std::size_t> doubted_places;
  std::string doubt_name;

  /// Infinite if a doubt takes its value away.
  double doubt(Numbers numbers) const;
};

struct Measures {
  std::vector<MeasureStep> steps;
  std::vector<Measure> named;
  Wave exact;
  Orbit orbit;
  std::optional<Integrable> integrable;  ///< if a step has scattering data

  /// The places of the steps of this kind.
  std::vector<std::size_t> places_of(Reading reading) const;
  bool has(Reading reading) const {
    return std::ranges::count(steps, reading, &MeasureStep::reading) > 0;
  }
  bool has_extremes() const {
    return std::ranges::any_of(steps, is_extreme_in_time, &MeasureStep::reading);
  }
  double highest_order() const;
  /// About the time of reading them once, in transforms.
  double cost() const;
  /// Whether some value changes when the whole wave is shifted.
  bool depends_on_place() const;
  /// Whether it reads more of u than the mass and the energy.
  bool reads_waves() const;
  /// With the steps alone that those over time need. The others keep their values.
  Measures over_time() const;
  /// Works out the formulas again, after some of the other numbers have been changed.
  void update_formulas(std::span<double> numbers) const;
};

/// An event or an extreme is read at least so often in each step: for its value, and for its rate.
inline constexpr double kReadingsOfStep = 2;

/// A condition that ends a run.
struct Event {
  Measures measures;
  std::function<bool(Numbers)> holds;
  /// How far it is from holding: negative before, and as smooth in time as the condition allows.
  OfNumbers margin;
  /// The margin of each of its comparisons, which is positive exactly where that holds.
  std::vector<OfNumbers> comparisons;
};

}  // namespace gkdv
