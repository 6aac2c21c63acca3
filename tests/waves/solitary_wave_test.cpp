// Solitary waves that have to be computed.

#include <cmath>
#include <functional>
#include <initializer_list>
#include <string>
#include <tuple>
#include <utility>

#include "solving.hpp"

namespace gkdv::test {
namespace {

using testing::HasSubstr;

const Keys kWhitham{"equation.flux=3u^2/4", "equation.phase_speed=sqrt(tanh(k)/k)", "initial.c=1.1",
                    "domain.L=50"};

Keys and_also(Keys keys, const Keys& more) {
  for (const std::string& key : more) {
    std::erase_if(keys, [&](const std::string& old) {
      return old.starts_with(key.substr(0, key.find('=') + 1));
    });
    keys.push_back(key);
  }
  return keys;
}

Wave soliton_of(const Keys& keys) {
  const Study loaded = study(kSoliton, keys);
  return make_run(loaded, loaded.rows[0]).problem.initial.formula;
}

TEST(SolitaryWave, HasTheReferenceHeightsAndMasses) {
  for (const auto& [keys, height, mass] :
       {std::tuple(kWhitham, 0.2125323693, 0.1236496721),
        {Keys{"equation.phase_speed=-k^2 - k^4", "domain.L=60"}, 2.832670744, 29.59827261},
        {Keys{"equation.phase_speed=-k^1.5", "domain.L=100"}, 3.280853989, 25.22360824},
        {Keys{"equation.phase_speed=-k", "equation.p=3", "domain.L=100"}, 3.274443163,
         7.408834951}}) {
    const Solved run(kSoliton, and_also(keys, {"domain.N=16384", "time.T=1e-9"}));
    const auto last_digit = [](double value) {
      return std::pow(10, std::floor(std::log10(value)) - 9);
    };
    EXPECT_NEAR(run.series("max_u")[0], height, last_digit(height)) << keys[0];
    EXPECT_NEAR(run.series("mass")[0], mass, last_digit(mass)) << keys[0];
  }
}

TEST(SolitaryWave, AgreesWithFormulasToRoundOff) {
  const auto sech = [](double z) { return 1 / std::cosh(z); };
  const auto gardner = [](double c) {
    return
        [c](double x) { return 6 * c / (1 + std::sqrt(1 - 6 * c) * std::cosh(std::sqrt(c) * x)); };
  };
  using Case = std::tuple<Keys, std::function<double(double)>, double>;
  for (const auto& [keys, shape, tolerance] :
       {Case{{"equation.inertia=1 + k^2", "equation.phase_speed=1", "initial.c=1.5"},
             [&](double x) { return 1.5 * std::pow(sech(x / std::sqrt(12.0)), 2); },
             1e-14},
        Case{{"equation.phase_speed=-k^2", "equation.nonlinearity=-1e-6"},
             [&](double x) { return -3e6 * std::pow(sech(x / 2), 2); },
             1e-8},
        Case{{"equation.flux=abs(u)^1.5"},
             [&](double x) { return 1.5625 * std::pow(sech(x / 4), 4); },
             1e-13},
        Case{{"equation.flux=u^2/2 - u^3/3", "initial.c=0.1"}, gardner(0.1), 1e-14},
        Case{{"equation.flux=u^2/2 - u^3/3", "initial.c=0.1666"}, gardner(0.1666), 1e-12},
        Case{{"equation.flux=u^3/3 - u^2/2", "equation.dispersion=-1", "initial.c=0.1"},
             gardner(0.1),
             1e-14}}) {
    const Wave wave = soliton_of(and_also(keys, {"domain.L=150"}));
    for (const double x : {0.0, 0.37, -2.9, 11.3})
      EXPECT_NEAR(wave(x, 0), shape(x), tolerance) << keys[0] << ' ' << keys.back();
  }
}

TEST(SolitaryWave, IsAnExactSolutionAndHasAnOrbit) {
  const Keys fine =
      and_also(kWhitham, {"domain.N=4096", "scheme.name=irk16", "time.dt=0.1", "initial.x0=49.5"});
  const Solved run(kSoliton, fine);
  EXPECT_LT(run["error_linf"], 1e-13);
  EXPECT_EQ(run.warnings(), "");
  const Solved pushed(kSoliton, and_also(fine, {"initial.perturbation=wave/100", "time.T=0.1",
                                                "output.samples=2"}));
  EXPECT_NEAR(pushed.series("orbit_distance")[0], 0.01, 1e-12);
}

TEST(SolitaryWave, MayBeAPacket) {
  const Solved run(kSoliton, {"equation.phase_speed=2k^2 - k^4", "initial.c=1.3", "domain.L=100",
                              "domain.N=1024", "scheme.name=irk12"});
  EXPECT_LT(run["error_linf"], 1e-12);
  EXPECT_LT(run.series("min_u")[0], -0.1);
  const Solved low(kSoliton, {"equation.phase_speed=2k^2 - k^4", "initial.c=1.02", "domain.L=200",
                              "domain.N=1536", "scheme.name=irk12"});
  EXPECT_LT(low["error_linf"], 1e-12);
}

TEST(SolitaryWave, InAFormulaIsOneWaveOfItsOwnPlace) {
  const auto area = [](const std::string& u0, const std::string& flux) {
    return Solved(kWave, {"domain.L=40", "domain.N=1024", "time.T=1e-9", "initial.u0=" + u0,
                          "equation.flux=" + flux, "measure.m=integral(u)"})["m"];
  };
  // The second is no power to look at, so its wave is computed.
  for (const char* flux : {"u^2/2", "u^2/2 + 1e-30*u^3"}) {
    EXPECT_NEAR(area("soliton(1, 3*x)", flux), 4, 1e-9);
    EXPECT_NEAR(area("soliton(1, x/2)", flux), 24, 1e-6);
    EXPECT_NEAR(area("soliton(1, 2*(39 - x))", flux), 6, 1e-9);
    EXPECT_NEAR(area("soliton(1, x + 60)", flux), 0, 1e-6);
  }
  EXPECT_NEAR(area("soliton(1, x) + soliton(1, x - 20)", "(2 + cos(pi*x/40))*u^2/2"), 4 + 6, 1e-9);
}

TEST(SolitaryWave, InAFormula) {
  const Study loaded = study(
      kWave,
      and_also(kWhitham, {"initial.u0=soliton(1.1, x + 30) + sum(j, 1, 2, Soliton(1 + j/20, x))",
                          "domain.N=256, 512"}));
  const Wave sum = make_run(loaded, loaded.rows[1]).problem.initial.formula;
  const Wave fast = soliton_of(kWhitham), slow = soliton_of(and_also(kWhitham, {"initial.c=1.05"}));
  for (const double x : {-30.0, 0.4, 45.0})
    EXPECT_NEAR(sum(x, 0), fast(x + 30, 0) + fast(x, 0) + slow(x, 0), 1e-15);
  EXPECT_EQ(loaded.remembered().solitons.size(), 1);

  const Study named = study(kWave, {"parameters.soliton=2", "initial.u0=soliton*cos(x)"});
  EXPECT_EQ(make_run(named, named.rows[0]).problem.initial.formula(0, 0), 2);
  EXPECT_THAT(refusal(kWave, {"initial.u0=soliton(x, 1)"}), HasSubstr("with the speed first"));
  EXPECT_THAT(refusal(kWave, {"equation.forcing=soliton(1, x)"}), HasSubstr("only initial.u0"));
  EXPECT_THAT(refusal(kWave, {"initial.u0=soliton(-1, x)"}),
              HasSubstr("initial.u0: there is no soliton"));
}

TEST(SolitaryWave, SaysBeforeAnyRunIfThereIsNone) {
  for (const auto& [keys, words] :
       {std::pair(and_also(kWhitham, {"initial.c=0.9"}),
                  "initial.c: there is no solitary wave of speed 0.9: linear waves have that speed "
                  "too, and would drain it; take one above 1"),
        {and_also(kWhitham, {"initial.c=1.3", "domain.L=20"}), "end near the speed 1.2"},
        {and_also(kWhitham, {"initial.c=1.001", "domain.L=5"}), "widen the domain"},
        {Keys{"equation.flux=u^2/2 - u^3/3", "initial.c=0.2"}, "end near the speed 0.166"},
        {Keys{"equation.flux=-u^3", "equation.phase_speed=-k"},
         "the flux does not hold one together"},
        {Keys{"equation.flux=u/2"}, "the flux does not hold one together"}})
    EXPECT_THAT(refusal(kSoliton, keys), HasSubstr(words));
  for (const char* key : {"equation.phase_speed=-k", "domain.L=10"})
    EXPECT_THAT(study(kSoliton, {key}).notes,
                testing::ElementsAre(HasSubstr("the domain cuts off the soliton of speed 1")));
}

}  // namespace
}  // namespace gkdv::test
