#include "model/varying_flux.hpp"

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace gkdv {
namespace {

/// They integrate a smooth flux to round-off, and also a fractional power of |u|, since they are
/// crowded towards 0.
constexpr int kNodesOfAnyFlux = 24;

std::vector<QuadratureNode> rule_for(const LocalTerm& flux) {
  if (flux.degree) return gauss_rule(*flux.degree / 2 + 1);
  std::vector<QuadratureNode> rule = gauss_rule(kNodesOfAnyFlux);
  for (QuadratureNode& node : rule) node = {node.place * node.place, 2 * node.place * node.weight};
  return rule;
}

}  // namespace

VaryingFlux::VaryingFlux(const LocalTerm& flux, std::span<const double> x)
    : formula_(flux.on_points(x)),
      rule_(rule_for(flux)),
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

void VaryingFlux::fill_mean(const Field& u, const Field& w, Field& values) const {
  average(&u, w);
  values.assign(sum_);
}

const Field& VaryingFlux::potential(const Field& u) const {
  average(nullptr, u);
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
