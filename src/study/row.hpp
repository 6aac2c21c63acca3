#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/range.hpp"
#include "simulation/times.hpp"
#include "spectral/grid.hpp"
#include "study/options.hpp"

namespace gkdv {

inline constexpr std::int32_t kNone = -1;

/// A value for each key: NaN if it is not set or not used, and for a text its index in
/// `Study::texts`. Copies share their values until one is changed, and the members of an ensemble
/// share all but their number, so that every rank can hold a million.
class KeyValues {
 public:
  /// Two values that are not set are the same.
  static bool is_same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

  double operator[](Key key) const {
    return key == "ensemble.members"_key ? member_ : values_ ? (*values_)[index(key)] : kNoValue;
  }
  bool has(Key key) const { return !std::isnan((*this)[key]); }
  std::int64_t whole(Key key) const { return static_cast<std::int64_t>((*this)[key]); }

  void set(Key key, double value) {
    if (key == "ensemble.members"_key) {
      member_ = value;
    } else if (!is_same((*this)[key], value)) {
      own_values()[index(key)] = value;
    }
  }

  void share_if_equal(const KeyValues& other) {
    if (values_ && other.values_ && std::ranges::equal(*values_, *other.values_, is_same))
      values_ = other.values_;
  }

 private:
  using Values = std::array<double, kKeyCount>;

  Values& own_values() {
    if (!values_) (values_ = std::make_shared<Values>())->fill(kNoValue);
    if (values_.use_count() > 1) values_ = std::make_shared<Values>(*values_);
    return *values_;
  }

  std::shared_ptr<Values> values_;
  double member_ = kNoValue;
};

/// The settings of one run.
struct Row : KeyValues {
  std::vector<double> parameters;
  std::int32_t case_index = 0;
  std::int32_t reference = kNone;  ///< the run that stands in for the exact solution
  std::int32_t dt_group = kNone;   ///< runs that differ in dt alone
  std::int32_t n_group = kNone;    ///< runs that differ in N alone
  std::int32_t ensemble = kNone;   ///< runs that differ in their member or their field alone
  std::int32_t source = kNone;     ///< in `Study::sources`
  std::int32_t forecast = kNone;   ///< in `Study::forecasts`, for a run with a goal
  std::int32_t threshold =
      kNone;  ///< in `Study::thresholds`. The row has the value of its lower end
  bool is_reference = false;

  double duration() const { return (*this)["time.T"_key] - (*this)["time.start"_key]; }
  /// Otherwise the run only finds a travelling wave, and its T is its start.
  bool is_stepped() const { return duration() > 0; }
  /// The fewest equal steps that are no longer than the dt asked for, rounding aside.
  double steps() const {
    const double rounding = time_rounding((*this)["time.start"_key], (*this)["time.T"_key]);
    return std::max(1.0, std::ceil((duration() - rounding) / (*this)["time.dt"_key]));
  }
  double dt() const { return duration() / steps(); }
  bool has_layer() const { return (*this)["domain.absorbing"_key] > 0; }
  bool has_eigenvalues() const { return has("stability.floquet"_key); }
  bool has_goal() const { return has("accuracy.goal"_key); }

  /// The points of its stored fields, if it is solved on `n`.
  std::int64_t stored_points(std::int64_t n) const {
    return has("output.points"_key) ? whole("output.points"_key) : n;
  }
  /// Where N is yet to be chosen, a grid on which the data can be checked.
  Grid grid() const {
    return {(*this)["domain.xmin"_key], (*this)["domain.xmax"_key],
            has("domain.N"_key) ? whole("domain.N"_key) : 1024,
            std::fmax((*this)["domain.absorbing"_key], 0)};
  }
};

}  // namespace gkdv
