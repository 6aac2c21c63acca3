#include "study/step_writer.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <map>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "study/names.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

/// A slope needs times that are spread by this part of their distance from the start. Rounding
/// would leave few digits of less.
constexpr double kLeastSpread = 1e-4;

FieldFormula field_of(const ArrayFormula& formula) {
  FieldFormula field{formula, std::bind_front(&ArrayFormula::may_hide, formula),
                     std::bind_front(&ArrayFormula::rounding, formula)};
  for (std::size_t i = 0; i < kFieldNames.size(); ++i) field.uses[i] = formula.uses_array(i);
  if (!field.uses[kFieldX] && !field.uses[kFieldExact]) field.degree = formula.degree();
  field.may_switch = formula.may_switch();
  field.is_plain = formula.is_polynomial_or_its_size();
  return field;
}

void add_switches(const ArrayFormula& formula, Switches& switches) {
  std::ranges::move(formula.parts_in_time(), std::back_inserter(switches.in_time));
  for (const ArrayFormula& margin : formula.margins()) {
    const FieldFormula field = field_of(margin);
    const auto fields = std::ranges::count(field.uses, true);
    const bool is_steady = !margin.uses_numbers() && fields == (field.uses[kFieldX] ? 1 : 0);
    if (is_steady) continue;
    if (fields > 0) {
      switches.level_sets.push_back(field);
    } else {
      switches.margins.emplace_back(margin);
    }
  }
}

/// Its number, with what that depends on.
void take_number(const ArrayFormula& formula, MeasureStep& step) {
  step.number = formula;
  std::ranges::copy(formula.inputs(), std::back_inserter(step.inputs));
  add_switches(formula, step.switches);
}

/// The Fourier series of a formula with a window would converge slowly, or miss it.
void fit_norm(const MeasureCall& call, const ArrayFormula& formula, MeasureStep& step) {
  const FieldFormula square = field_of(formula.squared());
  if (step.inputs.empty() && (!step.number || step.number({}) == 0)) {
    step.reading = Reading::root_of_integral;
    step.field = square;
  } else if (step.field.may_switch) {
    refuse(
        "in {}, the formula has a jump or a kink, so its Fourier series does not give this norm; "
        "use a smooth window, or integrate the derivatives, as in integral(u_x^2*(x > 0))",
        call.id);
  } else {
    step.square = square;
  }
}

bool may_jump(const MeasureStep& step) {
  return is_place(step.reading) || step.reading == Reading::crests ||
         step.reading == Reading::crest || is_scattering(step.reading);
}

}  // namespace

StepWriter::StepWriter(std::span<const Definition> definitions, const Study& study, const Row& row,
                       const InitialData& data)
    : definitions_(definitions),
      lookup_(lookup_in(study, row)),
      grid_(row.grid()),
      start_(row["time.start"_key]),
      has_goal_(row.has_goal()),
      is_timed_(study.is_timed(row)),
      levels_([&row, &data] { return levels_of_waves(data, row.grid()); }),
      equation_([&study, &row] { return make_equation(study, row); }) {
  measures_.exact = data.exact;
  measures_.orbit = data.orbit;
  breather_ = data.breather;
}

void StepWriter::add_named(const Definition& definition) {
  const std::size_t place = place_of(definition);
  const Reading reading = measures_.steps[place - 1].reading;
  // A reading of the distance from an orbit costs as much as several steps. If the user
  // asks for its extreme too, `bind` takes this back.
  if (definition.id == "largest_orbit_distance") measures_.steps[place - 1].is_of_samples = true;
  measures_.named.push_back(
      {.name = definition.id,
       .place = place,
       .is_place = is_place(reading),
       .is_count = is_count(reading),
       .may_jump = uses(place, may_jump),
       .has_extreme = uses(place, Reading::largest) || uses(place, Reading::least),
       .has_integral = uses(place, Reading::time_integral),
       .has_window = uses(place, &MeasureStep::has_window),
       .is_average = uses(place, Reading::time_integral) && is_of_averages(place),
       .is_exponent = uses(place, Reading::stretching)});
}

