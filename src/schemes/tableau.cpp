#include "schemes/tableau.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <span>
#include <vector>

#include <Eigen/LU>

#include "schemes/gauss_tableau.hpp"

namespace gkdv {
namespace {

/// A condition holds if it does so to this part. That allows for entries typed with 12 digits.
constexpr double kRoundingOfConditions = 1e-10;

using Vector = Eigen::VectorXd;

/// A rooted tree, which stands for one condition of order (Butcher, 1963): the sum of b times its
/// weights is 1 over its density.
struct Tree {
  int nodes;
  double density;
  std::size_t last_branch;  ///< by its place among all trees; branches are added in that order
  Vector weights;
  Vector as_branch;  ///< A times those
};

Eigen::MatrixXd matrix_of(const Tableau& tableau) {
  const auto stages = std::ssize(tableau.b);
  Eigen::MatrixXd a(stages, stages);
  for (Eigen::Index i = 0; const std::vector<double>& row : tableau.a)
    a.row(i++) = Vector::Map(row.data(), stages);
  return a;
}

}  // namespace

int Tableau::order() const {
  const Eigen::MatrixXd matrix = matrix_of(*this);
  const Vector ones = Vector::Ones(matrix.rows());
  const auto holds = [&](const Tree& tree) {
    return std::abs(tree.density * tree.weights.dot(Vector::Map(b.data(), matrix.rows())) - 1) <=
           kRoundingOfConditions;
  };
  std::vector<Tree> trees{{1, 1, 0, ones, matrix * ones}};
  if (!holds(trees[0])) return 0;
  // The trees of n nodes lie from `firsts[n - 1]` to `firsts[n]`.
  std::vector<std::size_t> firsts{0, 1};
  for (int nodes = 2; nodes <= kHighestOrder; ++nodes) {
    for (std::size_t stem = 0; stem < firsts.back(); ++stem) {
      const auto rest = static_cast<std::size_t>(nodes - trees[stem].nodes);
      for (std::size_t branch = std::max(firsts[rest - 1], trees[stem].last_branch);
           branch < firsts[rest]; ++branch) {
        const Vector weights = trees[stem].weights.cwiseProduct(trees[branch].as_branch);
        const double density =
            trees[stem].density / trees[stem].nodes * trees[branch].density * nodes;
        trees.push_back({nodes, density, branch, weights, matrix * weights});
        if (!holds(trees.back())) return nodes - 1;
      }
    }
    firsts.push_back(trees.size());
  }
  return kHighestOrder;
}

bool Tableau::is_symplectic() const {
  for (std::size_t i = 0; i < stages(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      if (std::abs(symplectic_defect(i, j)) > kRoundingOfConditions) return false;
    }
  }
  return true;
}

bool Tableau::is_explicit() const {
  for (std::size_t i = 0; i < stages(); ++i) {
    if (std::ranges::any_of(std::span(a[i]).subspan(i), [](double entry) { return entry != 0; }))
      return false;
  }
  return true;
}

std::complex<double> Tableau::growth(std::complex<double> z) const {
  const auto size = std::ssize(b);
  const Eigen::MatrixXcd system = Eigen::MatrixXcd::Identity(size, size) - z * matrix_of(*this);
  const Eigen::VectorXcd values = system.partialPivLu().solve(Eigen::VectorXcd::Ones(size));
  return 1.0 + z * std::inner_product(b.begin(), b.end(), values.begin(), std::complex<double>());
}

double Tableau::c(std::size_t stage) const {
  return std::accumulate(a[stage].begin(), a[stage].end(), 0.0);
}

Tableau gauss_legendre(int stages) {
  const GaussTableau& gauss = gauss_tableau(stages);
  Tableau tableau{.b = {gauss.b.begin(), gauss.b.begin() + stages}};
  for (const auto& row : std::span(gauss.a).first(tableau.stages()))
    tableau.a.emplace_back(row.begin(), row.begin() + stages);
  return tableau;
}

}  // namespace gkdv
