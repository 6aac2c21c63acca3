#include "schemes/catalogue.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "gkdv/error.hpp"
#include "schemes/gauss_tableau.hpp"
#include "schemes/moving_frame.hpp"

namespace gkdv {
namespace {

/// The frame's own model, and what finds its speed.
constexpr double kArraysOfFrame = 7;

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

std::string objection_of_leapfrog(const Equation& equation) {
  if (equation.is_timed())
    return "its energy joins two steps, and has no balance if a coefficient depends on t";
  if (equation.feedback) return "leapfrog is unstable under a forcing that depends on u";
  return "";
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
                  .make = make_sav_lf,
                  .objection_to = objection_of_leapfrog});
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

Scheme in_moving_frame(const Scheme& at_rest) {
  Scheme scheme = at_rest;
  scheme.name = std::string(kMovingPrefix) + at_rest.name;
  scheme.at_rest = &at_rest;
  // What it conserves is the energy in the frame, which includes c / 2 times the mass.
  scheme.conserves_energy = at_rest.conserves_energy && at_rest.conserves_mass;
  scheme.arrays += kArraysOfFrame;
  scheme.make = [&at_rest](const Model& model, const StepSettings& settings) {
    return make_moving(at_rest, model, settings);
  };
  return scheme;
}

}  // namespace

const std::vector<Scheme>& schemes() {
  static const std::vector<Scheme> list = list_schemes();
  return list;
}

const std::vector<Scheme>& moving_schemes() {
  static const std::vector<Scheme> list = [] {
    std::vector<Scheme> moving;
    for (const Scheme& scheme : schemes()) moving.push_back(in_moving_frame(scheme));
    return moving;
  }();
  return list;
}

const Scheme& find_scheme(std::string_view name) {
  const std::vector<Scheme>& list = name.starts_with(kMovingPrefix) ? moving_schemes() : schemes();
  const auto found = std::ranges::find(list, name, &Scheme::name);
  if (found == list.end()) throw InputError("there is no scheme '" + std::string(name) + "'");
  return *found;
}

}  // namespace gkdv
