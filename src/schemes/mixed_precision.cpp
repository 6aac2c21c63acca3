#include "schemes/mixed_precision.hpp"

#include <array>
#include <cstddef>
#include <utility>

namespace gkdv {
namespace {

template <class V>
V& at(Singles& array, std::size_t i) {
  return *reinterpret_cast<V*>(&array[i]);
}

/// f before U moves, and the changes of f and F.
template <class V>
struct Move {
  V flux, flux_change, potential_change;
};

/// Divided differences give the changes without subtracting nearly equal numbers.
template <std::size_t Degree>
struct Polynomial {
  explicit Polynomial(const float* coefficients) {
    for (std::size_t j = 1; j <= Degree; ++j) {
      flux[j] = coefficients[j];
      potential[j + 1] = coefficients[j] / static_cast<float>(j + 1);
    }
  }

  template <class V>
  Move<V> move(V& base, std::size_t /*place*/, const V& rise) const {
    const V from = base;
    const V to = base = from + rise;
    const auto [value, slope] = divide(flux, from, to);
    return {value, rise * slope, rise * divide(potential, from, to)[1]};
  }

  /// p(from), and (p(to) - p(from)) / (to - from).
  template <class V, std::size_t Terms>
  static std::array<V, 2> divide(const std::array<float, Terms>& p, const V& from, const V& to) {
    V value = p[Terms - 1] + V{}, slope = value;
    simd::unrolled<Terms - 2>([&](auto j) {
      value = value * from + p[Terms - 2 - j];
      slope = slope * to + value;
    });
    return {value * from, slope};
  }

  std::array<float, Degree + 1> flux{};
  std::array<float, Degree + 2> potential{};
};

struct Tangents {
  template <class V>
  Move<V> move(V& base, std::size_t place, const V& rise) const {
    const V flux = base;
    const V change = rise * *reinterpret_cast<const V*>(derivatives + place);
    base = flux + change;
    return {flux, change, rise * (flux + 0.5F * change)};
  }

