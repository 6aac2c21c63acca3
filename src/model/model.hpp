#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "model/equation.hpp"
#include "spectral/grid.hpp"
#include "spectral/transform.hpp"

namespace gkdv {

/// The equation on a grid. With g = forward(f(u)), each Fourier coefficient c of u obeys
///
///     c' = rate c - i advection g + s,      rate = i frequency - damping.
class Model {
 public:
  Model(Equation equation, const Grid& grid, std::shared_ptr<Transform> transform, bool dealias);

  /// From now on every field is u - `background`, so that no digits go into a large constant.
  void set_background(double background, double height) {
    background_ = background;
    equation_.flux = equation_.flux.about(background, height);
  }
  double background() const { return background_; }

  const Flux& flux() const { return equation_.flux; }
  const Equation& equation() const { return equation_; }
  const Grid& grid() const { return grid_; }
  Transform& transform() const { return *transform_; }

  std::size_t points() const { return transform_->layout().points; }
  std::size_t modes() const { return transform_->layout().modes.size(); }
  double x(std::size_t i) const {
    return grid_.x(transform_->layout().first_point + static_cast<std::int64_t>(i));
  }
  double inverse_n() const { return 1 / static_cast<double>(grid_.n); }
  /// Dealiasing keeps all modes above this one at zero.
  std::int64_t highest_mode() const { return highest_mode_; }

  /// -k c(k), which is mu k^3 for KdV.
  double frequency_of(std::int64_t mode) const;
  /// With all waves carried along at `speed`.
  std::complex<double> rate_of(std::int64_t mode, double speed = 0) const;
  /// k / N, the symbol of D1 over i, with the factor that a forward transform leaves out.
  double advection_of(std::int64_t mode) const;

  const Field& frequency() const { return frequency_; }
  const Field& damping() const { return damping_; }
  std::complex<double> rate(std::size_t i) const { return {-damping_[i], frequency_[i]}; }
  template <class V>
  simd::Complex<V> rates(std::size_t i) const {
    return {-simd::load<V>(damping_, i), simd::load<V>(frequency_, i)};
  }
  const Field& advection() const { return advection_; }
  /// -c(k), which is mu k^2 for KdV.
  const Field& stiffness() const { return stiffness_; }
  /// The mode numbers, without their signs.
  const Field& mode_sizes() const { return mode_sizes_; }
  /// Parseval: (a, b) is the sum of weight Re(conj(a) b) over the modes.
  const Field& weight() const { return weight_; }

  /// `spectrum` = forward(f(u)). `work` may be `u` itself.
  void transform_flux(const Field& u, Field& work, Spectrum& spectrum) const;
  /// The same for the u whose coefficients `spectrum` holds.
  void transform_flux(Spectrum& spectrum, Field& work) const;

 private:
  double first_derivative(std::int64_t mode) const;

  Equation equation_;
  Grid grid_;
  std::shared_ptr<Transform> transform_;
  std::int64_t highest_mode_;
  double background_ = 0;
  Field frequency_, damping_, advection_, stiffness_, weight_, mode_sizes_;
};

}  // namespace gkdv
