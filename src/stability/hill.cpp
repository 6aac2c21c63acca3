#include "stability/hill.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <numbers>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "spectral/grid.hpp"
#include "stability/dense_matrix.hpp"

namespace gkdv {
namespace {

using Complex = std::complex<double>;

/// An entry of S is a few operations on the terms of the equation.
constexpr double kRoundingOfEntry = 4 * std::numeric_limits<double>::epsilon();
/// The derivative of a flux that is no polynomial comes from its table.
constexpr double kErrorOfTableSlope = 1e-12;
/// The bound on round-off is of first order.
constexpr double kSafetyOfRounding = 2;
/// f'(Q) is read on so many times the wave's own points, which leaves a cubic of Q no aliasing.
constexpr std::int64_t kPointsOfSlopes = 4;

/// Column `first` of LAPACK's eigenvectors, with the next as its imaginary part if it has one.
std::vector<Complex> column_of(const DenseMatrix& columns, std::size_t first, bool is_complex) {
  std::vector<Complex> column(columns.size());
  for (std::size_t i = 0; i < column.size(); ++i)
    column[i] = {columns(i, first), is_complex ? columns(i, first + 1) : 0};
  return column;
}

}  // namespace

/// K and S for one exponent.
///
/// The wave's slope x0 = k Q has omega = 0, and so does a second vector that round-off would split
/// from it by the root of its size. Both are taken out exactly: every other eigenvector keeps the
/// mass, y^T x = 0 with y = m Q, and x0 may be added to it freely. So x can be given one value
/// a^T z at the two modes +-k where y is largest, and z at the others. That keeps the form K S.
class LinearisedWave::Matrices {
 public:
  Matrices(const LinearisedWave& about, double floquet, std::int64_t half_size) : about_(about) {
    const Equation& equation = about.equation_;
    spacing_ = Grid{0, about.wave_.period()}.wavenumber(1);
    // The largest entries first: the QR algorithm then keeps the digits of the small eigenvalues.
    for (std::int64_t j = half_size; j > 0; --j) {
      for (const std::int64_t number : {-j, floquet == 0 ? j : j - 1}) {
        const double k = spacing_ * (static_cast<double>(number) + floquet);
        modes_.push_back({number, k, equation.inertia_at(k), -equation.dispersion_symbol(k)});
      }
    }
    if (about.has_translation(floquet)) set_pivots_aside(floquet);
  }

  /// Its mode is that of the eigenvalue at the place `chosen`, or else of the most unstable.
  HillSpectrum spectrum(bool with_vectors, std::optional<std::size_t> chosen = {}) const {
    DenseMatrix vectors;
    const std::vector<Complex> omegas =
        eigenvalues_of(k_times_s(), with_vectors ? &vectors : nullptr);
    std::vector<std::size_t> order(omegas.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return -omegas[i].real(); });
    HillSpectrum found;
    for (const std::size_t i : order) {
      found.rates.push_back(omegas[i].imag());
      found.frequencies.push_back(0 - omegas[i].real());
    }
    if (!with_vectors) return found;

    // LAPACK has overwritten the matrix, and a copy would take its memory again.
    const DenseMatrix images = product(k_times_s(), vectors);
    for (const std::size_t i : order) {
      // Conjugates have the same bound.
      const std::size_t first = omegas[i].imag() < 0 ? i - 1 : i;
      const bool is_complex = omegas[i].imag() != 0;
      add_rounding(omegas[first], column_of(vectors, first, is_complex),
                   column_of(images, first, is_complex), found);
    }
    if (const auto worst = chosen ? chosen : most_unstable(found, found.rounding))
      found.worst_mode = whole_mode(omegas[order[*worst]], column_of(vectors, order[*worst], true));
    return found;
  }

 private:
  struct Mode {
    std::int64_t number;  ///< j
    double k, inertia, phase_speed;
    double of_wave = 0;  ///< Q's coefficient
    double share = 0;    ///< a

    double advection() const { return k / inertia; }
  };

