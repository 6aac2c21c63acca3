#pragma once

#include <functional>
#include <map>
#include <memory>
#include <tuple>
#include <utility>

#include "waves/initial_data.hpp"
#include "waves/travelling_wave.hpp"

namespace gkdv {

/// A solitary wave, from its formula or computed.
struct Soliton {
  std::function<double(double distance)> shape;  ///< of one wave, without periodic copies
  double speed = 0;
  double height = 0;
  double wavenumber = 0;
  double cut_off = 0;        ///< its size at the ends of the period, over its height
  bool is_periodic = false;  ///< it solves the periodic problem, whatever is cut off

  /// As data on this domain, and as an exact solution, with its crest at `x0` when t = 0.
  InitialData placed_at(double x0, const Grid& grid) const;
};

/// A periodic wave as data on a domain of whole periods, with a crest at `x0` when t = 0.
InitialData placed_at(const std::shared_ptr<const TravellingWave>& wave, double x0,
                      const Grid& grid);

/// Those of one equation on one domain. Each is found once.
class Solitons {
 public:
  using FluxAt = std::function<Flux(double x)>;

  /// The equation is that of the time `start`. `flux_at` is given if its flux depends on x.
  Solitons(Equation equation, FluxAt flux_at, const Grid& grid, double start)
      : equation_(std::move(equation)), flux_at_(std::move(flux_at)), grid_(grid), start_(start) {}

  const Grid& grid() const { return grid_; }
  double start() const { return start_; }
  bool depend_on_place() const { return static_cast<bool>(flux_at_); }

  /// The one whose crest is at `x`. If a negative mu is all the dispersion, the waves travel left
  /// at the speed |c|. Throws InputError if there is none.
  const Soliton& of_speed(double c, double x);
  /// The same by its crest minus its trough.
  const Soliton& of_height(double height, double x);
  /// Of those found so far, the one that the domain cuts off most. Null if there is none.
  const Soliton* most_cut_off() const;

 private:
  enum class Given { speed, height };

  const Soliton& find(Given given, double value, double x);
  Soliton compute(Given given, double value) const;

  Equation equation_;
  FluxAt flux_at_;
  Grid grid_;
  double start_;
  std::map<std::tuple<Given, double, double>, Soliton>
      found_;  ///< by that, its value and the place
};

}  // namespace gkdv
