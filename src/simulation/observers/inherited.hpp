#pragma once

#include "simulation/observer.hpp"

namespace gkdv {

/// Hands on the error and the warnings of the run that the data comes from.
class Inherited final : public Observer {
 public:
  void declare(Quantities& quantities) const override {
    quantities.columns.push_back(
        {"source_error", "error of the earlier run that the data comes from, if it was measured",
         [](const Integrator& now) { return now.problem().inherited.error; }});
  }

  void report(const Integrator& now, Outcome& outcome) override {
    outcome.warnings.add(now.problem().inherited.warnings);
  }
};

}  // namespace gkdv
