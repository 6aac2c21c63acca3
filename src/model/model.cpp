#include "model/model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

namespace gkdv {
namespace {

/// Products of p modes below N / (p + 1) alias onto none of them. For p = 2 this is the 2/3 rule.
std::int64_t highest_unaliased_mode(const Flux& flux, std::int64_t n) {
  return (n - 1) / (flux.is_polynomial() ? std::max(flux.degree(), 1) + 1 : 3);
}

}  // namespace

Model::Model(Equation equation, const Grid& grid, std::shared_ptr<Transform> transform,
             bool dealias)
    : equation_(std::move(equation)),
      grid_(grid),
      transform_(std::move(transform)),
      highest_mode_(dealias ? highest_unaliased_mode(flux(), grid.n) : grid.n / 2),
      frequency_(modes()),
      damping_(modes()),
      advection_(modes()),
      stiffness_(modes()),
      weight_(modes()),
      mode_sizes_(modes()) {
  for (std::size_t i = 0; i < modes(); ++i) {
    const std::int64_t mode = transform_->layout().modes[i];
    const double k = grid_.wavenumber(mode);
    advection_[i] = advection_of(mode);
    stiffness_[i] = equation_.stiffness(k);
    frequency_[i] = stiffness_[i] * first_derivative(mode);
    damping_[i] = equation_.decay(k);
    mode_sizes_[i] = static_cast<double>(std::abs(mode));
    weight_[i] = (mode == 0 || 2 * mode == grid_.n ? 1 : 2) * grid_.length();
  }
}

double Model::first_derivative(std::int64_t mode) const {
  return 2 * mode == grid_.n || std::abs(mode) > highest_mode_ ? 0 : grid_.wavenumber(mode);
}

double Model::frequency_of(std::int64_t mode) const {
  const double k = first_derivative(mode);
  return equation_.stiffness(k) * k;
}

std::complex<double> Model::rate_of(std::int64_t mode, double speed) const {
  return {-equation_.decay(grid_.wavenumber(mode)),
          frequency_of(mode) - speed * first_derivative(mode)};
}

double Model::advection_of(std::int64_t mode) const { return first_derivative(mode) * inverse_n(); }

void Model::transform_flux(const Field& u, Field& work, Spectrum& spectrum) const {
  flux().fill(u, work);
  transform_->forward(work, spectrum);
}

void Model::transform_flux(Spectrum& spectrum, Field& work) const {
  if (flux().is_polynomial() && flux().degree() <= 3) {
    Cubic cubic{};
    std::copy(flux().coefficients().begin() + 1, flux().coefficients().end(), cubic.begin());
    if (transform_->compose(spectrum, cubic)) return;
  }
  transform_->inverse(spectrum, work);
  transform_flux(work, work, spectrum);
}

}  // namespace gkdv