  void set_pivots_aside(double floquet) {
    const Cosines wave = about_.coefficients_at(floquet);
    for (Mode& mode : modes_) {
      // A whole number or a half, which is rounded down.
      const auto place = static_cast<std::size_t>(std::abs(mode.k) / spacing_ + 0.25);
      mode.of_wave = place < wave.size() ? wave[place] : 0;
    }
    const auto weight = [](const Mode& mode) { return mode.inertia * mode.of_wave; };
    // -k and k stand side by side.
    const auto first = std::ranges::max_element(
        modes_, {}, [&](const Mode& one) { return std::abs(weight(one)); });
    pivots_.assign(first, first + 2);
    modes_.erase(first, first + 2);
    for (Mode& mode : modes_) mode.share = -weight(mode) / (2 * weight(pivots_[0]));
  }

  double s(const Mode& row, const Mode& column) const {
    const auto gap = static_cast<std::size_t>(std::abs(row.number - column.number));
    const double of_flux = gap < about_.slopes_.size() ? about_.slopes_[gap] : 0;
    return gap > 0 ? of_flux : row.phase_speed - about_.wave_.speed() * row.inertia + of_flux;
  }

  double s_to_pivots(const Mode& row) const {
    return pivots_.empty() ? 0 : s(row, pivots_[0]) + s(row, pivots_[1]);
  }

  DenseMatrix k_times_s() const {
    std::vector<double> to_pivots, advections;
    for (const Mode& mode : modes_) {
      to_pivots.push_back(s_to_pivots(mode));
      advections.push_back(mode.advection());
    }
    const double within = pivots_.empty() ? 0 : s_to_pivots(pivots_[0]) + s_to_pivots(pivots_[1]);
    DenseMatrix matrix(modes_.size());
    for (std::size_t l = 0; l < modes_.size(); ++l) {
      const double share = modes_[l].share;
      for (std::size_t j = 0; j < modes_.size(); ++j)
        matrix(j, l) = advections[j] * (s(modes_[j], modes_[l]) + to_pivots[j] * share +
                                        modes_[j].share * (to_pivots[l] + within * share));
    }
    return matrix;
  }

  Complex at_pivots(const std::vector<Complex>& z) const {
    Complex sum = 0;
    for (std::size_t j = 0; j < z.size(); ++j) sum += modes_[j].share * z[j];
    return sum;
  }

  /// The left eigenvector is K^-1 z. So the residual, and an error E of S, move omega by
  /// z^T (K^-1 residual + E z) / z^T K^-1 z.
  void add_rounding(Complex omega, const std::vector<Complex>& z, const std::vector<Complex>& image,
                    HillSpectrum& found) const {
    const auto error_at = [&](const Mode& mode) {
      return about_.error_of_slopes_ +
             kRoundingOfEntry *
                 (std::abs(mode.phase_speed) + std::abs(about_.wave_.speed()) * mode.inertia);
    };
    double change = pivots_.empty() ? 0 : 2 * error_at(pivots_[0]) * std::norm(at_pivots(z));
    Complex overlap = 0;
    double size = 0;
    for (std::size_t j = 0; j < z.size(); ++j) {
      const double weight = 1 / modes_[j].advection();
      change += error_at(modes_[j]) * std::norm(z[j]) +
                std::abs(weight) * std::sqrt(std::norm(z[j]) * std::norm(image[j] - omega * z[j]));
      overlap += weight * z[j] * z[j];
      size += std::abs(weight) * std::norm(z[j]);
    }
    // Two eigenvalues that all but share their vector move by a root of that, and no further.
    const std::size_t place = found.rounding.size();
    double gap = std::numeric_limits<double>::infinity();
    for (const std::size_t other : {place - 1, place + 1}) {
      if (other < found.size()) gap = std::min(gap, std::abs(found[other] - found[place]));
    }
    const double first_order = change / std::abs(overlap);
    const double bound =
        std::fmin(first_order, std::fmax(2 * std::sqrt(first_order * gap), change / size));
    found.rounding.push_back(kSafetyOfRounding * bound + kRoundingOfEntry * std::abs(omega));
    found.signatures.push_back(omega.imag() != 0 ? 0 : std::copysign(1, overlap.real()));
  }

