#include "solving.hpp"

#include <array>
#include <cstddef>
#include <utility>

namespace gkdv::test {
namespace {

/// The example of docs/architecture.md.
class Centre final : public Observer {
 public:
  void declare(Quantities& quantities) const override {
    quantities.series.push_back(Quantity::kept("centre", "mean of x, weighted by u", centre_));
  }

  void sample(const Integrator& now) override {
    const Field& u = now.u();
    std::array<double, 2> sums{};
    for (std::size_t i = 0; i < u.size(); ++i) {
      sums[0] += u[i] * now.model().x(i);
      sums[1] += u[i];
    }
    now.model().transform().reduce(sums, {});
    centre_ = sums[0] / sums[1];
  }

 private:
  double centre_ = 0;
};

class StopsHalfway final : public StepObserver {
 public:
  Ending after_step(const Integrator& now) override {
    return now.t() < 0.5 ? Ending() : Status::diverged;
  }
};

template <class Added>
Outcome solve_with() {
  const Study loaded = study(kSoliton, {"output.samples=3"});
  const Run run = make_run(loaded, loaded.rows[0]);
  Observers observers = standard_observers(run, {});
  observers.add<Added>();
  TransformCache transforms;
  return Simulation(run, std::move(observers), transforms).solve();
}

TEST(Observers, NameTheirOwnSeries) {
  EXPECT_THAT(solve_with<Centre>().series.at("centre"),
              testing::Pointwise(testing::DoubleNear(1e-6), {0.0, 0.5, 1.0}));
}

TEST(Observers, CanEndTheRun) {
  const Outcome outcome = solve_with<StopsHalfway>();
  EXPECT_EQ(outcome.status, Status::diverged);
  EXPECT_EQ(outcome["t_reached"], 0.5);
  EXPECT_EQ(outcome.snapshots.back().t, 0.5);
}

TEST(Warnings, AreReadByTheirWholeNames) {
  Warnings warnings("wrong-exact boundary-x suspect");
  EXPECT_EQ(warnings.text(), "suspect wrong-exact");
  warnings.set(Warning::blow_up);
  warnings.clear(Warning::suspect);
  EXPECT_EQ(warnings.text(), "blow-up wrong-exact");
}

}  // namespace
}  // namespace gkdv::test
