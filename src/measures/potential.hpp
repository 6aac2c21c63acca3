#pragma once

// The potential q of a scattering problem, on the real line.
//
// It is known on a window: the interior, or else one period, which is cut where the field is
// calmest. Beyond that it is taken to be 0. In each cell of the window it is a Taylor series, with
// which the eigenvalue problems are solved to round-off.

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>

#include "measures/fourier_series.hpp"
#include "measures/integrable.hpp"

namespace gkdv {

/// A number of the scattering data, and by how much the field beyond the window may change it.
struct Doubted {
  double value = kNoValue;
  double doubt = 0;
};

/// A wave below this part of the field's height is at the edge of the continuous spectrum. A
/// solve's error can make such a one out of a pure soliton.
inline constexpr double kLeastHeightOfKdv = 1e-6;
/// The same for mKdV, whose heights are linear in the eigenvalues.
inline constexpr double kLeastHeightOfMkdv = 1e-3;

/// With so many terms of a series, the grid's shortest wave errs by 1e-10 of its own height.
inline constexpr std::size_t kTermsOfCell = 16;
/// A solution is rescaled beyond this size, long before it would overflow.
inline constexpr double kLargestSolution = 0x1p200;
/// Between the points, q may be so many times as high as at any.
inline constexpr double kPeakBetweenPoints = 1.2;

/// It allocates when a field needs cells of a size that none before has.
class Potential {
 public:
  Potential(const Grid& grid, const Integrable& form) : grid_(grid), finer_(grid), form_(form) {}

  /// False if the field is not finite or far too high for its grid, or if mKdV has left its level.
  bool take(FourierSeries& series);

  const Integrable& form() const { return form_; }
  std::size_t cells() const { return cells_; }
  /// Half the width of a cell.
  double radius() const { return finer_.spacing() / 2; }
  double length() const { return static_cast<double>(cells_) * finer_.spacing(); }
  /// The largest |q|.
  double peak() const { return peak_; }
  /// That of q, where the level had to be read from the field.
  double doubt_of_level() const { return doubt_of_level_; }
  /// What is taken to lie beyond an end: a field like that near it.
  struct Beyond {
    double height = 0;
    double area = 0;  ///< the largest integral of q over a part of it
  };
  const std::array<Beyond, 2>& beyond() const { return beyond_; }
  /// The coefficient of s^order in each cell, where s runs from -1 to 1.
  const Field& term(std::size_t order) const { return terms_.at(order); }

 private:
  /// The series on a grid, whose points are the middles of cells.
  struct Cells {
    explicit Cells(std::int64_t points);

    std::shared_ptr<Transform> transform;
    Spectrum work;
    Field values;
  };

  /// One term in all cells of `finer_`.
  std::span<const double> sample(FourierSeries& series, std::size_t order);
  bool follow_level(std::span<const double> q, double highest);
  std::size_t calmest_cell(std::span<const double> q);
  void find_window(std::span<const double> q);
  Beyond field_like(std::size_t first, std::size_t count) const;

  Grid grid_, finer_;
  Integrable form_;
  std::map<std::int64_t, Cells> by_points_;
  std::array<Field, kTermsOfCell> terms_;
  std::size_t first_ = 0, cells_ = 0;
  double level_ = 0, doubt_of_level_ = 0;
  double peak_ = 0;
  std::array<Beyond, 2> beyond_;
};

}  // namespace gkdv
