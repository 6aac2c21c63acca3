#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "measures/crest_list.hpp"
#include "measures/orbit_distance.hpp"
#include "measures/quadrature.hpp"
#include "measures/scattering.hpp"
#include "model/invariants.hpp"
#include "model/solution.hpp"

namespace gkdv {

/// Works out measures on one grid. It allocates in its constructor, and at its first reading.
class Meter {
 public:
  /// `measures` must outlive it.
  Meter(const Measures& measures, const Grid& grid);
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;

  /// What the numbers are before the first reading.
  static std::vector<double> unread(const Measures& measures) {
    return std::vector(measures.steps.size() + 1, kNoValue);
  }

  /// The solution that is to be read.
  FourierSeries& series() { return sampler_.series(); }
  /// What `transforms` gives from now on.
  void set_transforms(std::int64_t count) { transforms_ = static_cast<double>(count); }
  /// `numbers` are those of the reading before, which `first` and all over time need. They become
  /// this one's. A time integral only gains a rectangle, which is right for a moment. What is not
  /// finite becomes NaN. All ranks of the model are interrupted if one is.
  void read(const Model& model, double t, std::span<double> numbers);

 private:
  void find_invariants(const Model& model, Numbers numbers);
  void read_apart(double t, std::span<double> numbers);
  void prepare_extreme(const FieldFormula& formula);
  Crest highest(const FieldFormula& formula, double sign);
  /// `elapsed` is the time since the reading before, and NaN at the first.
  double value_of(const MeasureStep& step, double before, double elapsed);

  const Measures& measures_;
  FieldSampler sampler_;
  Subdivision subdivision_{sampler_};
  Quadrature quadrature_{sampler_, subdivision_};
  CrestList crests_{sampler_};
  std::optional<CrestFinder> finder_;
  std::optional<OrbitDistance> orbit_;
  std::optional<Scattering> scattering_;
  const FieldFormula* u_ = nullptr;   ///< if invariants are needed
  std::optional<Solution> on_model_;  ///< for those
  Invariants invariants_;
  double transforms_ = kNoValue;
};

}  // namespace gkdv
