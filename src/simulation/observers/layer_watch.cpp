#include "simulation/observers/layer_watch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <utility>

namespace gkdv {
namespace {

/// A check costs about a transform, so a long run gets one in so many steps.
constexpr std::int64_t kMostStepsBetweenChecks = 8;
constexpr std::int64_t kLeastChecksOfLayer = 250;

/// Depths, as parts of the layer's width. Waves are still undamped before the first.
constexpr double kEndOfGap = 0.5;
constexpr double kNearEndOfGap = 0.45;
constexpr double kNearEdge = 0.125;

/// A lower crest, over the waves' height, is not worth a note.
constexpr double kLeastSoliton = 0.02;
/// The flux speeds a soliton's crest up by more than dispersion slows a wave of its curvature: by
/// (p + 1) / (p - 1) times as much for KdV's kind. A low crest with far more is a long swell.
constexpr Range kRatiosOfSoliton{1.1, 10};
constexpr double kHighestSwell = 0.25;

double level_at(const Model& model, std::size_t i) {
  return model.equation().levels.beside(model.grid(), model.x(i)) - model.background();
}

}  // namespace

void LayerWatch::declare(Quantities& quantities) const {
  quantities.columns.push_back(Quantity::kept(
      "t_soliton_lost", "when a soliton first ran into the absorbing layer", soliton_lost_));
  quantities.columns.push_back(
      {"layer_level", "the level to which the absorbing layer damps u at the left end",
       [](const Integrator& now) {
         return now.problem().absorbing > 0 ? now.problem().equation.levels.left : kNoValue;
       }});
  quantities.columns.push_back({"layer_step",
                                "that level less the one at the right end, if they differ",
                                [](const Integrator& now) {
                                  const Equation& equation = now.problem().equation;
                                  return equation.has_step() ? equation.levels.step : kNoValue;
                                }});
}

void LayerWatch::fit_to_grid(const Integrator& now) {
  if (now.problem().absorbing == 0) return;
  for (Field* field : {&flux_, &level_flux_, &perturbed_flux_})
    *field = Field(now.model().points());
}

Ending LayerWatch::after_step(const Integrator& now) {
  if (now.problem().absorbing == 0 || !now.is_finite()) return std::nullopt;
  const std::int64_t between = std::clamp<std::int64_t>(now.segment().steps / kLeastChecksOfLayer,
                                                        1, kMostStepsBetweenChecks);
  if (now.steps() % between != 0) return std::nullopt;
  if (is_unchecked_) estimate_reflection(now);
  if (has_damped_soliton_) return std::nullopt;
  double depth = depth_of_soliton(now);
  now.model().transform().reduce({}, {&depth, 1});
  if (depth >= 0 && std::isnan(soliton_lost_)) soliton_lost_ = now.t();
  has_damped_soliton_ = depth > kNearEndOfGap || (depth < 0 && !std::isnan(soliton_lost_));
  return std::nullopt;
}

void LayerWatch::estimate_reflection(const Integrator& now) {
  const Model& model = now.model();
  const Grid& grid = model.grid();
  const Field& u = now.state().u;
  // At each end: the squares of the waves and of their rises near the layer's edge, and their
  // height there.
  std::array<double, 4> squares{};
  std::array<double, 2> heights{};
  for (std::size_t i = 1; i < u.size(); ++i) {
    const double depth = grid.depth(model.x(i)) / grid.margin;
    if (depth < -1 || depth > kEndOfGap) continue;
    const std::size_t end = grid.is_left(model.x(i)) ? 0 : 1;
    const double wave = u[i] - level_at(model, i);
    squares.at(end) += wave * wave;
    squares.at(2 + end) += std::pow(u[i] - u[i - 1], 2);
    if (std::abs(depth) <= kNearEdge) raise_to(heights.at(end), std::abs(wave));
  }
  model.transform().reduce(squares, heights);
  for (std::size_t end = 0; end < heights.size(); ++end)
    raise_to(reflected_,
             heights.at(end) *
                 reflection(std::sqrt(squares.at(2 + end) / squares.at(end)) / grid.spacing(),
                            grid.margin));
}

/// That of the deepest in the gap, among this rank's points. Negative if there is none.
double LayerWatch::depth_of_soliton(const Integrator& now) {
  const Model& model = now.model();
  const Equation& equation = model.equation();
  const Grid& grid = model.grid();
  const Field& u = now.state().u;
  const double perturbation = 1e-6 * size_.height();
  bool has_fluxes = false;
  double deepest = -1;
  for (std::size_t i = 1; i + 1 < u.size(); ++i) {
    const double height = u[i] - level_at(model, i);
    if (std::abs(height) <= kLeastSoliton * size_.height()) continue;
    const double depth = grid.depth(model.x(i)) / grid.margin;
    if (depth < 0 || depth > kEndOfGap || (u[i] - u[i - 1]) * height < 0 ||
        (u[i] - u[i + 1]) * height < 0)
      continue;
    if (!std::exchange(has_fluxes, true)) {
      for (std::size_t j = 0; j < u.size(); ++j) {
        level_flux_[j] = level_at(model, j);
        perturbed_flux_[j] = level_flux_[j] + perturbation;
      }
      for (Field* field : {&level_flux_, &perturbed_flux_}) model.fill_flux(*field, *field);
      model.fill_flux(u, flux_);
    }
    const double by_flux =
        (flux_[i] - level_flux_[i]) / height - (perturbed_flux_[i] - level_flux_[i]) / perturbation;
    const double k = std::sqrt((2 * u[i] - u[i - 1] - u[i + 1]) / height) / grid.spacing();
    const double by_dispersion =
        (equation.phase_velocity(k / 1000) - equation.phase_velocity(k)) * equation.inertia_at(k);
    const double ratio = by_flux / by_dispersion;
    if (ratio > kRatiosOfSoliton.least &&
        (ratio < kRatiosOfSoliton.most || std::abs(height) > kHighestSwell * size_.height()))
      raise_to(deepest, depth);
  }
  return deepest;
}

void LayerWatch::report(const Integrator& /*now*/, Outcome& outcome) {
  // A soliton that is damped sheds waves, which may run back.
  outcome.warnings.set(Warning::narrow_layer, (is_unchecked_ && has_damped_soliton_) ||
                                                  reflected_ > kSuspicious * size_.height());
}

void LayerWatch::transfer(const Integrator& /*now*/, const Archive& archive) {
  archive("reflected", reflected_);
  archive("has_crushed_soliton", has_damped_soliton_);
  archive("t_soliton_lost", soliton_lost_);
}

}  // namespace gkdv
