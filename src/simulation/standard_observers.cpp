#include "simulation/observers/drifts.hpp"

#include <utility>

#include "simulation/observers/exact_error.hpp"
#include "simulation/observers/progress.hpp"
#include "simulation/observers/resolution.hpp"
#include "simulation/observers/shape.hpp"
#include "simulation/observers/snapshots.hpp"
#include "simulation/observers/step_doubling.hpp"
#include "simulation/observers/undamped.hpp"

namespace gkdv {

Observers standard_observers(const Run& run, SnapshotSink sink, bool doubles_steps) {
  Observers observers;
  observers.add<Progress>();
  observers.add<Snapshots>(run, std::move(sink));
  const WaveSize& size = observers.add<WaveSize>();
  const Drifts& drifts = observers.add<Drifts>(size);
  observers.add<StepDoubling>(run, size, drifts, doubles_steps);
  observers.add<ExactError>(size);
  observers.add<Resolution>(size);
  observers.add<Undamped>(size);
  observers.add<Shape>();
  return observers;
}

const Quantities& standard_quantities() {
  static const Observers observers = standard_observers({}, {}, false);
  static const Quantities quantities = observers.quantities();
  return quantities;
}

}  // namespace gkdv
