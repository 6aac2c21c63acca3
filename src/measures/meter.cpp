#include "measures/meter.hpp"

#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>

#include "base/interruption.hpp"

namespace gkdv {
namespace {

/// Whether the grid on which crests are sought holds the formula.
bool has_broad_crests(const FieldFormula& formula) {
  return formula.is_plain && formula.degree.value_or(1) <= kFinerForCrests;
}

}  // namespace

Meter::Meter(const Measures& measures, const Grid& grid)
    : measures_(measures), sampler_(grid, measures.exact) {
  for (const MeasureStep& step : measures.steps) {
    if (is_scattering(step.reading)) {
      if (!scattering_) scattering_.emplace(grid, measures.integrable.value());
      continue;
    }
    switch (step.reading) {
      case Reading::integral:
      case Reading::mean:
      case Reading::root_of_integral:
        quadrature_.prepare_integral(step.field);
        break;
      case Reading::norm:
        quadrature_.prepare_norm(step.field);
        if (step.square.fill) subdivision_.prepare(step.square);
        break;
      case Reading::orbit_distance:
        orbit_.emplace(grid, measures.orbit);
        break;
      case Reading::mass:
      case Reading::energy:
        sampler_.prepare(*(u_ = &step.field), 1);
        break;
      case Reading::max:
      case Reading::min:
      case Reading::argmax:
        prepare_extreme(step.field);
        break;
      default:
        if (step.field.fill && step.reading != Reading::at) crests_.prepare(step.field);
    }
  }
}

void Meter::find_invariants(const Model& model, Numbers numbers) {
  Solution& solution = on_model_ ? *on_model_ : on_model_.emplace(model);
  sampler_.begin(numbers);
  const Field& whole = sampler_.on_grid(*u_, 1).values;
  for (std::size_t i = 0; i < solution.u.size(); ++i)
    solution.u[i] = whole[static_cast<std::size_t>(model.first_point()) + i] - model.background();
  model.transform().uncounted([&] { update_from_values(model, solution); });
  invariants_ = with_background(model, invariants_of(model, solution.integrals, kNoValue));
}

void Meter::read_apart(double t, std::span<double> numbers) {
  const double elapsed = t - std::exchange(numbers[0], t);
  sampler_.begin(numbers);
  crests_.begin();
  if (scattering_) scattering_->begin();
  for (std::size_t i = 0; i < measures_.steps.size(); ++i) {
    allow_interruption();
    const double value = value_of(measures_.steps[i], numbers[i + 1], elapsed);
    numbers[i + 1] = std::isfinite(value) ? value : kNoValue;
  }
}

void Meter::read(const Model& model, double t, std::span<double> numbers) {
  if (u_ != nullptr) find_invariants(model, numbers);
  double interrupted = 0;
  try {
    const WorkApart apart;
    read_apart(t, numbers);
  } catch (const Interrupted&) {
    interrupted = 1;
  }
  model.transform().reduce({}, {&interrupted, 1});
  if (interrupted > 0) throw Interrupted();
}

void Meter::prepare_extreme(const FieldFormula& formula) {
  const FieldSampler::Finer& finer = sampler_.prepare(formula, kFinerForCrests);
  Grid grid = sampler_.grid();
  grid.n = finer.grid.n;
  if (!finder_) finder_.emplace(grid, *finer.transform);
  if (!has_broad_crests(formula)) subdivision_.prepare(formula);
}

Crest Meter::highest(const FieldFormula& formula, double sign) {
  const Field& values = sampler_.on_grid(formula, kFinerForCrests).values;
  if (!finder_ || !std::isfinite(std::reduce(values.values().begin(), values.values().end())))
    return {kNoValue, kNoValue};
  finder_->take(values);
  const Crest smooth = finder_->highest(
      [this, &formula](double x, double h, Stencil& local) {
        sampler_.near(formula, x, h, local);
        return 0.0;
      },
      sign);
  return has_broad_crests(formula) ? smooth : subdivision_.highest(formula, sign, smooth);
}

double Meter::value_of(const MeasureStep& step, double before, double elapsed) {
  const bool is_first = std::isnan(elapsed);
  const FieldFormula& field = step.field;
  const double number = step.number ? step.number(sampler_.numbers()) : 0;
  if (scattering_ && is_scattering(step.reading)) {
    const auto [value, doubt] = scattering_->read(series(), step.reading, number);
    // The other way at the start, so that the two doubts of m - first(m) add up.
    return step.is_doubted ? value + (is_first ? -doubt : doubt) : value;
  }
  switch (step.reading) {
    case Reading::integral:
      return quadrature_.integral(field);
    case Reading::mean:
      return quadrature_.integral(field) / (sampler_.grid().length() - 2 * sampler_.grid().margin);
    case Reading::root_of_integral:
      return std::sqrt(quadrature_.integral(field));
    case Reading::max:
      return highest(field, 1).u;
    case Reading::min:
      return highest(field, -1).u;
    case Reading::argmax:
      return highest(field, 1).x;
    case Reading::at:
      // On the real line, a moving gauge must not wrap around.
      return sampler_.grid().margin == 0 || sampler_.grid().is_interior(number)
                 ? sampler_.at(field, number)
                 : kNoValue;
    case Reading::norm:
      return !step.square.fill || quadrature_.grid_holds(field, step.square)
                 ? quadrature_.norm(field, number)
                 : kNoValue;
    case Reading::crests:
      return crests_.crests_above(field, number);
    case Reading::margin_of_count:
      return crests_.margin_of_count(field, number);
    case Reading::crest:
      return crests_.tallest_crest(field, number).u;
    case Reading::crest_x:
      return crests_.tallest_crest(field, number).x;
    case Reading::first:
      return is_first ? number : before;
    case Reading::largest:
      return std::fmax(number, before);
    case Reading::least:
      return std::fmin(number, before);
    case Reading::time_integral:
      return is_first ? 0 : elapsed == 0 ? before : before + elapsed * number;
    case Reading::unwrapped:
      return std::isnan(before)
                 ? number
                 : before + std::remainder(number - before, sampler_.grid().length());
    case Reading::mass:
      return invariants_.mass;
    case Reading::energy:
      return invariants_.energy;
    case Reading::transforms:
      return transforms_;
    case Reading::stretching:
      return before;
    case Reading::orbit_distance:
      return orbit_ ? orbit_->of(series()) : kNoValue;
    default:
      return number;
  }
}

}  // namespace gkdv
