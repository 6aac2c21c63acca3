#include "model/varying_flux.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "model/clenshaw_curtis.hpp"

namespace gkdv {
namespace {

/// They integrate a smooth flux to round-off, and also a fractional power of |u|, since they are
/// crowded towards 0.
constexpr int kNodesOfAnyFlux = 24;

using PanelRule = ClenshawCurtis<17>;
const PanelRule kPanelRule;
/// A panel may err by this part of the largest flux, which is some ten roundings.
constexpr double kErrorOfPanel = 1e-14;
/// At one point. A kink takes about 12, and a jump 40.
constexpr int kMostPanelHalvings = 500;

std::vector<QuadratureNode> rule_for(const LocalTerm& flux) {
  if (flux.degree) return gauss_rule(*flux.degree / 2 + 1);
  std::vector<QuadratureNode> rule = gauss_rule(kNodesOfAnyFlux);
  for (QuadratureNode& node : rule) node = {node.place * node.place, 2 * node.place * node.weight};
  return rule;
}

}  // namespace

VaryingFlux::VaryingFlux(const Equation& equation, std::span<const double> x, Transform& transform)
    : transform_(transform),
      flux_(equation.varying_flux),
      formula_(flux_.on_points(x)),
      x_(x.begin(), x.end()),
      is_adaptive_(equation.needs_exact_potential && !flux_.degree),
      rule_(rule_for(flux_)),
      argument_(x.size()),
      term_(x.size()),
      sum_(x.size()) {}

void VaryingFlux::fill(const Field& u, Field& values) const {
  for (std::size_t i = 0; i < u.size(); ++i) argument_[i] = u[i] + background_;
  formula_(argument_.values(), t_, values.values());
}

void VaryingFlux::average(const Field* u, const Field& w) const {
  sum_.zero();
  for (const QuadratureNode& node : rule_) {
    simd::for_each(w.size(), [&]<class V>(std::size_t i) {
      const V from = u != nullptr ? simd::load<V>(*u, i) : V{};
      simd::store(argument_, i, background_ + (from + node.place * (simd::load<V>(w, i) - from)));
    });
    formula_(argument_.values(), t_, term_.values());
    simd::for_each(w.size(), [&]<class V>(std::size_t i) {
      simd::store(sum_, i, simd::load<V>(sum_, i) + node.weight * simd::load<V>(term_, i));
    });
  }
}

double VaryingFlux::part_of_average(double u, double x, const Range& panel, double tolerance,
                                    int& halvings_left) const {
  PanelRule::AtNodes roots{}, arguments{}, values{};
  for (std::size_t i = 0; i < roots.size(); ++i) {
    roots[i] = panel.least + kPanelRule.nodes[i] * panel.width();
    arguments[i] = background_ + roots[i] * roots[i] * u;
  }
  flux_.at_place(arguments, x, t_, values);
  // The flux may be 0/0 at the background.
  for (std::size_t i = 0; i < roots.size(); ++i)
    values[i] = roots[i] > 0 ? 2 * roots[i] * values[i] : 0;
  if (!(panel.width() * kPanelRule.doubt(values) > tolerance) || --halvings_left < 0)
    return panel.width() * kPanelRule.mean(values);
  const double left = part_of_average(u, x, {panel.least, panel.at(0.5)}, tolerance, halvings_left);
  return left + part_of_average(u, x, {panel.at(0.5), panel.most}, tolerance, halvings_left);
}

void VaryingFlux::average_adaptively(const Field& u) const {
  fill(u, term_);
  double size = 0;
  for (const double value : term_.values()) raise_to(size, std::abs(value));
  transform_.reduce({}, {&size, 1});
  for (std::size_t i = 0; i < u.size(); ++i) {
    int halvings_left = kMostPanelHalvings;
    sum_[i] = part_of_average(u[i], x_[i], {0, 1}, kErrorOfPanel * size, halvings_left);
  }
}

void VaryingFlux::fill_mean(const Field& u, const Field& w, Field& values) const {
  average(&u, w);
  values.assign(sum_);
}

const Field& VaryingFlux::potential(const Field& u) const {
  is_adaptive_ ? average_adaptively(u) : average(nullptr, u);
  for (std::size_t i = 0; i < u.size(); ++i) sum_[i] *= u[i];
  return sum_;
}

Range VaryingFlux::slopes(const Range& values, int parts) const {
  const double step = values.width() / parts;
  Range found;
  for (int end = 0; end <= parts; ++end) {
    std::ranges::fill(argument_.values(), background_ + values.least + end * step);
    formula_(argument_.values(), t_, term_.values());
    for (std::size_t i = 0; end > 0 && i < term_.size(); ++i)
      found.add((term_[i] - sum_[i]) / step);
    sum_.assign(term_);
  }
  return found;
}

}  // namespace gkdv
