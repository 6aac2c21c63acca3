// Schemes from a tableau of the user's own.

#include <fmt/format.h>

#include <cmath>
#include <initializer_list>
#include <memory>
#include <string>
#include <tuple>
#include <utility>

#include "solving.hpp"
#include "study/tableaux.hpp"

namespace gkdv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kTableaux = R"([parameters]
g = 1/(2 - 2^(1/3))
[tableau.jump]
A = [[g/2, 0, 0],          # three midpoint steps
     [g, (1 - 2g)/2, 0],
     [g, 1 - 2g, g/2]]
b = [g, 1 - 2g, g]
[tableau.Radau]
A = "[[5/12, -1/12], [3/4, 1/4]]"
b = '[3/4, 1/4]'
c = [1/3, 1]
[tableau.rk4]
A = [[0, 0, 0, 0], [1/2, 0, 0, 0], [0, 1/2, 0, 0], [0, 0, 1, 0]]
b = 1/6, 1/3, 1/3, 1/6
[tableau.gauss]
A = [[1/4, 1/4 - sqrt(3)/6], [1/4 + sqrt(3)/6, 1/4]]
b = [1/2, 1/2]
)";
const std::string kOwnSoliton =
    kTableaux + "[domain]\nL = 40\nN = 384\n[initial]\nkind = soliton\n[time]\nT = 5\ndt = 0.05\n";

TEST(OwnTableau, HasTheReferenceErrors) {
  for (const auto& [name, dt, coarse, fine] : {std::tuple("jump", 0.05, 3.799e-6, 3.226e-7),
                                               {"sav-jump", 0.05, 2.836e-6, 2.472e-7},
                                               {"radau", 0.05, 8.047e-6, 1.000e-6},
                                               {"lawson-rk4", 0.01, 1.073e-7, 6.666e-9}}) {
    for (const auto& [step, error] : {std::pair(dt, coarse), {dt / 2, fine}}) {
      const Solved run(kOwnSoliton,
                       {fmt::format("scheme.name={}", name), fmt::format("time.dt={}", step)});
      EXPECT_NEAR(run["error_linf"] / error, 1, 0.02) << name << ' ' << step;
    }
  }
  const Solved sav(kOwnSoliton, {"scheme.name=sav-jump"});
  EXPECT_LT(sav["mass_drift"] + sav["modified_energy_drift"], 1e-12);
  EXPECT_NEAR(Solved(kOwnSoliton, {"scheme.name=radau"})["mass_drift"], 6e-5, 0.5e-5);
}

TEST(OwnTableau, OfGaussIsTheBuiltInScheme) {
  for (const std::string prefix : {"", "sav-", "moving-sav-"}) {
    const Solved own(kOwnSoliton, {"scheme.name=" + prefix + "gauss"}),
        built_in(kOwnSoliton, {"scheme.name=" + prefix + "irk4"});
    EXPECT_LT(distance(own.u(), built_in.u()), 1e-11) << prefix;
    EXPECT_NEAR(own["transforms"] / built_in["transforms"], 1, 0.3) << prefix;
  }
  EXPECT_NEAR(Solved(kOwnSoliton, {"scheme.name=lawson-rk4"})["transforms"], 8 * 100, 2);
}

TEST(OwnTableau, KnowsItsOrderAndStructure) {
  EXPECT_THAT(describe_tableaux(study(
                  kOwnSoliton, {"scheme.name=SAV_JUMP, jump, moving-radau, lawson-rk4, mcn"})),
              ElementsAre("jump has order 4, is symplectic, and is implicit with 3 stages",
                          "radau has order 3, is not symplectic, and is implicit with 2 stages",
                          "rk4 has order 4, is not symplectic, and is explicit with 4 stages"));
  for (int stages = 1; stages <= 6; ++stages) EXPECT_EQ(gauss_legendre(stages).order(), 2 * stages);
  // Simpson's weights meet the conditions of quadrature, and this A breaks one of the others.
  EXPECT_EQ((Tableau{{{0, 0, 0}, {0.5, 0, 0}, {0, 1, 0}}, {1.0 / 6, 2.0 / 3, 1.0 / 6}}.order()), 2);
}

TEST(OwnTableau, KeepsItsOrderInAVaryingMedium) {
  const Keys medium{"domain.N=32",
                    "initial.u0=cos(x)/2",
                    "equation.flux=(2 + sin(x - t))*u^2/4",
                    "equation.dispersion=0.004 + sin(2t)/500",
                    "equation.damping=t*k^2/100",
                    "equation.forcing=u*cos(x + t)",
                    "scheme.tolerance=1e-15"};
  const auto solve = [&](const std::string& name, double dt) {
    Keys keys = medium;
    keys.insert(keys.end(), {"scheme.name=" + name, fmt::format("time.dt={}", dt)});
    return std::make_unique<Solved>(kTableaux + kWave, keys);
  };
  const auto truth = solve("irk12", 0.02);
  for (const auto& [name, order] : {std::pair("sav-jump", 4),
                                    {"sav-radau", 3},
                                    {"rk4", 4},
                                    {"sav-rk4", 4},
                                    {"lawson-rk4", 4}}) {
    const auto fine = solve(name, 0.01);
    const double error = distance(fine->u(), truth->u());
    EXPECT_NEAR(std::log2(distance(solve(name, 0.02)->u(), truth->u()) / error), order, 0.2)
        << name;
    EXPECT_LT((*fine)["relative_energy_drift"], 30 * error) << name;
  }
}

TEST(OwnTableau, MeetsAGoalAndResumes) {
  const std::string free = kTableaux +
                           "[domain]\nL = 20\n[initial]\nu0 = exp(-x^2)\n[time]\nT = "
                           "0.2\n[accuracy]\ngoal = 1e-4\n[measure]\nmiddle = at(u, -3)\n";
  const double truth = searched(free, {"accuracy.goal=1e-9"})["measure.middle"];
  for (const std::string name : {"radau", "moving-lawson-rk4", "rk4"}) {
    const Study loaded = study(free, {"scheme.name=" + name, "output.samples=2"});
    const Outcome found = solve_with_pauses(loaded, 0);
    EXPECT_EQ(found.warnings.text(), "") << name;
    EXPECT_NEAR(found["measure.middle"], truth, 1e-4) << name;
    EXPECT_THAT(differences(found, solve_with_pauses(loaded, 37)), testing::IsEmpty()) << name;
  }
}

TEST(OwnTableau, IsRefusedWithTheCause) {
  for (const auto& [key, words] :
       {std::pair("tableau.radau.b=[0.75, 0.2]",
                  "tableau.radau.b: the tableau is inconsistent: b adds up to 0.95"),
        {"tableau.radau.c=[1/2, 1]", "row 1 of A adds up to 0.333"},
        {"tableau.radau.b=[1]", "A has 2 rows, so this list needs 2 numbers, and not 1"},
        {"tableau.radau.A=[[1, 0], [1]]", "each row needs 2 numbers"},
        {"tableau.radau.A=[1/4 0", "write it as [[5/12"},
        {"tableau.radau.A=[[1/0, 0], [0, 0]]", "give a finite number"},
        {"tableau.other.A=[[1]]", "tableau.other.b is missing"},
        {"tableau.irk_4.A=[[1]]", "would be taken for another scheme"},
        {"tableau.radau.d=[1]", "give A and b"},
        {"reference.scheme=lawson-radau",
         "reference.scheme: lawson-radau needs an explicit tableau"}})
    EXPECT_THAT(refusal(kOwnSoliton, {"scheme.name=radau", key}), HasSubstr(words));
}

}  // namespace
}  // namespace gkdv::test
