#include <algorithm>
#include <initializer_list>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "solving.hpp"
#include "study/initial_kinds.hpp"

namespace gkdv::test {
namespace {

using testing::AllOf;
using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Study, IsTheUnionOfItsCasesAndTheCommandLineWins) {
  const std::string text = kSoliton +
                           "[case.A]\ntime.dt = 0.5, 0.25\n[Case.b.2]\nScheme.Name = "
                           "SAV_IRK6\ndomain.xmin = 0\ndomain.xmax = 60\n";
  EXPECT_THAT(values(study(text), "time.dt"_key), ElementsAre(0.5, 0.25, 0.05));
  EXPECT_THAT(values(study(text), "domain.L"_key), ElementsAre(40, 40, 30));
  EXPECT_THAT(values(study(text, {"TIME.DT=0.1"}), "time.dt"_key), ElementsAre(0.1, 0.1));
  EXPECT_THAT(values(study(text, {"case.B.2.time.dt=1"}), "time.dt"_key),
              ElementsAre(0.5, 0.25, 1));
  EXPECT_EQ(study(text).scheme(study(text).rows[2]).name, "sav-irk6");

  const Study overridden = study(text, {"time.T=1,2"});
  const Study reread = study(write_cases(overridden.cases));
  for (const Key key : {"time.T"_key, "time.dt"_key, "domain.xmin"_key})
    EXPECT_EQ(values(reread, key), values(overridden, key));
}

TEST(Study, ShrinksAStepThatDoesNotDivideT) {
  EXPECT_EQ(study(kSoliton, {"time.dt=0.3"}).rows[0].dt(), 0.25);
  EXPECT_EQ(study(kSoliton, {"time.dt=7"}).rows[0].dt(), 1);
  for (int steps = 1; steps < 200; ++steps) {
    EXPECT_EQ(
        study(kSoliton, {"time.T=0.7", "time.dt=0.7/" + std::to_string(steps)}).rows[0].steps(),
        steps);
  }
}

TEST(Study, StartsAtTheGivenTime) {
  for (const char* start : {"time.start=3", "time.start=-2.5"}) {
    Solved run(kSoliton, {start, "time.T=4", "scheme.name=irk8", "domain.N=384"});
    EXPECT_EQ(run.series("t")[0], run.run().problem.start_time);
    EXPECT_EQ(run["t_reached"], 4);
    EXPECT_LT(run["error_linf"], 1e-9) << "the data is the exact solution at the start";
  }
  EXPECT_EQ(study(kSoliton, {"time.start=1000.1", "time.T=1000.4", "time.dt=0.1"}).rows[0].steps(),
            3);
  EXPECT_THAT(refusal(kSoliton, {"time.start=1"}), HasSubstr("T is the end time"));
}

TEST(Study, DoesNotRepeatARunForAKeyThatItIgnores) {
  EXPECT_EQ(study(kSoliton, {"scheme.name=sav-irk4, metdrk4", "scheme.c0=10, 100"}).rows.size(),
            3U);
  EXPECT_THAT(study(kSoliton, {"initial.alpha=2"}).notes,
              ElementsAre(HasSubstr("initial.alpha has no effect")));
}

TEST(Parameters, SweepAndDependOnEachOther) {
  const Study loaded =
      study(kSoliton + "[parameters]\nh = step/2\nStep = 0.2, 0.1\n", {"time.dt=h"});
  EXPECT_THAT(values(loaded, "time.dt"_key), ElementsAre(0.1, 0.05));
  EXPECT_EQ(loaded.rows[1].dt_group, 0) << "a parameter that only sets dt makes a ladder";
  EXPECT_EQ(study(kWave, {"parameters.a=1, 2", "initial.u0=a*cos(x)", "time.dt=0.1, 0.05"})
                .rows[3]
                .dt_group,
            1);
}

TEST(Parameters, KeepTheirNamesBesideAKeysColumn) {
  const Table table = tabulate(study(kSoliton, {"parameters.c=2"}));
  EXPECT_THAT(table["c"].values, ElementsAre(1));
  EXPECT_THAT(table["parameters.c"].values, ElementsAre(2));
  EXPECT_EQ(table.name_of("parameters.c"), "c");
  EXPECT_EQ(table.name_of("c"), "gkdv.c");
}

TEST(Scales, BeyondDoublePrecisionAreBlamedOnTheirKey) {
  for (const std::string key : {"time.T=1e300", "domain.L=1e-60", "equation.dispersion=1e200"})
    EXPECT_THAT(refusal("domain.L = 20\ninitial.u0 = sech(x)^2\ntime.T = 1\n", {key}),
                HasSubstr(key.substr(0, key.find('=')) + ": the domain"));
}

TEST(References, OnePerProblemOnItsFinestGrid) {
  const Study loaded = study(
      kWave, {"equation.p=2, 3", "domain.N=32, 48", "time.dt=0.1, 0.05", "reference.scheme=irk6"});
  ASSERT_EQ(loaded.rows.size(), 10U);
  EXPECT_EQ(loaded.rows[7].reference, 9);
  EXPECT_THAT((std::vector{loaded.rows[9]["equation.p"_key], loaded.rows[9]["domain.N"_key],
                           loaded.rows[9]["time.dt"_key]}),
              ElementsAre(3, 48, DoubleEq(0.05 / 8)));
}

TEST(Refusals, NameThePlaceTheCauseAndTheCure) {
  const std::vector<std::pair<std::string, Keys>> cases{
      {"[time]\ndtt = 1", {"s.ini:10", "did you mean 'time.dt'"}},
      {"[scheme]\ntol = 1", {"did you mean 'scheme.tolerance'"}},
      {"[equation]\nN = 1", {"did you mean 'domain.N'"}},
      {"[tiem]\nstart = 1", {"did you mean 'time.start'"}},
      {"[time]\nstep = 1", {"'time.step'; [time] has start, T, until, dt"}},
      {"[ensemble]\nsize = 9", {"'ensemble.size'; [ensemble] has seed, members"}},
      {"[equation]\nmu = 1", {"'equation.mu'; [equation] has ", "dispersion"}},
      {"[initial]\nfile = a.csv", {"[initial] has ", "path"}},
      {"[scheme]\nname = sav-irk5", {"s.ini:10: scheme.name", "sav-irk2 ... sav-irk16"}},
      {"[time]\ndt = 0.1", {"s.ini:10", "given twice", "'0.1'", "'0.05'", "s.ini:8"}},
      {"[initial]\nc = 2,5", {"s.ini:10: initial.c", "2.5", "2, 5"}},
      {"[initial]\nc = 0,5, 0,25", {"0.5", "0, 5"}},
      {"[output]\nsamples = 1,000", {"1000", "1, 000"}},
      {"[initial]\nc = 1;2", {"list", "comment"}},
      {"[initial]\nc = 1/2pi", {"(a/2)*pi", "a/(2*pi)"}},
      {"[initial]\nc = 1 2", {"comma"}},
      {"[initial]\nc =", {"missing"}},
      {"[initial]\nc = 1/0", {"finite"}},
      {"[initial]\nc = sqtr(2)", {"did you mean 'sqrt'"}},
      {"[initial]\nc = -1", {"s.ini:10: initial.c", "positive"}},
      {"[initial]\nc = linspace(0, 1, 1e12)", {"limit"}},
      {"[initial]\nc = linspace(1, 2, 1e5)\nx0 = linspace(0, 1, 1e5)",
       {"10000000000 runs", "limit"}},
      {"[initial]\nc = geomspace(0, 1, 3)", {"one sign"}},
      {"[initial]\nc = " + std::string(100, '(') + "1" + std::string(100, ')'), {"nests"}},
      {"[initial]\nc = " + std::string(5000, '1'), {"characters"}},
      {"[equation]\np = 2.5", {"whole number"}},
      {"[equation]\np = 1", {"at least 2"}},
      {"[equation]\ndispersion = 0", {"no solitary wave"}},
      {"[equation]\np = 3\nflux = u^2", {"two ways"}},
      {"[equation]\nflux = -u^3 - u^5", {"no solitary wave", "check their signs"}},
      {"[equation]\np = 3\nnonlinearity = -1", {"same sign"}},
      {"[scheme]\nname = sav-lf\nproject = yes", {"s.ini:11: scheme.project", "one-step"}},
      {"[parameters]\na = b\nb = a", {"depends on itself"}},
      {"[parameters]\nt = 1", {"another"}},
      {"[parallel]\nranks_per_run = 1, 2", {"one fixed value"}},
      {"[time", {"s.ini:9", "neither"}}};
  for (const auto& [lines, parts] : cases) {
    for (const std::string& part : parts) EXPECT_THAT(refusal(kSoliton + lines), HasSubstr(part));
  }
  EXPECT_THAT(refusal(""), HasSubstr("initial.kind is missing"));
  EXPECT_THAT(refusal(kSoliton, {"domain.N=1e12"}), HasSubstr("command line: domain.N"));
  EXPECT_THAT(refusal(kSoliton, {"time.dt=1e-300"}), HasSubstr("steps"));
  EXPECT_THAT(refusal(kSoliton, {"domain.N=257", "parallel.ranks_per_run=2"}),
              HasSubstr(kSplitsRuns ? "prime" : "without FFTW-MPI"));
  EXPECT_THAT(refusal(kWave, {"initial.u0=1/x"}),
              AllOf(HasSubstr("initial.u0"), HasSubstr("x = 0")));
  EXPECT_THAT(refusal(kWave, {"initial.exact=sin(x)"}), HasSubstr("differs from initial.u0"));
  EXPECT_THAT(refusal(kWave, {"equation.flux=u^1.5", "equation.potential=u^2.5/2.5"}),
              HasSubstr("abs(u)"));
  EXPECT_THAT(refusal(kWave, {"equation.flux=abs(u)^1.5", "equation.potential=abs(u)^2.5/2.5"}),
              HasSubstr("antiderivative"));
}

TEST(Rows, ShareTheirValuesUntilOneChanges) {
  Study loaded = study(kWave, {"ensemble.members=3"});
  loaded.rows[1].set("time.T"_key, 7);
  EXPECT_THAT(values(loaded, "time.T"_key), ElementsAre(1, 7, 1));
  EXPECT_THAT(values(loaded, "ensemble.members"_key), ElementsAre(0, 1, 2));
}

TEST(InitialKinds, AreInTheHelpAndShareOutTheirKeys) {
  std::set<Key> listed, of_kinds;
  for (const InitialKind& kind : initial_kinds()) {
    EXPECT_EQ(parse_choice(option("initial.kind"_key), kind.name), kind.name);
    listed.insert(kind.keys.begin(), kind.keys.end());
  }
  for (const Option& one : kOptions) {
    if (one.use == Use::kind) of_kinds.insert(one.key());
  }
  EXPECT_EQ(listed, of_kinds);
}

TEST(Options, HaveTheRulesThatTheirTypesNeed) {
  for (const Option& one : kOptions) {
    // A verdict is of a run's results alone.
    EXPECT_EQ(one.has_formulas() && one.type != Type::verdict, !one.rules.variables.empty())
        << one.path;
    EXPECT_EQ(one.type == Type::choice, !one.rules.choices.empty()) << one.path;
    for (const std::string_view other : split(one.rules.replaces, ' '))
      EXPECT_TRUE(other.empty() || std::ranges::count(kOptions, other, &Option::path) == 1)
          << other;
  }
}

}  // namespace
}  // namespace gkdv::test
