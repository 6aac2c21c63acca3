#include "schemes/tableau.hpp"

#include <cstddef>
#include <numeric>
#include <span>

#include "schemes/gauss_tableau.hpp"

namespace gkdv {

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
