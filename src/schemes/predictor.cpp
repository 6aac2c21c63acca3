#include "schemes/predictor.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace gkdv {
namespace {

using simd::Complex;

/// The recurrence is fitted to this many past steps, at all stages.
constexpr std::size_t kFittedSteps = 2;

/// A longer recurrence needs more stages to fit it to, and pays only where iterations cost more.
constexpr std::size_t terms_for(std::size_t stages) { return stages < 3 ? 2 : 3; }

/// Normal equations of a least-squares fit, one problem in each vector lane.
template <class V, std::size_t Terms>
class Fit {
 public:
  using Row = std::array<Complex<V>, Terms>;

  /// Asks that values[0] be the sum of coefficient[j] values[1 + j].
  void add(const Complex<V>* values) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Terms; ++i) {
      diagonal_[i] += dot(values[1 + i], values[1 + i]);
      right_[i] += conj(values[1 + i]) * values[0];
#pragma GCC unroll 8
      for (std::size_t j = i + 1; j < Terms; ++j)
        upper_[i][j] += conj(values[1 + i]) * values[1 + j];
    }
  }

  /// Gaussian elimination. The ridge keeps it sound where fewer terms would do, as for a soliton.
  Row solve() {
    V ridge{};
    for (const V& entry : diagonal_) ridge += entry;
    ridge = 1e-13 * ridge + 1e-280;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Terms; ++i) {
      diagonal_[i] = 1.0 / (diagonal_[i] + ridge);
#pragma GCC unroll 8
      for (std::size_t j = i + 1; j < Terms; ++j) {
        const Complex<V> factor = diagonal_[i] * conj(upper_[i][j]);
        diagonal_[j] -= (factor * upper_[i][j]).re;
        right_[j] -= factor * right_[i];
#pragma GCC unroll 8
        for (std::size_t k = j + 1; k < Terms; ++k) upper_[j][k] -= factor * upper_[i][k];
      }
    }
#pragma GCC unroll 8
    for (std::size_t left = Terms; left > 0; --left) {
      const std::size_t i = left - 1;
#pragma GCC unroll 8
      for (std::size_t j = i + 1; j < Terms; ++j) right_[i] -= upper_[i][j] * right_[j];
      right_[i] = diagonal_[i] * right_[i];
    }
    return right_;
  }

 private:
  std::array<V, Terms> diagonal_{};
  std::array<Row, Terms> upper_{};
  Row right_{};
};

}  // namespace

Predictor::Predictor(const Model& model, std::size_t stages, bool remembers)
    : model_(model), history_(remembers ? terms_for(stages) + kFittedSteps : 1) {
  for (auto& step : history_) step = make_arrays<Spectrum>(stages, model.modes());
}

void Predictor::guess(const Field& u, Field& work) {
  const std::span<Spectrum> spectra = current();
  if (ready()) return terms_for(spectra.size()) == 2 ? extrapolate<2>() : extrapolate<3>();
  model_.transform_flux(u, work, spectra[0]);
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
      std::array<Complex<V>, Terms + kFittedSteps> past;
#pragma GCC unroll 8
      for (std::size_t age = 0; age < past.size(); ++age)
        past[age] = simd::shuffled::load<V>(history_[age][stage], i);
#pragma GCC unroll 8
      for (std::size_t age = 0; age < kFittedSteps; ++age) fit.add(&past[age]);
    }
    const auto coefficients = fit.solve();
    for (std::size_t stage = 0; stage < stages; ++stage) {
      Complex<V> next;
#pragma GCC unroll 8
      for (std::size_t age = 0; age < Terms; ++age)
        next += coefficients[age] * simd::shuffled::load<V>(history_[age][stage], i);
      simd::shuffled::save(history_.back()[stage], i, next);
    }
  });
}

}  // namespace gkdv
