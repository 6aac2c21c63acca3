#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>

namespace gkdv {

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

}  // namespace gkdv
