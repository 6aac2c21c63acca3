#include "simulation/observers/drifts.hpp"

#include <utility>
#include <vector>

#include "simulation/observers/breaking.hpp"
#include "simulation/observers/exact_error.hpp"
#include "simulation/observers/inherited.hpp"
#include "simulation/observers/layer_watch.hpp"
#include "simulation/observers/measuring.hpp"
#include "simulation/observers/progress.hpp"
#include "simulation/observers/resolution.hpp"
#include "simulation/observers/sensitivity.hpp"
#include "simulation/observers/shape.hpp"
#include "simulation/observers/snapshots.hpp"
#include "simulation/observers/step_doubling.hpp"
#include "simulation/observers/undamped.hpp"
#include "simulation/observers/wrap_around.hpp"

namespace gkdv {

Observers standard_observers(const Run& run, SnapshotSink sink, bool is_unchecked) {
  Observers observers;
  observers.add<Progress>();
  observers.add<Snapshots>(run, std::move(sink));
  const WaveSize& size = observers.add<WaveSize>();
  const Drifts& drifts = observers.add<Drifts>(size);
  const StepDoubling& doubling = observers.add<StepDoubling>(run, size, drifts, is_unchecked);
  observers.add<ExactError>(size);
  observers.add<Resolution>(size);
  observers.add<Undamped>(size);
  observers.add<Shape>();
  observers.add<Measuring>(run.output.measures, run.output.meets_sample_times
                                                    ? run.output.sample_times
                                                    : std::vector<double>());
  observers.add<WrapAround>(size);
  if (is_unchecked) observers.add<Sensitivity>(size, doubling);
  observers.add<Inherited>();
  observers.add<LayerWatch>(size, is_unchecked);
  observers.add<Breaking>();
  return observers;
}

const Quantities& standard_quantities() {
  static const Observers observers = standard_observers({}, {}, false);
  static const Quantities quantities = observers.quantities();
  return quantities;
}

}  // namespace gkdv