  const float* derivatives;
};

template <class V, std::size_t S>
V weigh(const std::array<float, S>& row, const std::array<V, S>& values) {
  V sum = row[0] * values[0];
  simd::unrolled<S - 1>([&](auto j) { sum += row[j + 1] * values[j + 1]; });
  return sum;
}

}  // namespace

template <std::size_t S>
MixedPrecisionIteration<S>::MixedPrecisionIteration(const Model& model,
                                                    StageCorrection<S>& correction, bool sav)
    : model_(model),
      correction_(correction),
      sav_(sav),
      uses_tangents_(!model.flux().is_polynomial()),
      bases_(S * model.points()),
      derivatives_(uses_tangents_ ? S * model.points() : 0),
      slopes_(sav ? S * model.points() : 0),
      flux_changes_(S * model.points()) {
  for (Singles& part : parts_) part = Singles(model.points());
  const GaussTableau& tableau = gauss_tableau(S);
  for (std::size_t j = 0; j < S; ++j) {
    for (std::size_t m = 0; m < S; ++m) {
      double rise = 0;
      for (std::size_t l = 0; l < S; ++l) rise += tableau.a[j][l] * tableau.from_eigenbasis[l][m];
      to_stages_[j][m] = static_cast<float>(rise);
      to_slopes_[j][m] = static_cast<float>(tableau.from_eigenbasis[j][m]);
      to_eigenbasis_[j][m] = static_cast<float>(tableau.to_eigenbasis[j][m]);
    }
  }
}

template <std::size_t S>
void MixedPrecisionIteration<S>::set_height(double height) {
  per_height_ = 1 / height;
  per_slope_ = dt_ / height;
  per_flux_ = per_speed_ / height;
  double unit = per_speed_;
  const auto& coefficients = model_.flux().coefficients();
  for (std::size_t j = 1; j < coefficients.size(); ++j, unit *= height)
    coefficients_.at(j) = static_cast<float>(coefficients[j] * unit);
}

template <std::size_t S>
void MixedPrecisionIteration<S>::iterate(const Scalars& old_ratios, const Scalars& ratios,
                                         Sweep<S>& swept) {
  correction_.solve_in_singles(parts_);
  const auto sweep_with = [&](const auto& flux) {
    const Sweep<S> before = std::exchange(
        swept, simd::total_over<2 * S + 1>(model_.points(), [&](std::size_t from, std::size_t to) {
          return sav_ ? sweep<true>(flux, old_ratios, ratios, from, to)
                      : sweep<false>(flux, old_ratios, ratios, from, to);
        }));
    for (std::size_t j = 0; j < 2 * S; ++j) swept.sums[j] += before.sums[j];
  };
  if (uses_tangents_) return sweep_with(Tangents{derivatives_.data()});
  if (model_.flux().degree() <= 2) return sweep_with(Polynomial<2>(coefficients_.data()));
  if (model_.flux().degree() <= 3) return sweep_with(Polynomial<3>(coefficients_.data()));
  sweep_with(Polynomial<kMostDegree>(coefficients_.data()));
}

template <std::size_t S>
template <bool Sav, class Local>
Sweep<S> MixedPrecisionIteration<S>::sweep(const Local& local, const Scalars& old_ratios,
                                           const Scalars& ratios, std::size_t from,
                                           std::size_t to) {
  Sweep<S> swept;
  simd::run_singles([&]<class, class V>() {
    const Local flux = local;
    const auto to_stages = to_stages_, to_slopes = to_slopes_, to_eigenbasis = to_eigenbasis_;
    std::array<float, S> ratio, ratio_change;
    for (std::size_t j = 0; j < S; ++j) {
      ratio[j] = static_cast<float>(ratios[j]);
      ratio_change[j] = static_cast<float>(ratios[j] - old_ratios[j]);
    }
    const auto speed = static_cast<float>(speed_);
    std::array<V, S> potential{}, work{};
    V squares{};
    simd::Largest<V> change;
    for (std::size_t i = from, end = to; i < end; i += simd::kWidth<V>) {
      std::array<V, S> mixed, flux_change;
      simd::unrolled<S>([&](auto j) { mixed[j] = at<V>(parts_[j], i); });
      simd::unrolled<S>([&](auto j) {
        const std::size_t here = place(i, j);
        const V slope_change = weigh(to_slopes[j], mixed);
        // K is a polynomial in time, and changes most at the ends of the step.
        if (j * (S - 1 - j) == 0) change.add(slope_change);
        const V rise = weigh(to_stages[j], mixed);
        const Move<V> move = flux.move(at<V>(bases_, here), here, rise);
        flux_change[j] = move.flux_change;
        if constexpr (Sav) {
          flux_change[j] = ratio[j] * move.flux_change + ratio_change[j] * move.flux;
          potential[j] += move.potential_change;
          work[j] +=
              move.flux * slope_change + move.flux_change * (at<V>(slopes_, here) += slope_change);
        }
        flux_change[j] -= speed * rise;
        at<V>(flux_changes_, here) += flux_change[j];
      });
      simd::unrolled<S>([&](auto j) {
        const V part = at<V>(parts_[j], i) = weigh(to_eigenbasis[j], flux_change);
        squares += part * part;
      });
    }
    for (std::size_t j = 0; Sav && j < S; ++j) {
      swept.sums[j] = simd::sum(potential[j]) / per_flux_ / per_height_;
      swept.sums[S + j] = simd::sum(work[j]) / per_flux_ / per_slope_;
    }
    swept.sums.back() = simd::sum(squares) / per_flux_ / per_flux_;
    swept.largest = change.value() / per_slope_;
  });
  return swept;
}

template <std::size_t S>
void MixedPrecisionIteration<S>::hand_over(std::array<Field, S>& fluxes, bool goes_on) {
  simd::for_each(model_.points(), [&, unit = 1 / per_flux_]<class V>(std::size_t i) {
    std::array<V, S> change;
    simd::unrolled<S>([&](auto j) {
      const float* singles = &flux_changes_[place(i, j)];
      // GCC would convert a vector in halves.
      change[j] = [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
        return unit * V{singles[Lane]...};
      }
      (std::make_index_sequence<simd::kWidth<V>>());
      at<simd::Narrow<V>>(flux_changes_, place(i, j)) = simd::Narrow<V>{};
      simd::store(fluxes[j], i, simd::load<V>(fluxes[j], i) + change[j]);
    });
    if (goes_on) correction_.add_flux_change(i, change);
  });
}

template class MixedPrecisionIteration<1>;
template class MixedPrecisionIteration<2>;
template class MixedPrecisionIteration<3>;
template class MixedPrecisionIteration<4>;
template class MixedPrecisionIteration<5>;
template class MixedPrecisionIteration<6>;
template class MixedPrecisionIteration<7>;
template class MixedPrecisionIteration<8>;

}  // namespace gkdv