  BlochWave whole_mode(Complex omega, std::vector<Complex> x) const {
    std::vector<Mode> all = modes_;
    if (!pivots_.empty()) {
      all.insert(all.end(), pivots_.begin(), pivots_.end());
      x.insert(x.end(), 2, at_pivots(x));
      // One of the rows that were set aside says how much of the slope the eigenvector has.
      const Mode& pivot = all.back();
      Complex image = 0;
      for (std::size_t j = 0; j < x.size(); ++j)
        image += pivot.advection() * s(pivot, all[j]) * x[j];
      const Complex of_slope = (image / omega - x.back()) / (pivot.k * pivot.of_wave);
      for (std::size_t j = 0; j < x.size(); ++j) x[j] += of_slope * all[j].k * all[j].of_wave;
    }
    const auto [lowest, highest] = std::ranges::minmax(all, {}, &Mode::number);
    const std::vector<double> zeros(static_cast<std::size_t>(highest.number - lowest.number + 1));
    BlochWave mode{lowest.k, spacing_, zeros, zeros};
    for (std::size_t j = 0; j < x.size(); ++j) {
      const auto place = static_cast<std::size_t>(all[j].number - lowest.number);
      mode.real[place] = x[j].real();
      mode.imaginary[place] = x[j].imag();
    }
    return mode;
  }

  const LinearisedWave& about_;
  double spacing_;
  std::vector<Mode> modes_, pivots_;
};

LinearisedWave::LinearisedWave(Equation equation, TravellingWave wave)
    : equation_(std::move(equation)), wave_(std::move(wave)) {
  const Field values =
      values_of(on_points(wave_.modes(), kPointsOfSlopes * points_of(wave_.modes())));
  const Flux flux = equation_.flux.centred_on(wave_.level(), wave_.peak());
  Field slopes(values.size());
  flux.fill_slopes(values, slopes);
  slopes_ = cosines_of(slopes);

  Range range;
  for (const double slope : slopes.values()) range.add(slope);
  nonlinear_rate_ = range.width() * equation_.advection_rate(wave_.wavenumber());
  const auto speed = [&](int harmonic) {
    const double k = 2 * std::numbers::pi * harmonic / wave_.period();
    return equation_.dispersion_symbol(k) / equation_.inertia_at(k);
  };
  steepness_ = range.width() / std::abs(speed(2) - speed(1));
  const double aliased = largest_size_in(std::span(slopes_).last(slopes_.size() / 4));
  error_of_slopes_ = aliased + wave_.error() * range.width() +
                     (flux.is_polynomial() ? kRoundingOfEntry : kErrorOfTableSlope) * range.peak();
}

HillSpectrum LinearisedWave::spectrum(double floquet, std::int64_t half_size,
                                      bool with_vectors) const {
  return Matrices(*this, floquet, half_size).spectrum(with_vectors);
}

BlochWave LinearisedWave::mode(double floquet, std::int64_t half_size, std::size_t place) const {
  return Matrices(*this, floquet, half_size).spectrum(true, place).worst_mode;
}

int LinearisedWave::zeros(double floquet) const {
  // A periodic wave also has its mean, which does not change.
  return !has_translation(floquet) ? 0 : wave_.is_solitary() ? 2 : 3;
}

Cosines LinearisedWave::coefficients_at(double floquet) const {
  if (floquet == 0) return wave_.modes();
  // Those of the exponent 1/2 are the odd modes of one solitary wave on twice its period.
  const Field once = values_of(wave_.modes());
  const std::size_t half = once.size() / 2;
  Field twice(2 * once.size());
  for (std::size_t i = 0; i < half; ++i)
    twice[i] = twice[(twice.size() - i) % twice.size()] = once[i] - once[half];
  const Cosines all = cosines_of(twice);
  Cosines odd;
  for (std::size_t mode = 1; mode < all.size(); mode += 2) odd.push_back(2 * all[mode]);
  return odd;
}

std::int64_t LinearisedWave::last_mode_above(double part) const {
  const double least = std::max(part * largest_size_in(std::span(slopes_).subspan(1)),
                                kRoundingOfEntry * std::abs(slopes_[0]));
  std::size_t mode = slopes_.size() - 1;
  while (mode > 1 && std::abs(slopes_[mode]) <= least) --mode;
  return static_cast<std::int64_t>(mode);
}

double LinearisedWave::tail_beyond(std::int64_t mode) const {
  if (mode >= last_mode_above(0)) return 0;
  return largest_size_in(std::span(slopes_).subspan(static_cast<std::size_t>(mode) + 1)) /
         largest_size_in(std::span(slopes_).subspan(1));
}

double LinearisedWave::long_wave_speed() const {
  return WaveTerms(equation_, wave_.period(), wave_.level())
             .linear_speed(Grid{0, wave_.period()}.wavenumber(1) / 2) -
         wave_.speed();
}

}  // namespace gkdv
