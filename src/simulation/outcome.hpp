#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "simulation/diagnostics.hpp"

namespace gkdv {

/// One cell of an ended run's row.
struct Cell {
  std::string name;
  std::string description;
  double value = kNoValue;
};

/// The cells that only the search for a goal fills. A setting's column cannot be written while
/// ranks compute, so what is chosen is committed in these, and copied from here.
inline constexpr std::array<std::array<const char*, 2>, 7> kSearchCells{{
    {"error_estimate", "estimate of the largest error at any snapshot, from other solves"},
    {"goal_held_until", "the last checked time up to which the goal held"},
    {"trials", "solves in the search for the goal"},
    {"chosen_N", "N, if it was chosen"},
    {"chosen_dt", "dt, if it was chosen"},
    {"chosen_stages", "stages of the plain Gauss scheme that was chosen, or 0 for metdrk4"},
    {"chosen_tolerance", "the iteration's tolerance, if it was chosen"},
}};

/// The points of a grid that this rank holds.
struct Patch {
  Grid grid;
  std::int64_t first = 0;
  std::size_t points = 0;

  static Patch of(const Model& model) {
    return {model.grid(), model.transform().layout().first_point, model.points()};
  }

  std::vector<double> x() const {
    std::vector<double> places(points);
    for (std::size_t i = 0; i < points; ++i)
      places[i] = grid.x(first + static_cast<std::int64_t>(i));
    return places;
  }
};

/// All that an ended run leaves, beside its snapshots.
struct Outcome {
  Status status = Status::pending;
  std::string warnings;
  std::vector<Cell> cells;
  std::vector<double> series;  ///< one after another; samples that were not taken are NaN
  std::int64_t snapshots = 0;  ///< how many were taken
  Patch patch;
  std::vector<double> u;      ///< at the time reached
  std::vector<double> exact;  ///< there too; empty if none is known

  double& operator[](std::string_view name) {
    return std::ranges::find(cells, name, &Cell::name)->value;
  }
  double operator[](std::string_view name) const {
    return std::ranges::find(cells, name, &Cell::name)->value;
  }
};

/// One series out of all that stand one after another.
template <class Values>
auto series_of(Values& all, std::size_t index) {
  const std::size_t samples = all.size() / kSeriesCount;
  return std::span(all.data() + index * samples, samples);
}

}  // namespace gkdv
