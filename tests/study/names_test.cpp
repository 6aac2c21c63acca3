#include "solving.hpp"

#include <cmath>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

namespace gkdv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

double data_at(const Study& loaded, double x) {
  return make_run(loaded, loaded.rows[0]).problem.initial.formula(x, 0);
}

TEST(Names, LetterCaseTellsAParameterFromAKey) {
  const Study widths =
      study(kWave, {"parameters.l=3", "domain.L=30", "initial.u0=0.1*cos(pi*x/L) + sech(x/l)^2"});
  EXPECT_NEAR(data_at(widths, 15), 1.8158e-4, 1e-8);
  EXPECT_THAT(widths.notes, IsEmpty());
  EXPECT_THAT(values(study(kWave, {"parameters.n=1, 2", "domain.N=100", "initial.u0=cos(n*x)",
                                   "time.dt=1/N"}),
                     "time.dt"_key),
              ElementsAre(0.01, 0.01));
  EXPECT_EQ(
      data_at(study(kWave, {"parameters.P=5", "parameters.E=7", "initial.u0=P*p + E*log(e)"}), 0),
      17);
}

TEST(Names, LetterCaseTellsTwoParametersApart) {
  const std::string text = kWave + "[parameters]\nA = 2\n";
  EXPECT_EQ(data_at(study(text + "a = 3", {"initial.u0=10A + a"}), 0), 23);
  EXPECT_EQ(data_at(study(text + "[case.one]\nparameters.a = 3", {"initial.u0=10A + a"}), 0), 23);
  EXPECT_EQ(data_at(study(text, {"parameters.a=3", "initial.u0=10A"}), 0), 30) << "an override";
  EXPECT_EQ(data_at(study(text, {"initial.u0=a*cos(X)"}), 0), 2);
  EXPECT_THAT(refusal(text, {"initial.u0=A*cos(a*x)"}), HasSubstr("did you mean 'A'"));
  EXPECT_THAT(refusal(kWave, {"initial.u0=cos(n*x)"}), HasSubstr("did you mean 'N'"));
}

TEST(Names, AVariableIsNeverAParameterOfAnotherLetterCase) {
  const Keys capitals{"parameters.U=3", "parameters.X=2",          "parameters.K=5",
                      "parameters.T=7", "initial.u0=U + cos(X*x)", "measure.m=mean(u)"};
  for (const auto& [term, mean] : {std::pair("equation.forcing=-0.1*u", 3 * std::exp(-0.1)),
                                   {"equation.forcing=cos(x)^2", 3.5},
                                   {"equation.forcing=t", 3.5},
                                   {"equation.damping=0.1*t", 3 * std::exp(-0.05)},
                                   {"equation.damping=0.1*k", 3}}) {
    Keys keys = capitals;
    keys.emplace_back(term);
    EXPECT_NEAR(Solved(kWave, keys)["m"], mean, 1e-7) << term;
  }
  for (const char* variable : {"u", "t", "k"})
    EXPECT_THAT(
        refusal(kWave, {"parameters.U=1", "parameters.K=1", std::string("initial.u0=") + variable}),
        HasSubstr("cannot depend on"));
  EXPECT_THAT(refusal(kWave, {"parameters.k=2", "equation.damping=k"}), HasSubstr("wavenumber"));
}

TEST(Names, WithTwoReadingsAreRefusedWithBoth) {
  EXPECT_THAT(refusal(kWave, {"parameters.N=2", "initial.u0=cos(N*x)"}),
              AllOf(HasSubstr("your parameter (2)"), HasSubstr("domain.N (64)")));
  EXPECT_THAT(refusal(kWave, {"parameters.Ab=1", "parameters.aB=2", "initial.u0=ab"}),
              AllOf(HasSubstr("'Ab'"), HasSubstr("'aB'")));
  EXPECT_THAT(refusal(kWave, {"parameters.e=0.1", "initial.u0=e^(-x^2)"}), HasSubstr("2.718"));
  EXPECT_THAT(refusal(kWave, {"initial.u0=cos(x - t)"}), HasSubstr("cannot depend on t"));
  EXPECT_EQ(data_at(study(kWave, {"parameters.L=5", "domain.L=L", "initial.u0=L"}), 0), 5);
  EXPECT_EQ(study(kWave, {"parameters.l=5", "domain.L=2L"}).rows[0]["domain.L"_key], 10);
}

TEST(Names, TIsTheEndTimeBesideT) {
  const std::string text = "domain.L = 40\ndomain.N = 256\ntime.T = 10\ntime.dt = T/100\n";
  const Keys centred{"initial.exact=3*sech((x - (t - T/2))/2)^2"};
  EXPECT_NEAR(Solved(text, centred)["error_linf"] /
                  Solved(text, {centred[0], "time.dt=T/200"})["error_linf"],
              16, 1);
  EXPECT_THAT(refusal(text, {"initial.exact=3*sech((X - T)/2)^2"}), HasSubstr("did you mean 'x'"));
}

TEST(Names, AFunctionTakesNoParametersName) {
  EXPECT_EQ(
      data_at(study(kWave, {"parameters.cn=2", "parameters.sum=3", "initial.u0=cn*cn(0, 1) + sum"}),
              0),
      5);
}

TEST(Names, OfMeasuresAreTheUsersOwn) {
  const Solved run(kSoliton, {"measure.N=crests(1)", "measure.m=integral(u)", "measure.M=2*N",
                              "measure.mass=m + M", "measure.t_reached=5", "measure.exact=6",
                              "initial.perturbation=0", "measure.orbit_distance=7"});
  EXPECT_NEAR(run["measure.mass"], 14, 1e-9);
  EXPECT_NEAR(run.series("mass")[0], 24, 1e-6);
  EXPECT_THAT(std::vector({run["measure.t_reached"], run["t_reached"], run["measure.exact"],
                           run["measure.orbit_distance"]}),
              ElementsAre(5, 1, 6, 7));
  EXPECT_LT(run["largest_orbit_distance"], 1e-5);
  EXPECT_THAT(refusal(kSoliton, {"measure.dx=2*L/N", "measure.N=crests(1)"}),
              HasSubstr("no value yet"));
}

TEST(Names, OfColumnsGoToTheUserFirst) {
  const std::vector<std::string> ids{
      "N",       "source_error",   "error.source", "measure.source", "parameters.N", "parameters.n",
      "error.a", "measure.a_error"};
  EXPECT_THAT(names_of(ids), ElementsAre("gkdv.N", "gkdv.source_error", "source_error", "source",
                                         "N", "n", "error.a", "a_error"));
  EXPECT_THAT(names_of(Keys{"parameters.status", "status"}),
              ElementsAre("parameters.status", "status"))
      << "as in an old file";
  EXPECT_EQ(*find_id(ids, "N"), "parameters.N");
  EXPECT_EQ(*find_id(ids, "gkdv.N"), "N");
  EXPECT_EQ(*find_id(ids, "SOURCE"), "measure.source");
}

TEST(Notes, NameWhatNothingUses) {
  EXPECT_THAT(study(kSoliton, {"parameters.c=1, 2"}).notes,
              ElementsAre(AllOf(HasSubstr("parameters.c is used by no formula"),
                                HasSubstr("'initial.c'"))));
  EXPECT_THAT(
      study(kSoliton + "[case.a]\nscheme.c0 = 1\n[case.b]\nscheme.name = mcn\nscheme.c0 = 2").notes,
      ElementsAre(HasSubstr("s.ini:13: scheme.c0 has no effect")));
}

}  // namespace
}  // namespace gkdv::test
