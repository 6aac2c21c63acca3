#include "model/quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <numeric>
#include <vector>

#include "model/interruption.hpp"
#include "model/range.hpp"

namespace gkdv {
namespace {

using AtNodes = Quadrature::AtNodes;
constexpr std::size_t kLastNode = Quadrature::kNodes - 1;

/// A polynomial of a higher degree is summed as any smooth formula is.
constexpr int kMostExactDegree = 15;
/// What an integral may err by, as a part of that of the formula's size.
constexpr double kQuadratureError = 1e-12;
/// A jump takes two parts for each binary digit. A formula that is noise would take all.
constexpr int kMostPartsOfCell = 400;

/// Chebyshev's points on [0, 1], and the rules that go with them.
struct CellRule {
  AtNodes nodes{}, weights{};
  /// They give the last two Chebyshev coefficients, which show what the rule may miss.
  std::array<AtNodes, 2> to_tail{};

  CellRule() {
    for (std::size_t node = 0; node <= kLastNode; ++node) {
      const double angle = std::numbers::pi * static_cast<double>(node) / kLastNode;
      const double share = (node % kLastNode == 0 ? 1.0 : 2.0) / kLastNode;
      nodes[node] = (1 - std::cos(angle)) / 2;
      for (std::size_t order = 0; order <= kLastNode; order += 2) {
        const auto n = static_cast<double>(order);
        weights[node] +=
            (order % kLastNode == 0 ? 0.5 : 1) * share * std::cos(n * angle) / (1 - n * n);
      }
      to_tail[0][node] = share * std::cos((kLastNode - 1) * angle);
      to_tail[1][node] = share * std::cos(kLastNode * angle) / 2;
    }
  }

  static double dot(const AtNodes& a, const AtNodes& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }
  double mean(const AtNodes& values) const { return dot(weights, values); }
  double doubt(const AtNodes& values) const {
    return std::abs(dot(to_tail[0], values)) + std::abs(dot(to_tail[1], values));
  }

