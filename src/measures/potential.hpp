#pragma once

// The potential q of a scattering problem, on the real line.
//
// It is known on a window: the interior, or else one period, which is cut where the field is
// calmest. Beyond that it is taken to be 0. In each cell of the window it is a Taylor series, with
// which the eigenvalue problems are solved to round-off.

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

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
/// For one root. Bisection alone would take a quarter of them.
inline constexpr std::uintmax_t kMostPasses = 200;

/// It allocates in its constructor, and when a field needs finer cells than any before.
class Potential {
 public:
  Potential(const Grid& grid, const Integrable& form);

  /// False if the field is not finite, or far too high for its grid.
  bool take(FourierSeries& series);

  const Integrable& form() const { return form_; }
  std::size_t cells() const { return cells_; }
  /// Half the width of a cell.
  double radius() const { return finer_.spacing() / 2; }
  double length() const { return static_cast<double>(cells_) * finer_.spacing(); }
  /// The largest |q|.
  double peak() const { return peak_; }
  /// What is taken to lie beyond an end: a field like that near it.
  struct Beyond {
    double height = 0;
    double area = 0;  ///< the largest integral of q over a part of it
  };
  const std::array<Beyond, 2>& beyond() const { return beyond_; }
  /// The coefficient of s^order in each cell, where s runs from -1 to 1.
  const Field& term(std::size_t order) const { return terms_.at(order); }

 private:
  void lay_cells(std::int64_t points);
  void sample(FourierSeries& series, std::size_t order);
  std::size_t calmest_cell();
  void find_window();
  Beyond like(std::size_t first, std::size_t count) const;

  Grid grid_, finer_;
  Integrable form_;
  std::shared_ptr<Transform> transform_;
  Spectrum work_;
  Field values_;
  std::array<Field, kTermsOfCell> terms_;
  std::size_t first_ = 0, cells_ = 0;
  double peak_ = 0;
  std::array<Beyond, 2> beyond_;
};

}  // namespace gkdv
