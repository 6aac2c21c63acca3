#pragma once

#include <functional>
#include <map>
#include <utility>

#include "model/initial_data.hpp"

namespace gkdv {

/// A solitary wave, from its formula or computed.
struct Soliton {
  std::function<double(double distance)> shape;  ///< about the nearest periodic copy of its crest
  double speed = 0;
  double height = 0;
  double wavenumber = 0;
  double cut_off = 0;        ///< its size at the ends of the period, over its height
  bool is_computed = false;  ///< then it solves the periodic problem, whatever is cut off

  /// As data, and as an exact solution, with its crest at `x0` when t = 0.
  InitialData placed_at(double x0) const;
};

/// Those of one equation on one domain. Each is found once.
class Solitons {
 public:
  Solitons(Equation equation, const Grid& grid) : equation_(std::move(equation)), grid_(grid) {}

  /// If a negative mu is all the dispersion, the waves travel left at the speed |c|. Throws
  /// InputError if there is none.
  const Soliton& of_speed(double c);
  /// Of those found so far, the one that the domain cuts off most. Null if there is none.
  const Soliton* most_cut_off() const;

 private:
  Soliton compute(double c) const;

  Equation equation_;
  Grid grid_;
  std::map<double, Soliton> found_;
};

}  // namespace gkdv
