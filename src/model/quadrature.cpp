#include "model/quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <vector>

#include "model/interruption.hpp"
#include "model/range.hpp"

namespace gkdv {
namespace {

/// A polynomial of a higher degree is summed as any smooth formula is.
constexpr int kMostExactDegree = 15;
/// What an integral may err by, as a part of that of the formula's size.
constexpr double kQuadratureError = 1e-12;
/// Enough for 10^4 waves or 500 jumps within one cell. Beyond that the integral has no value.
constexpr int kMostPartsOfCell = 1 << 15;

/// Of a cell. Places are rounded to a few digits of this.
constexpr double kNarrowestPart = 1e-13;
/// A part that cannot be resolved holds a pole if it is so much higher than the whole integral,
/// which noise is not. The integral has no value if that may be off by more than the second.
constexpr double kHeightOfPole = 100;
constexpr double kMostLostAtPole = 1e-9;
/// A place within a part at which no one would put a jump.
constexpr double kOffJumps = 1 / std::numbers::sqrt3;

/// Chebyshev's points on [0, 1], and the rules that go with them.
template <std::size_t Nodes>
struct ClenshawCurtis {
  using AtNodes = std::array<double, Nodes>;
  static constexpr std::size_t kLast = Nodes - 1;

  AtNodes nodes{}, weights{};
  /// They give the last two Chebyshev coefficients, which show what the rule may miss.
  std::array<AtNodes, 2> to_tail{};

  ClenshawCurtis() {
    for (std::size_t node = 0; node <= kLast; ++node) {
      const double angle = std::numbers::pi * static_cast<double>(node) / kLast;
      const double share = (node % kLast == 0 ? 1.0 : 2.0) / kLast;
      nodes[node] = (1 - std::cos(angle)) / 2;
      for (std::size_t order = 0; order <= kLast; order += 2) {
        const auto n = static_cast<double>(order);
        weights[node] += (order % kLast == 0 ? 0.5 : 1) * share * std::cos(n * angle) / (1 - n * n);
      }
      to_tail[0][node] = share * std::cos((kLast - 1) * angle);
      to_tail[1][node] = share * std::cos(kLast * angle) / 2;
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
    for (std::size_t node = 0; node <= kLast; ++node)
      shares[node] = to_tail[1][node] / (place - nodes[node]);
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
    return shares;
  }
};

/// For whole cells, and for the parts of a formula that may switch: at a jump, more nodes are no
/// help.
const ClenshawCurtis<Quadrature::kNodes> kCellRule;
/// For the parts of a smooth formula, where it needs a tenth as many points as that.
const ClenshawCurtis<65> kLongRule;

using OfCell = decltype(kCellRule)::AtNodes;

/// What the parts of all cells add up to, in units of a cell's width.
struct Total {
  double value = 0;
  double size = 0;
  double unresolved = 0;          ///< by how much the parts that no halving resolves may err
  double highest_unresolved = 0;  ///< the largest doubt in one of them

  void add(double part) {
    value += part;
    size += std::abs(part);
  }
  bool has_pole() const {
    return highest_unresolved > kHeightOfPole * size && unresolved > kMostLostAtPole * size;
  }
};

/// Integrates over one cell by halving it.
struct Bisection {
  const FieldFormula& formula;
  Numbers numbers;
  double tolerance = 0;
  Total& total;
  std::array<OfCell, kFieldNames.size()> cell{};  ///< the fields at its nodes
  int parts_left = kMostPartsOfCell;

  template <std::size_t Nodes>
  void add(const ClenshawCurtis<Nodes>& rule, const Range& part) {
    if (--parts_left < 0) return total.add(kNoValue);
    std::array<std::array<double, Nodes>, kFieldNames.size()> inside{};
    for (std::size_t node = 0; node < Nodes; ++node) {
      const auto point = fields_at(part.at(rule.nodes[node]));
      for (std::size_t field = 0; field < point.size(); ++field) inside[field][node] = point[field];
    }
    FieldValues fields;
    std::ranges::copy(inside, fields.begin());
    std::array<double, Nodes> values{};
    formula.fill(numbers, fields, values);
    const double doubt = rule.doubt(values);
    if (doubt * part.width() > tolerance) {
      // No halving removes rounding, as on a large background or in u - exact.
      if (part.width() > kNarrowestPart &&
          doubt > formula.rounding(numbers, fields_at(part.at(kOffJumps)))) {
        add(rule, {part.least, part.at(0.5)});
        return add(rule, {part.at(0.5), part.most});
      }
      total.unresolved += doubt * part.width();
      raise_to(total.highest_unresolved, doubt);
    }
    total.add(rule.mean(values) * part.width());
  }

  std::array<double, kFieldNames.size()> fields_at(double place) const {
    const OfCell shares = kCellRule.shares_at(place);
    std::array<double, kFieldNames.size()> point{};
    for (std::size_t field = 0; field < point.size(); ++field) {
      if (formula.uses[field]) point[field] = decltype(kCellRule)::dot(shares, cell[field]);
    }
    // sqrt(L - x) must not see a rounded x beyond the end.
    point[kFieldX] = std::clamp(point[kFieldX], cell[kFieldX].front(), cell[kFieldX].back());
    return point;
  }
};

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
  const double tolerance = kQuadratureError * of_sizes / static_cast<double>(grid.n);

  Total total;
  for (std::size_t cell = 0; cell < values_[0].size() && !std::isnan(total.value); ++cell) {
    const auto of_cell = [cell](const std::vector<Field>& by_node) {
      OfCell values{};
      for (std::size_t node = 0; node < by_node.size(); ++node) values[node] = by_node[node][cell];
      return values;
    };
    const double layer = grid.margin / grid.spacing();
    const Range part{
        std::max(layer - static_cast<double>(cell), 0.0),
        std::min(static_cast<double>(grid.n) - layer - static_cast<double>(cell), 1.0)};
    if (part.width() <= 0) continue;
    if (const OfCell values = of_cell(values_);
        part.width() == 1 && kCellRule.doubt(values) <= tolerance) {
      total.add(kCellRule.mean(values));
      continue;
    }
    allow_interruption();
    Bisection bisection{formula, sampler_.numbers(), tolerance, total};
    std::ranges::transform(at_nodes_, bisection.cell.begin(), of_cell);
    formula.may_switch ? bisection.add(kCellRule, part) : bisection.add(kLongRule, part);
  }
  return total.has_pole() ? kNoValue : total.value * grid.spacing();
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
