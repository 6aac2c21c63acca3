#include "schemes/catalogue.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "gkdv/error.hpp"
#include "schemes/gauss_tableau.hpp"

namespace gkdv {
namespace {

Scheme gauss_scheme(int stages, bool sav) {
  return {.name = (sav ? "sav-irk" : "irk") + std::to_string(2 * stages),
          .order = 2 * stages,
          .gauss_stages = stages,
          .linear_stages = stages,
          .sav = sav,
          .iterates = true,
          .conserves_mass = true,
          .transforms_per_step = 22.0 * stages,
          .arrays = 10 + 10.0 * stages,
          .make = [=](const Model& model, const StepSettings& settings) {
            return make_irk(model, settings, stages, sav);
          }};
}

std::vector<Scheme> list_schemes() {
  std::vector<Scheme> list;
  for (const bool sav : {true, false}) {
    for (int stages = 1; stages <= kMostStages; ++stages) list.push_back(gauss_scheme(stages, sav));
  }
  list.push_back({.name = "mcn",
                  .order = 2,
                  .linear_stages = 1,
                  .iterates = true,
                  .conserves_energy = true,
                  .transforms_per_step = 20,
                  .arrays = 10,
                  .make = make_mcn});
  list.push_back({.name = "sav-lf",
                  .order = 2,
                  .linear_stages = 1,
                  .sav = true,
                  .iterates = true,
                  .two_step = true,
                  .transforms_per_step = 3,
                  .arrays = 15,
                  .make = make_sav_lf});
  list.push_back({.name = "ss",
                  .order = 2,
                  .linear_stages = 1,
                  .iterates = true,
                  .conserves_mass = true,
                  .transforms_per_step = 50,
                  .arrays = 24,
                  .make = make_strang});
  list.push_back({.name = "metdrk4",
                  .order = 4,
                  .transforms_per_step = 8,
                  .arrays = 13,
                  .make = make_metdrk4});
  return list;
}

}  // namespace

const std::vector<Scheme>& schemes() {
  static const std::vector<Scheme> list = list_schemes();
  return list;
}

const Scheme& find_scheme(std::string_view name) {
  const auto found = std::ranges::find(schemes(), name, &Scheme::name);
  if (found == schemes().end()) throw InputError("there is no scheme '" + std::string(name) + "'");
  return *found;
}

}  // namespace gkdv
