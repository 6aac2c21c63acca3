#include "model/model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

namespace gkdv {

Model::Model(Equation equation, const Grid& grid, std::shared_ptr<Transform> transform,
             bool dealias)
    : equation_(std::move(equation)),
      grid_(grid),
      transform_(std::move(transform)),
      highest_mode_(dealias ? (grid.n - 1) / dealiasing_divisor(flux()) : grid.n / 2),
      frequency_(modes()),
      damping_(modes()),
      derivative_(modes()),
      advection_(modes()),
      stiffness_(modes()),
      weight_(modes()),
      mass_weight_(equation_.inertia ? modes() : 0),
      mode_sizes_(modes()) {
  for (std::size_t i = 0; i < modes(); ++i) {
    const std::int64_t mode = transform_->layout().modes[i];
    const double k = grid_.wavenumber(mode);
    advection_[i] = advection_of(mode);
    stiffness_[i] = equation_.stiffness(k);
    derivative_[i] = first_derivative(mode);
    damping_[i] = equation_.decay(k);
    mode_sizes_[i] = static_cast<double>(std::abs(mode));
    weight_[i] = (mode == 0 || 2 * mode == grid_.n ? 1 : 2) * grid_.length();
    if (equation_.inertia) mass_weight_[i] = weight_[i] * equation_.inertia_at(k);
    frequency_[i] = lag(i) * derivative_[i];
  }
}

void Model::divide_by_inertia(Spectrum& term) const {
  for (std::size_t i = 0; i < mass_weight_.size(); ++i) term[i] *= weight_[i] / mass_weight_[i];
}

Model Model::for_frame() const {
  Model copy(equation_, grid_, transform_, highest_mode_ < grid_.n / 2);
  copy.background_ = background_;
  copy.shift_.emplace(modes());
  return copy;
}

void Model::set_frame(double speed, double dt) {
  frame_speed_ = speed;
  for (std::size_t i = 0; shift_ && i < modes(); ++i) {
    const double k = derivative_[i];
    frequency_[i] = (lag(i) + speed) * k;
    shift_->set_angle(i, -k * speed * dt);
  }
}

double Model::first_derivative(std::int64_t mode) const {
  return 2 * mode == grid_.n || std::abs(mode) > highest_mode_ ? 0 : grid_.wavenumber(mode);
}

double Model::frequency_of(std::int64_t mode) const {
  const double k = first_derivative(mode);
  return (equation_.lag(k) + frame_speed_) * k;
}

std::complex<double> Model::rate_of(std::int64_t mode, double speed) const {
  return {-equation_.decay(grid_.wavenumber(mode)),
          frequency_of(mode) - speed * equation_.carrying(first_derivative(mode))};
}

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

Archive Model::by_mode(const Archive& archive) const {
  auto hash = static_cast<std::uint32_t>(first_point());
  for (const std::int32_t mode : transform_->layout().modes)
    hash = 31 * hash + static_cast<std::uint32_t>(mode);
  auto of_all_ranks = static_cast<double>(hash + simd::width());
  transform_->reduce({&of_all_ranks, 1}, {});
  return archive.under("modes-" + std::to_string(static_cast<std::int64_t>(of_all_ranks)));
}

}  // namespace gkdv