  /// What each node's value counts for at a place, by the barycentric formula.
  AtNodes shares_at(double place) const {
    AtNodes shares{};
    if (const auto* node = std::ranges::find(nodes, place); node != nodes.end()) {
      shares[static_cast<std::size_t>(node - nodes.begin())] = 1;
      return shares;
    }
    for (std::size_t node = 0; node <= kLastNode; ++node)
      shares[node] = to_tail[1][node] / (place - nodes[node]);
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
    return shares;
  }
};

const CellRule kCellRule;

bool has_exact_rule(const FieldFormula& formula) {
  return formula.degree.value_or(kMostExactDegree + 1) <= kMostExactDegree;
}

/// Nearly all measures then share one grid. For degree 4 just the last mode's own power aliases.
int factor_for_integral(const FieldFormula& formula) {
  const int degree = has_exact_rule(formula) ? formula.degree.value_or(0) : 0;
  return degree <= 4 ? 2 : degree < 8 ? 4 : 8;
}

/// The modes of a polynomial must all be held.
int factor_for_norm(const FieldFormula& formula) {
  return formula.degree.value_or(kMostExactDegree) <= 2 ? 2 : 4;
}

struct GridSums {
  double even = 0, odd = 0, of_sizes = 0;
};

GridSums sums_of(const Field& values) {
  GridSums sums;
  simd::run([&]<class V>() {
    V plain{}, sizes{};
    for (std::size_t i = 0; i < values.size(); i += simd::kWidth<V>) {
      plain += simd::load<V>(values, i);
      sizes += simd::abs(simd::load<V>(values, i));
    }
    for (std::size_t lane = 0; lane < simd::kWidth<V>; ++lane)
      (lane % 2 == 0 ? sums.even : sums.odd) += plain[lane];
    sums.of_sizes = simd::sum(sizes);
  });
  return sums;
}

}  // namespace

void Quadrature::prepare_integral(const FieldFormula& formula) {
  sampler_.prepare(formula, factor_for_integral(formula));
  if (has_exact_rule(formula) && sampler_.grid().margin == 0) return;
  const auto cells = static_cast<std::size_t>(sampler_.grid().n);
  if (!transform_) {
    transform_ = whole_transform(sampler_.grid().n);
    work_ = Spectrum(cells / 2 + 1);
    values_ = make_arrays<Field>(kNodes, cells);
    nudged_u_ = Field(cells);
    nudged_values_ = Field(cells);
  }
  for (std::size_t field = 0; field < at_nodes_.size(); ++field) {
    if (formula.uses[field] && at_nodes_[field].empty())
      at_nodes_[field] = make_arrays<Field>(kNodes, cells);
  }
}

void Quadrature::prepare_norm(const FieldFormula& formula) {
  sampler_.prepare(formula, factor_for_norm(formula));
  // It serves all norms, so it has the modes of the finest grid that any may take.
  const Grid& grid = sampler_.grid();
  if (grid.margin > 0 && !interior_)
    interior_.emplace(grid, static_cast<std::size_t>(factor_for_norm({}) * grid.n / 2));
}

double Quadrature::integral(const FieldFormula& formula) {
  if (formula.may_switch || sampler_.grid().margin > 0) return by_cells(formula);
  const FieldSampler::Finer& finer = sampler_.on_grid(formula, factor_for_integral(formula));
  const auto [even, odd, of_sizes] = sums_of(finer.values);
  const bool is_enough =
      has_exact_rule(formula) || std::abs(even - odd) <= kQuadratureError * of_sizes;
  return is_enough ? (even + odd) * finer.grid.spacing() : by_cells(formula);
}

/// What the rounding of u does to the formula, at the first nodes. On a large background that is
/// far more than the formula's own rounding, and no halving of a cell removes it.
double Quadrature::noise_of(const FieldFormula& formula) {
  constexpr double nudge = 1 + 16 * std::numeric_limits<double>::epsilon();
  if (!formula.uses[0]) return 0;
  std::ranges::transform(at_nodes_[0][0].values(), nudged_u_.data(),
                         [](double u) { return nudge * u; });
  FieldValues fields{nudged_u_.values()};
  for (std::size_t field = 1; field < fields.size(); ++field) {
    if (formula.uses[field]) fields[field] = at_nodes_[field][0].values();
  }
  formula.fill(sampler_.numbers(), fields, nudged_values_.values());
  double sum = 0;
  for (std::size_t i = 0; i < nudged_values_.size(); ++i)
    sum += std::abs(nudged_values_[i] - values_[0][i]);
  return sum / static_cast<double>(nudged_values_.size());
}

double Quadrature::by_cells(const FieldFormula& formula) {
  const Grid& grid = sampler_.grid();
  double of_sizes = 0;
  for (std::size_t node = 0; node < kNodes; ++node) {
    FieldValues fields;
    for (std::size_t field = 0; field < fields.size(); ++field) {
      if (!formula.uses[field]) continue;
      sampler_.sample(field, kCellRule.nodes[node] * grid.spacing(), *transform_, work_,
                      at_nodes_[field][node]);
      fields[field] = at_nodes_[field][node].values();
    }
    formula.fill(sampler_.numbers(), fields, values_[node].values());
    of_sizes += kCellRule.weights[node] * sums_of(values_[node]).of_sizes;
  }
  if (!std::isfinite(of_sizes)) return kNoValue;
  // A formula that switches at the background's level responds by far more than its noise.
  constexpr double most_noise = 1e-6;
  const double size = of_sizes / static_cast<double>(grid.n);
  tolerance_ = std::fmax(kQuadratureError * size, std::fmin(noise_of(formula), most_noise * size));

  double total = 0;
  for (std::size_t cell = 0; cell < values_[0].size(); ++cell) {
    const auto of_cell = [cell](const std::vector<Field>& by_node) {
      AtNodes values{};
      for (std::size_t node = 0; node < by_node.size(); ++node) values[node] = by_node[node][cell];
      return values;
    };
    const double layer = grid.margin / grid.spacing();
    const Range part{
        std::max(layer - static_cast<double>(cell), 0.0),
        std::min(static_cast<double>(grid.n) - layer - static_cast<double>(cell), 1.0)};
    if (part.width() <= 0) continue;
    if (const AtNodes values = of_cell(values_);
        part.width() == 1 && kCellRule.doubt(values) <= tolerance_) {
      total += kCellRule.mean(values);
      continue;
    }
    allow_interruption();
    FieldsAtNodes fields;
    std::ranges::transform(at_nodes_, fields.begin(), of_cell);
    parts_left_ = kMostPartsOfCell;
    total += over_part(formula, fields, part.least, part.at(0.5)) +
             over_part(formula, fields, part.at(0.5), part.most);
  }
  return total * grid.spacing();
}

double Quadrature::over_part(const FieldFormula& formula, const FieldsAtNodes& cell, double from,
                             double to) {
  FieldsAtNodes inside{};
  FieldValues fields;
  for (std::size_t node = 0; node < kNodes; ++node) {
    const AtNodes shares = kCellRule.shares_at(std::lerp(from, to, kCellRule.nodes[node]));
    for (std::size_t field = 0; field < fields.size(); ++field) {
      if (formula.uses[field]) inside[field][node] = CellRule::dot(shares, cell[field]);
    }
  }
  std::ranges::copy(inside, fields.begin());
  AtNodes values{};
  formula.fill(sampler_.numbers(), fields, values);
  if (!(kCellRule.doubt(values) * (to - from) > tolerance_) || --parts_left_ <= 0)
    return kCellRule.mean(values) * (to - from);
  const double middle = std::midpoint(from, to);
  return over_part(formula, cell, from, middle) + over_part(formula, cell, middle, to);
}

/// For a whole s it adds up the derivatives, so that nothing in the layer counts.
double Quadrature::norm_of_interior(const FieldSampler::Finer& finer, std::size_t modes, double s) {
  const auto of_filtered = [&](const auto& factor) {
    return interior_->squared(modes, [&](std::size_t mode) {
      const double k = finer.grid.wavenumber(static_cast<std::int64_t>(mode));
      return factor(k) * finer.work[mode] *
             ((mode == 0 ? 1 : 2) / static_cast<double>(finer.grid.n));
    });
  };
  constexpr double most_derivatives = 20;
  if (!(s >= 0 && s <= most_derivatives) || s != std::floor(s))
    return std::sqrt(of_filtered([&](double k) { return std::pow(1 + k * k, s / 2); }));
  double sum = 0;
  double binomial = 1;
  for (int order = 0; order <= static_cast<int>(s); ++order) {
    sum += binomial * of_filtered([&](double k) {
             return std::polar(std::pow(k, order), order * std::numbers::pi / 2);
           });
    binomial *= (s - order) / (order + 1);
  }
  return std::sqrt(sum);
}

double Quadrature::norm(const FieldFormula& formula, double s) {
  FieldSampler::Finer& finer = sampler_.on_grid(formula, factor_for_norm(formula));
  finer.transform->forward(finer.values, finer.work);
  const std::size_t last = finer.work.size() - 1;
  // Beyond these there is only round-off, which the weight would magnify.
  const std::size_t modes =
      formula.degree
          ? std::min(last, static_cast<std::size_t>(*formula.degree * sampler_.grid().n / 2))
          : last;
  if (interior_) return norm_of_interior(finer, std::min(modes + 1, last), s);
  const double first_k = finer.grid.wavenumber(1);
  double sum = std::norm(finer.work[0]);
  for (std::size_t mode = 1; mode <= modes; ++mode) {
    const double base = 1 + std::pow(first_k * static_cast<double>(mode), 2);
    const double weight = s == 0     ? 1
                          : s == 1   ? base
                          : s == 2   ? base * base
                          : s == 0.5 ? std::sqrt(base)
                                     : std::pow(base, s);
    sum += (mode < last ? 2 : 0.5) * weight * std::norm(finer.work[mode]);
  }
  return std::sqrt(sum * finer.grid.length()) / static_cast<double>(finer.grid.n);
}

}  // namespace gkdv
