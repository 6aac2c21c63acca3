#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "simulation/integrator.hpp"
#include "simulation/outcome.hpp"

namespace gkdv {

/// A number of the results file. Its name and description must outlive it.
struct Quantity {
  std::string_view name;
  std::string_view description;
  std::function<double(const Integrator&)> function;
  const double* member = nullptr;  ///< read in place of that, which is quicker

  double value(const Integrator& now) const { return member != nullptr ? *member : function(now); }

  /// One that an observer keeps up to date in a member.
  static Quantity kept(std::string_view name, std::string_view description, const double& member) {
    return {name, description, {}, &member};
  }
};

struct Quantities {
  std::vector<Quantity> series;   ///< read at each sample
  std::vector<Quantity> columns;  ///< read at the end
};

/// Watches a run, and never changes it. Each call shows it the integrator as it is `now`.
class Observer {
 public:
  Observer() = default;
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  virtual ~Observer() = default;

  /// Adds its series and columns.
  virtual void declare(Quantities& /*quantities*/) const {}
  /// The place to allocate: before all else, and whenever the grid changes.
  virtual void fit_to_grid(const Integrator& /*now*/) {}
  virtual void start(const Integrator& /*now*/) {}
  /// At each sample, and at both ends of the run even if those are not stored.
  virtual void sample(const Integrator& /*now*/) {}
  /// Adds what is no series or column, such as its warnings. `outcome` has its status.
  virtual void report(const Integrator& /*now*/, Outcome& /*outcome*/) {}
  /// Saves what it has gathered, or restores that in place of `start`.
  virtual void transfer(const Integrator& /*now*/, const Archive& /*archive*/) {}
};

/// The status with which a run must end, if any. `partial` gives it up without a verdict.
using Ending = std::optional<Status>;

inline Ending ending_of(StepResult result) {
  if (result == StepResult::done) return std::nullopt;
  return result == StepResult::stalled ? Status::stalled : Status::diverged;
}

/// One that must see every step, and so must be quick. It can end the run.
class StepObserver : public Observer {
 public:
  virtual void before_step(const Integrator& /*now*/) {}
  /// Sees what the scheme has made, which a projection or a layer may then hide.
  virtual Ending judge_step(const Integrator& /*now*/) { return std::nullopt; }
  /// Sees the state that the run goes on from.
  virtual Ending after_step(const Integrator& /*now*/) { return std::nullopt; }
  /// Sees the last state of a run that has failed, if that is finite.
  virtual void after_failure(const Integrator& /*now*/) {}
};

/// They are called in their order, so each may use those before it.
class Observers {
 public:
  template <class T, class... Arguments>
  T& add(Arguments&&... arguments) {
    auto observer = std::make_unique<T>(std::forward<Arguments>(arguments)...);
    T& added = *observer;
    if constexpr (std::is_base_of_v<StepObserver, T>) of_steps_.push_back(&added);
    all_.push_back(std::move(observer));
    return added;
  }

  template <class T>
  const T& get() const {
    for (const auto& observer : all_) {
      if (const auto* found = dynamic_cast<const T*>(observer.get())) return *found;
    }
    throw std::logic_error("an observer needs another that the run lacks");
  }

  const std::vector<std::unique_ptr<Observer>>& all() const { return all_; }
  const std::vector<StepObserver*>& of_steps() const { return of_steps_; }

  Quantities quantities() const {
    Quantities quantities;
    for (const auto& observer : all_) observer->declare(quantities);
    return quantities;
  }

 private:
  std::vector<std::unique_ptr<Observer>> all_;
  std::vector<StepObserver*> of_steps_;
};

/// Those of every run. Without a `sink`, snapshots stay in the outcome. `is_unchecked` is false
/// where other solves measure the error.
Observers standard_observers(const Run& run, SnapshotSink sink, bool is_unchecked = true);

/// Their series and columns, which are the layout of the results file.
const Quantities& standard_quantities();

}  // namespace gkdv