void StepWriter::add_doubted() {
  const std::map<std::string, std::size_t> plain = places_;
  is_doubting_ = true;
  for (std::size_t place = 1, count = measures_.steps.size(); place <= count; ++place) {
    if (!is_scattering(measures_.steps[place - 1].reading)) continue;
    const auto needs_it = [&](std::size_t user) {
      return uses(user,
                  [&](const MeasureStep& step) { return &step == &measures_.steps[place - 1]; });
    };
    places_ = plain;
    std::erase_if(places_, [&](const auto& known) { return needs_it(known.second); });
    for (std::size_t i = 0; i < definitions_.size(); ++i) {
      Measure& measure = measures_.named[i];
      if (!needs_it(measure.place)) continue;
      measure.doubted_places.push_back(place_of(definitions_[i]));
      measure.doubt_name = "doubt." + measure.name;
    }
  }
}

ArrayFormula StepWriter::bind(const MeasureFormula& formula) {
  for (const Definition& definition : definitions_) {
    if (std::ranges::count(formula.names(), definition.name) > 0) place_of(definition);
  }
  for (const MeasureCall& call : formula.calls) {
    if (!places_.contains(call.id)) places_.emplace(call.id, add_call(call));
    measures_.steps[places_[call.id] - 1].is_of_samples = false;
  }
  return bind(formula.whole);
}

bool StepWriter::uses(std::size_t place,
                      const std::function<bool(const MeasureStep&)>& is_such) const {
  std::vector<bool> found{false};
  for (const MeasureStep& step : std::span(measures_.steps).first(place))
    found.push_back(is_such(step) || std::ranges::any_of(step.inputs, [&](std::size_t input) {
                      return found[input];
                    }));
  return found.back();
}

bool StepWriter::uses(std::size_t place, Reading reading) const {
  return uses(place, [&](const MeasureStep& step) { return step.reading == reading; });
}

bool StepWriter::is_of_averages(std::size_t place) const {
  std::vector<bool> is_such{false};
  for (const MeasureStep& step : std::span(measures_.steps).first(place))
    is_such.push_back(
        step.reading == Reading::time_integral || step.reading == Reading::first ||
        (step.reading == Reading::formula &&
         std::ranges::all_of(step.inputs, [&](std::size_t input) { return is_such[input]; })));
  return is_such.back();
}

std::size_t StepWriter::add(MeasureStep step) {
  for (std::size_t order = 0; order < kDerivatives; ++order) {
    if (step.field.uses[order]) step.order = static_cast<double>(order);
  }
  if (step.reading == Reading::norm && step.number)
    step.order += std::fmax(step.number(std::vector(measures_.steps.size() + 1, 1.0)), 0);
  for (const std::size_t input : step.inputs) {
    if (input > 0) raise_to(step.order, measures_.steps[input - 1].order);
  }
  measures_.steps.push_back(step);
  return measures_.steps.size();
}

std::size_t StepWriter::add(Reading reading) {
  measures_.steps.emplace_back().reading = reading;
  return measures_.steps.size();
}

std::size_t StepWriter::place_of(const Definition& definition) {
  if (const auto known = places_.find(definition.name); known != places_.end())
    return known->second;
  if (!definition.formula) return places_[definition.name] = add(Reading::orbit_distance);
  const ArrayFormula whole = at_place(definition.place, [&] { return bind(*definition.formula); });
  // Just a call, or another name for an earlier measure.
  if (const auto same = places_.find(definition.formula->whole.text());
      same != places_.end() && same->second > 0)
    return places_[definition.name] = same->second;
  MeasureStep step;
  take_number(whole, step);
  return places_[definition.name] = add(step);
}

std::size_t StepWriter::unwrapped(const std::string& id) {
  const std::size_t place = places_.at(id);
  if (place == 0 || grid_.margin > 0) return place;
  if (const auto known = unwrapped_.find(place); known != unwrapped_.end()) return known->second;
  const Reading reading = measures_.steps[place - 1].reading;
  const auto definition = std::ranges::find(definitions_, id, &Definition::name);
  MeasureStep step;
  if (is_place(reading)) {
    step.reading = Reading::unwrapped;
    step.number = [place](Numbers numbers) { return numbers[place]; };
    step.inputs = {place};
  } else if (reading == Reading::formula && definition != definitions_.end()) {
    take_number(bind(definition->formula.value().whole, Places::unwrapped), step);
  } else {
    return place;
  }
  return unwrapped_[place] = add(step);
}

