#include "schemes/predictor.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

namespace gkdv {
namespace {

using simd::Complex;
using simd::unrolled;

/// A longer recurrence needs more stages to fit it to, and pays only where iterations cost more.
constexpr std::size_t terms_for(std::size_t stages) { return stages < 3 ? 2 : 3; }

/// Numbers that each mode keeps from one fit to the next.
constexpr std::size_t kept_for(std::size_t terms) { return (terms + 1) * (terms + 1); }

/// The normal equations of a least-squares fit to the last two steps, one mode in each vector lane.
///
/// With x_n the flux of step n, they consist of the sums C_n(d) of conj(x_(n-d)) x_n over the
/// stages. All but those of the newest step are known from earlier fits.
template <class V, std::size_t Terms>
class Fit {
 public:
  using Row = std::array<Complex<V>, Terms>;

  /// One stage's fluxes, newest first.
  void add(const std::array<Complex<V>, Terms + 1>& past) {
    power_ += dot(past[0], past[0]);
    unrolled<Terms>(
        [&](auto d) { right_[d] = plus_product(right_[d], conj(past[d + 1]), past[0]); });
  }

  /// Adds the step before from `kept`, and moves all that is kept on by one step.
  void complete(V* kept) {
    const auto renew = [&](V& value) { value = std::exchange(*kept++, value); };
    V power = power_;
    Row lagged = right_;
    renew(power);
    power += power_;
    unrolled<Terms>([&](auto d) {
      renew(lagged[d].re);
      renew(lagged[d].im);
      lagged[d] = right_[d] += lagged[d];
    });
    unrolled<Terms>([&](auto i) {
      renew(power);
      diagonal_[i] = power;
      unrolled<Terms - 1 - i>([&](auto d) {
        renew(lagged[d].re);
        renew(lagged[d].im);
        upper_[i][i + 1 + d] = conj(lagged[d]);
      });
    });
  }

  /// Gaussian elimination. The ridge keeps it sound where fewer terms would do, as for a soliton.
  Row solve() {
    V ridge{};
    unrolled<Terms>([&](auto i) { ridge += diagonal_[i]; });
    ridge = 1e-13 * ridge + 1e-280;
    unrolled<Terms>([&](auto i) {
      diagonal_[i] = 1.0 / (diagonal_[i] + ridge);
      after(i, [&](auto j) {
        const Complex<V> factor = diagonal_[i] * conj(upper_[i][j]);
        diagonal_[j] -= (factor * upper_[i][j]).re;
        right_[j] = less_product(right_[j], factor, right_[i]);
        after(j, [&](auto k) { upper_[j][k] = less_product(upper_[j][k], factor, upper_[i][k]); });
      });
    });
    unrolled<Terms>([&](auto back) {
      constexpr std::integral_constant<std::size_t, Terms - 1 - back> i;
      after(i, [&](auto j) { right_[i] = less_product(right_[i], upper_[i][j], right_[j]); });
      right_[i] = diagonal_[i] * right_[i];
    });
    return right_;
  }

 private:
  /// Calls `body` with each later index. As constants, they let the matrix live in registers.
  template <std::size_t I, class Body>
  static void after(std::integral_constant<std::size_t, I> /*index*/, const Body& body) {
    unrolled<Terms - 1 - I>(
        [&](auto d) { body(std::integral_constant<std::size_t, I + 1 + d>()); });
  }

  V power_{};
  std::array<V, Terms> diagonal_{};
  std::array<Row, Terms> upper_{};
  Row right_{};
};

}  // namespace

Predictor::Predictor(const Model& model, std::size_t stages, bool remembers)
    : model_(model),
      history_(remembers ? terms_for(stages) + 1 : 1),
      kept_(remembers ? kept_for(terms_for(stages)) * padded(model.modes()) : 0) {
  for (auto& step : history_) step = make_arrays<Spectrum>(stages, model.modes());
}

void Predictor::guess(const Field& u, Field& work, double speed) {
  const std::span<Spectrum> spectra = current();
  if (history_.size() > 1 && known_ > 0)
    terms_for(spectra.size()) == 2 ? extrapolate<2>() : extrapolate<3>();
  if (ready()) return;
  model_.fill_flux(u, work);
  for (std::size_t i = 0; speed != 0 && i < u.size(); ++i) work[i] -= speed * u[i];
  model_.transform().forward(work, spectra[0]);
  for (Spectrum& later : spectra.subspan(1)) later.assign(spectra[0]);
}

void Predictor::accept() {
  std::rotate(history_.begin(), history_.end() - 1, history_.end());
  ++known_;
}

template <std::size_t Terms>
void Predictor::extrapolate() {
  const std::size_t stages = current().size();
  simd::for_each(model_.modes(), [&]<class V>(std::size_t i) {
    Fit<V, Terms> fit;
    for (std::size_t stage = 0; stage < stages; ++stage) {
      std::array<Complex<V>, Terms + 1> past;
      unrolled<Terms + 1>(
          [&](auto age) { past[age] = simd::shuffled::load<V>(history_[age][stage], i); });
      fit.add(past);
    }
    fit.complete(reinterpret_cast<V*>(&kept_[i * kept_for(Terms)]));
    const auto coefficients = fit.solve();
    for (std::size_t stage = 0; stage < stages; ++stage) {
      const auto past = [&](std::size_t age) {
        return simd::shuffled::load<V>(history_[age][stage], i);
      };
      Complex<V> next = coefficients[0] * past(0);
      unrolled<Terms - 1>(
          [&](auto age) { next = plus_product(next, coefficients[age + 1], past(age + 1)); });
      simd::shuffled::save(history_.back()[stage], i, next);
    }
  });
}

}  // namespace gkdv
