#include "model/gauss_rule.hpp"

#include <boost/math/special_functions/legendre.hpp>

#include <vector>

namespace gkdv {

std::vector<QuadratureNode> gauss_rule(int nodes) {
  std::vector<QuadratureNode> rule;
  for (const double zero : boost::math::legendre_p_zeros<double>(nodes)) {
    const double slope = boost::math::legendre_p_prime(nodes, zero);
    const double weight = 1 / ((1 - zero * zero) * slope * slope);
    rule.push_back({(1 - zero) / 2, weight});
    if (zero != 0) rule.push_back({(1 + zero) / 2, weight});
  }
  return rule;
}

}  // namespace gkdv
