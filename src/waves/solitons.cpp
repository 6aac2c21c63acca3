#include "waves/solitons.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <tuple>

#include "gkdv/error.hpp"
#include "model/solution.hpp"
#include "waves/solitary_wave.hpp"
#include "waves/waves.hpp"

namespace gkdv {
namespace {

/// On the real line a wave is computed on so many domains. The copies of an algebraic tail then do
/// far less than cutting it off does, which a goal measures.
constexpr double kPeriodsOfLine = 8;

}  // namespace

InitialData Soliton::placed_at(double x0, const Grid& grid) const {
  InitialData data;
  const double period = period_of(grid);
  data.formula = data.exact = [x0, period, shape = shape, speed = speed](double x, double t) {
    const double distance = x - x0 - speed * t;
    return shape(distance - nearest_shift(distance, period));
  };
  data.orbit.fill = [wave = data.formula](const Grid& on, double /*phase*/, std::span<double> u) {
    for (std::size_t i = 0; i < u.size(); ++i) u[i] = wave(on.x(static_cast<std::int64_t>(i)), 0);
  };
  data.speed = speed;
  data.wavenumber = wavenumber;
  data.cut_off = is_periodic ? 0 : cut_off;
  return data;
}

InitialData placed_at(const std::shared_ptr<const TravellingWave>& wave, double x0,
                      const Grid& grid) {
  const auto shape = [wave](double distance) { return (*wave)(distance); };
  return Soliton{shape, wave->speed(), wave->peak(), wave->wavenumber()}.placed_at(x0, grid);
}

const Soliton& Solitons::of_speed(double c, double x) {
  if (!std::isfinite(c)) throw InputError("the speed of a soliton is not finite; mend it");
  return find(Given::speed, c, x);
}

const Soliton& Solitons::of_height(double height, double x) {
  return find(Given::height, height, x);
}

const Soliton& Solitons::find(Given given, double value, double x) {
  const std::tuple key(given, value, flux_at_ ? x : 0);
  if (const auto known = found_.find(key); known != found_.end()) return known->second;
  if (flux_at_) equation_.flux = flux_at_(x);
  if (!has_soliton_formula(equation_)) return found_[key] = compute(given, value);
  return found_[key] = soliton(equation_, grid_,
                               given == Given::speed ? value : soliton_speed(equation_, value));
}

Soliton Solitons::compute(Given given, double value) const {
  double period = grid_.length();
  const bool is_reversed = given == Given::speed && equation_.has_kdv_dispersion() &&
                           equation_.dispersion < 0 && value > 0 &&
                           !lies_beyond_linear_waves(equation_, period, value);
  const auto on_period = [&](double length) {
    return std::make_shared<const TravellingWave>(
        given == Given::speed
            ? solitary_wave_of_speed(equation_, length, is_reversed ? -value : value)
            : solitary_wave_of_height(equation_, length, value));
  };
  auto wave = on_period(period);
  const bool is_periodic = grid_.margin == 0;
  if (!is_periodic && wave->cut_off() > kLeastWave) wave = on_period(period *= kPeriodsOfLine);
  // A periodic wave goes on at the value of its ends, so that it has no step there.
  const double beyond = is_periodic ? (*wave)(period / 2) : 0;
  return {
      [=](double distance) { return std::abs(distance) > period / 2 ? beyond : (*wave)(distance); },
      wave->speed(),
      wave->peak(),
      wave->wavenumber(),
      is_periodic ? wave->cut_off() : std::abs((*wave)(grid_.length() / 2) / wave->peak()),
      is_periodic};
}

const Soliton* Solitons::most_cut_off() const {
  const auto worst =
      std::ranges::max_element(found_, {}, [](const auto& one) { return one.second.cut_off; });
  return worst != found_.end() ? &worst->second : nullptr;
}

}  // namespace gkdv