/// It is tried once, so that a bad element or sum is refused before any run.
ArrayFormula StepWriter::bind(const Formula& formula, Places places) {
  const auto place = [&](const std::string& id) -> std::optional<std::size_t> {
    if (!places_.contains(id)) return std::nullopt;
    return places == Places::unwrapped ? unwrapped(id) : places_[id];
  };
  ArrayFormula bound(formula, place, kFieldNames, lookup_);
  bound(std::vector(measures_.steps.size() + 1, 1.0));
  return bound;
}

std::size_t StepWriter::add_call(const MeasureCall& call) {
  if (call.reading == Reading::average || call.reading == Reading::slope ||
      call.reading == Reading::lyapunov)
    return add_over_time(call);
  if (is_series(call.reading)) return add_series(call);
  if (is_scattering(call.reading)) return add_scattering(call);
  MeasureStep step = step_of(call);
  if (!call.condition) return add(step);
  const OfNumbers argument = step.number;
  take_number(bind(*call.condition), step);
  step.number = [argument, holds = step.number](Numbers numbers) {
    return holds(numbers) != 0 ? argument(numbers) : kNoValue;
  };
  step.has_window = true;
  return add(step);
}

std::size_t StepWriter::add_scattering(const MeasureCall& call) {
  if (!measures_.integrable)
    measures_.integrable =
        at_place(call.id, [&] { return integrable_form(equation_(), grid_, levels_()); });
  if (call.reading >= Reading::breathers && !measures_.integrable->is_modified)
    refuse("{}: KdV has no breathers, and mKdV has; use solitons() and soliton_height(n)", call.id);
  MeasureStep step = step_of(call);
  step.is_doubted = is_doubting_;
  return add(step);
}

std::size_t StepWriter::add_series(const MeasureCall& call) {
  if (call.reading == Reading::transforms) {
    if (has_goal_)
      refuse(
          "transforms differs between the solves of a goal; give domain.N and time.dt, and no "
          "accuracy.goal");
    return add(Reading::transforms);
  }
  if (call.reading == Reading::energy && is_timed_)
    refuse("with coefficients in t, energy is only a series; write its formula with integral(...)");
  if (const Levels levels = grid_.margin > 0 ? levels_() : Levels();
      levels.left != 0 || levels.step != 0)
    refuse(
        "on the real line, a level other than 0 has no finite {}; write that of the interior with "
        "integral(...)",
        call.id);
  MeasureStep step = step_of(call);
  if (call.reading == Reading::mass || call.reading == Reading::energy) return add(step);
  if (!breather_)
    refuse(
        "{} is known only for initial.kind = breather, without damping, forcing or a layer; use "
        "mass and energy, or define it",
        call.id);
  step.reading = Reading::mass;
  const std::size_t mass = add(step);
  step.reading = Reading::energy;
  const std::size_t energy = add(step);
  MeasureStep of_breather;
  of_breather.inputs = {mass, energy};
  of_breather.number = [=, scale = *breather_,
                        is_beta = call.reading == Reading::beta](Numbers numbers) {
    return is_beta ? scale.beta(numbers[mass]) : scale.gamma(numbers[mass], numbers[energy]);
  };
  return add(of_breather);
}

