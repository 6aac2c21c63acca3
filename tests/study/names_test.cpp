#include "solving.hpp"

#include <string>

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
  EXPECT_THAT(study(text, {"initial.u0=A*cos(a*x)"}).notes,
              ElementsAre(HasSubstr("'a' is read as A")));
  EXPECT_THAT(study(kWave, {"initial.u0=cos(n*x)"}).notes,
              ElementsAre(HasSubstr("'n' is read as N")));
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
  const Keys capital{"initial.exact=3*sech((X - T)/2)^2"};
  EXPECT_LT(Solved(text, capital)["error_linf"], 1e-4);
  EXPECT_THAT(study(text, capital).notes, ElementsAre(HasSubstr("'T' is read as t")));
}

TEST(Names, NewFunctionsTakeNoParametersName) {
  EXPECT_EQ(
      data_at(study(kWave, {"parameters.cn=2", "parameters.sum=3", "initial.u0=cn*cn(0, 1) + sum"}),
              0),
      5);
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
