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

/// For such a flux, one panel of this rule is enough.
const ClenshawCurtis<33> kPanelRule;
/// A panel may err by this part of the largest flux, which is some ten roundings.
constexpr double kErrorOfPanel = 1e-14;
/// A kink takes about 25 panels, and a jump 80.
constexpr int kMostPanels = 1000;

std::vector<QuadratureNode> rule_for(const LocalTerm& flux) {
  if (flux.degree) return gauss_rule(*flux.degree / 2 + 1);
  std::vector<QuadratureNode> rule = gauss_rule(kNodesOfAnyFlux);
  for (QuadratureNode& node : rule) node = {node.place * node.place, 2 * node.place * node.weight};
  return rule;
}

}  // namespace

VaryingFlux::VaryingFlux(const Equation& equation, std::span<const double> x)
    : formula_(equation.varying_flux.on_points(x)),
      rule_(rule_for(equation.varying_flux)),
      argument_(x.size()),
      term_(x.size()),
      sum_(x.size()),
      panels_(equation.needs_exact_potential && !equation.varying_flux.degree ? x.size() : 0) {}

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

double VaryingFlux::try_panels(const Field& u) const {
  double size = 0;
  for (Panel& panel : panels_) panel = {panel.range, panel.too_far};
  for (std::size_t node = 0; node < kPanelRule.nodes.size(); ++node) {
    const auto root = [&](const Panel& panel) {
      return panel.range.least + kPanelRule.nodes[node] * panel.range.width();
    };
    for (std::size_t i = 0; i < u.size(); ++i)
      argument_[i] = background_ + root(panels_[i]) * root(panels_[i]) * u[i];
    formula_(argument_.values(), t_, term_.values());
    for (std::size_t i = 0; i < u.size(); ++i) {
      Panel& panel = panels_[i];
      // The flux may be 0/0 at the background.
      const double value = root(panel) > 0 ? 2 * root(panel) * term_[i] : 0;
      panel.mean += kPanelRule.weights[node] * value;
      panel.tail[0] += kPanelRule.to_tail[0][node] * value;
      panel.tail[1] += kPanelRule.to_tail[1][node] * value;
      raise_to(size, std::abs(value));
    }
  }
  return size;
}

void VaryingFlux::average_adaptively(const Field& u) const {
  sum_.zero();
  std::ranges::fill(panels_, Panel());
  double size = 0;
  const auto is_open = [](const Panel& panel) { return panel.range.least < 1; };
  for (int tried = 0; std::ranges::any_of(panels_, is_open); ++tried) {
    raise_to(size, try_panels(u));
    for (std::size_t i = 0; i < u.size(); ++i) {
      auto& [range, too_far, mean, tail] = panels_[i];
      const double doubt = range.width() * (std::abs(tail[0]) + std::abs(tail[1]));
      if (doubt > kErrorOfPanel * size && tried < kMostPanels) {
        too_far = range.most;
        range.most = range.at(0.5);
      } else {
        sum_[i] += range.width() * mean;
        range = {range.most, range.most < too_far ? too_far : 1};
      }
    }
  }
}

void VaryingFlux::fill_mean(const Field& u, const Field& w, Field& values) const {
  average(&u, w);
  values.assign(sum_);
}

const Field& VaryingFlux::potential(const Field& u) const {
  panels_.empty() ? average(nullptr, u) : average_adaptively(u);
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