/// With the integrals over the times that count: of 1 and of the argument m, and for a slope of s,
/// s^2 and s m, where s is the time since the start.
std::size_t StepWriter::add_over_time(const MeasureCall& call) {
  MeasureStep integral = step_of(call, Places::unwrapped);
  if (call.reading == Reading::lyapunov) {
    const std::vector<std::size_t> known = measures_.places_of(Reading::stretching);
    const std::size_t rate = known.empty() ? add(Reading::stretching) : known[0];
    integral.number = [rate](Numbers numbers) { return numbers[rate]; };
    integral.inputs = {rate};
  }
  const OfNumbers argument = std::exchange(integral.number, [](Numbers) { return 1.0; });
  if (call.condition) take_number(bind(*call.condition), integral);
  if (std::ranges::any_of(integral.inputs,
                          [&](std::size_t input) { return uses(input, Reading::time_integral); }))
    refuse(
        "{} has another average or slope within it; write them side by side, as in average(m^2) - "
        "average(m)^2",
        call.id);
  const OfNumbers holds = integral.number;
  integral.reading = Reading::time_integral;
  integral.duration = measures_.steps.size() + 1;
  const auto add_integral = [&, start = start_](int power, bool has_argument) {
    integral.number = [=](Numbers numbers) {
      return holds(numbers) == 0
                 ? 0
                 : std::pow(numbers[0] - start, power) * (has_argument ? argument(numbers) : 1);
    };
    const std::size_t place = add(integral);
    integral.switches = {};  // they need be followed only once
    return place;
  };
  const std::size_t duration = add_integral(0, false);
  const std::size_t of_m = add_integral(0, true);

  MeasureStep result;
  result.inputs = {duration, of_m};
  result.has_window = true;
  if (call.reading != Reading::slope) {
    result.number = [=, start = start_, is_whole = !call.condition](Numbers numbers) {
      if (numbers[duration] > time_rounding(start, numbers[0]))
        return numbers[of_m] / numbers[duration];
      return is_whole ? argument(numbers) : kNoValue;
    };
    return add(result);
  }
  const std::size_t of_s = add_integral(1, false);
  const std::size_t of_ss = add_integral(2, false);
  const std::size_t of_sm = add_integral(1, true);
  // The time among them says that it is no average.
  result.inputs.insert(result.inputs.end(), {0, of_s, of_ss, of_sm});
  result.number = [=](Numbers numbers) {
    const double middle = numbers[of_s] / numbers[duration];
    const double spread = numbers[of_ss] - middle * numbers[of_s];
    return spread > kLeastSpread * kLeastSpread * numbers[of_ss]
               ? (numbers[of_sm] - middle * numbers[of_m]) / spread
               : kNoValue;
  };
  return add(result);
}

MeasureStep StepWriter::step_of(const MeasureCall& call, Places places) {
  MeasureStep step;
  step.reading = call.reading;
  if (call.number) {
    const ArrayFormula number = bind(*call.number, places);
    if (!number.uses_numbers()) check_argument(call, number({}));
    take_number(number, step);
  }
  if (call.field) {
    const ArrayFormula formula = bind(*call.field);
    const FieldFormula& field = step.field = field_of(formula);
    add_switches(formula, step.switches);
    if (call.reading == Reading::norm && !field.degree) fit_norm(call, formula, step);
    std::ranges::copy(formula.inputs(), std::back_inserter(step.inputs));
    if (field.uses[kFieldExact] && !measures_.exact)
      refuse(
          "no exact solution is known for this data and equation; give initial.exact, or write "
          "it without exact");
  }
  return step;
}

void StepWriter::check_argument(const MeasureCall& call, double value) const {
  if (!std::isfinite(value)) refuse("in {}, the number is {}; mend it", call.id, value);
  if (call.reading == Reading::at &&
      std::abs(value - std::midpoint(grid_.xmin, grid_.xmax)) > grid_.length() * (0.5 + 1e-9))
    refuse("in {}, x = {} lies outside the domain [{}, {}]; move it, or widen the domain", call.id,
           value, grid_.xmin, grid_.xmax);
  if (call.reading == Reading::at && !grid_.is_interior(value))
    refuse(
        "in {}, x = {} lies in the absorbing layer, outside [{}, {}]; move it, or widen the "
        "domain",
        call.id, value, grid_.xmin + grid_.margin, grid_.xmax - grid_.margin);
  const bool is_of_crest = call.reading == Reading::crest || call.reading == Reading::crest_x;
  if ((is_of_crest || is_scattering(call.reading)) && (value < 1 || value != std::floor(value)))
    refuse("in {}, there is no {} number {}; the tallest is number 1", call.id,
           is_of_crest ? "crest" : "wave", value);
}

}  // namespace gkdv
