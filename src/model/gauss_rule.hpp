#pragma once

#include <vector>

namespace gkdv {

struct QuadratureNode {
  double place;
  double weight;
};

/// The Gauss-Legendre rule on [0, 1]. It is exact up to the degree 2 `nodes` - 1.
std::vector<QuadratureNode> gauss_rule(int nodes);

}  // namespace gkdv
