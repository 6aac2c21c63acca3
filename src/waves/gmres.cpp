#include "waves/gmres.hpp"

#include <cmath>
#include <cstddef>
#include <iterator>
#include <tuple>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "waves/cosines.hpp"

namespace gkdv {
namespace {

/// Returns the length that it had.
double normalise(std::vector<double>& vector) {
  const double length = std::sqrt(scalar_product(vector, vector));
  for (double& entry : vector) entry /= length;
  return length;
}

struct Givens {
  double cosine, sine;

  void rotate(double& a, double& b) const {
    std::tie(a, b) = std::pair(cosine * a + sine * b, cosine * b - sine * a);
  }
};

}  // namespace

std::vector<double> gmres(const LinearOperator& apply, std::vector<double> right, double tolerance,
                          int most_steps) {
  std::vector<double> solution(right.size());
  std::vector<double> rotated{normalise(right)};  // its last entry is the residual
  const double enough = tolerance * rotated[0];
  std::vector<std::vector<double>> basis{std::move(right)};
  std::vector<std::vector<double>> triangle;  // by columns
  std::vector<Givens> rotations;
  for (std::size_t step = 0; std::ssize(triangle) < most_steps && std::abs(rotated[step]) > enough;
       ++step) {
    allow_interruption();
    std::vector<double> next = apply(basis[step]);
    std::vector<double>& column = triangle.emplace_back();
    for (const std::vector<double>& earlier : basis)
      blend(next, 1, -column.emplace_back(scalar_product(next, earlier)), earlier);
    column.push_back(normalise(next));
    basis.push_back(std::move(next));

    for (std::size_t i = 0; i < step; ++i) rotations[i].rotate(column[i], column[i + 1]);
    const double length = std::hypot(column[step], column[step + 1]);
    rotations.push_back({column[step] / length, column[step + 1] / length});
    column[step] = length;
    rotated.push_back(0);
    rotations[step].rotate(rotated[step], rotated[step + 1]);
  }
  for (std::size_t step = triangle.size(); step-- > 0;) {
    const double weight = rotated[step] / triangle[step][step];
    for (std::size_t i = 0; i < step; ++i) rotated[i] -= weight * triangle[step][i];
    blend(solution, 1, weight, basis[step]);
  }
  return solution;
}

}  // namespace gkdv
