#pragma once

#include <functional>
#include <vector>

namespace gkdv {

using LinearOperator = std::function<std::vector<double>(const std::vector<double>&)>;

/// Solves `apply`(x) = `right` by Saad and Schultz's GMRES, without restarts. It ends once the
/// residual has fallen by the factor `tolerance`, or with the best x of so many steps.
std::vector<double> gmres(const LinearOperator& apply, std::vector<double> right, double tolerance,
                          int most_steps);

}  // namespace gkdv
