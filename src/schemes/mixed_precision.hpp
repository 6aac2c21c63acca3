#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "schemes/stage_correction.hpp"

namespace gkdv {

/// What one pass over the points finds: the sums of F(U_i), of f(U_i) K_i and of the squared change
/// of g, and the largest change of K.
template <std::size_t S>
using Sweep = simd::Totals<2 * S + 1>;

/// The iteration of a Gauss step in single precision, at about a third of the cost.
///
/// It works on changes alone, so its error is a small part of the change that it starts from. A
/// polynomial flux gives the same iterates as in double precision. Any other is replaced by its
/// tangent at each point, as in Newton's method.
template <std::size_t S>
class MixedPrecisionIteration {
 public:
  using Scalars = std::array<double, S>;

  static bool suits(const Flux& flux, const StageCorrection<S>& correction) {
    return correction.has_single_filters() && flux.degree() <= static_cast<int>(kMostDegree);
  }

  MixedPrecisionIteration(const Model& model, StageCorrection<S>& correction, bool sav);

  /// After the correction has been factorised for the same values.
  void rescale(double dt, double speed) {
    dt_ = dt;
    per_speed_ = dt * correction_.gain();
    speed_ = speed * per_speed_;
  }

  bool uses_tangents() const { return uses_tangents_; }

  /// The part of a change that may be wrong. The more of f' the speed cancels, the larger it is.
  double error() const { return kSingleFilterError * std::max(1.0, std::abs(speed_)); }

  /// Starts a step with waves of this height. All numbers are then kept in units of it.
  void set_height(double height);

  /// Takes the values at some points from a sweep in double precision. `derivatives` are those of
  /// f, and matter only with tangents. `mixed` is the change of g in the eigenbasis.
  template <class V>
  void take(std::size_t i, const std::array<V, S>& stages, const std::array<V, S>& slopes,
            const std::array<V, S>& fluxes, const std::array<V, S>& derivatives,
            const std::array<V, S>& mixed) {
    const auto put = [](float* to, const V& value) {
      *reinterpret_cast<simd::Narrow<V>*>(to) = __builtin_convertvector(value, simd::Narrow<V>);
    };
    simd::unrolled<S>([&](auto j) {
      const std::size_t at = place(i, j);
      put(&parts_[j][i], per_flux_ * mixed[j]);
      put(&bases_[at], uses_tangents_ ? per_flux_ * fluxes[j] : per_height_ * stages[j]);
      if (uses_tangents_) put(&derivatives_[at], per_speed_ * derivatives[j]);
      if (sav_) put(&slopes_[at], per_slope_ * slopes[j]);
    });
  }

  /// One iteration, in which V / R goes from `old_ratios` to `ratios`. It brings `swept` up to
  /// date.
  void iterate(const Scalars& old_ratios, const Scalars& ratios, Sweep<S>& swept);

  /// Adds the iterations' change of g to `fluxes`, and to the correction's if more is to follow.
  void hand_over(std::array<Field, S>& fluxes, bool goes_on);

  /// Drops what has not been handed over.
  void discard() { flux_changes_.zero(); }

 private:
  static constexpr std::size_t kMostDegree = 6;

  /// So many points, which fill the widest vector, have their stages together.
  static constexpr std::size_t kBlock = 16;

  static std::size_t place(std::size_t i, std::size_t stage) {
    return (i / kBlock * S + stage) * kBlock + i % kBlock;
  }

  /// Gives the changes of the sums of F and f K.
  template <bool Sav, class Local>
  Sweep<S> sweep(const Local& local, const Scalars& old_ratios, const Scalars& ratios,
                 std::size_t from, std::size_t to);

  const Model& model_;
  StageCorrection<S>& correction_;
  double dt_ = 0;
  bool sav_, uses_tangents_;
  double per_height_ = 0, per_flux_ = 0, per_slope_ = 0, per_speed_ = 0;
  double speed_ = 0;
  std::array<float, kMostDegree + 1> coefficients_{};
  std::array<std::array<float, S>, S> to_eigenbasis_{}, to_slopes_{}, to_stages_{};
  std::array<Singles, S + S % 2> parts_;
  Singles bases_;  ///< U, or with tangents f(U)
  Singles derivatives_, slopes_, flux_changes_;
};

}  // namespace gkdv
