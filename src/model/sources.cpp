#include "model/sources.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <utility>

#include "model/solution.hpp"

namespace gkdv {

Forcing::Forcing(const Model& model, std::size_t times, Terms terms) : model_(model) {
  if (!model.equation().is_forced()) return;
  if (model.equation().has_step() && terms == Terms::all) holding_.emplace(model);
  spectra_ = make_arrays<Spectrum>(times, model.modes());
  times_.assign(times, std::numeric_limits<double>::quiet_NaN());
  x_ = Field(model.points());
  values_ = Field(model.points());
  for (std::size_t i = 0; i < x_.size(); ++i) x_[i] = model.x(i);
  if (!model.equation().forcing_in_u) return;
  whole_u_ = Field(model.points());
  for (std::size_t place = 0; place < times; ++place)
    forcings_in_u_.push_back(model.equation().forcing_in_u.on_points(x_.values()));
}

bool Forcing::is_steady() const {
  return !model_.equation().forcing.uses_t && !(holding_ && model_.equation().is_timed());
}

void Forcing::evaluate(std::size_t place, double t) {
  if (spectra_.empty()) return;
  if (is_steady()) t = 0;
  if (std::abs(t - times_[place]) <= 4 * std::numeric_limits<double>::epsilon() * std::abs(t))
    return;
  times_[place] = t;
  if (model_.equation().forcing) model_.equation().forcing.values(x_.values(), t, values_.values());
  take_values(place, t);
}

void Forcing::evaluate(std::size_t place, double t, const Field& u) {
  if (forcings_in_u_.empty()) return evaluate(place, t);
  times_[place] = kNoValue;
  for (std::size_t i = 0; i < u.size(); ++i) whole_u_[i] = u[i] + model_.background();
  forcings_in_u_[place](whole_u_.values(), t, values_.values());
  take_values(place, t);
}

void Forcing::take_values(std::size_t place, double t) {
  largest_ = range_of(model_, values_).peak() / model_.equation().inertia_at(0);
  analyse(model_, values_, spectra_[place]);
  if (holding_) holding_->add_to(spectra_[place], t);
  model_.divide_by_inertia(spectra_[place]);
}

void Forcing::swap(std::size_t place, std::size_t other) {
  if (spectra_.empty()) return;
  std::swap(spectra_[place], spectra_[other]);
  std::swap(times_[place], times_[other]);
  if (!forcings_in_u_.empty()) std::swap(forcings_in_u_[place], forcings_in_u_[other]);
}

void Forcing::forget() {
  if (!is_steady()) std::ranges::fill(times_, std::numeric_limits<double>::quiet_NaN());
}

void Forcing::transfer(const Archive& archive) {
  archive("spectra", spectra_);
  archive("times", times_);
  archive("largest", largest_);
}

void SourceBudget::transfer(const Archive& archive, const std::string& prefix) {
  archive(prefix + "momentum", momentum);
  archive(prefix + "mass", mass);
  archive(prefix + "energy", energy);
  archive(prefix + "modified_energy", modified_energy);
}

void SourceBudget::add(const Model& model, const Node& node) {
  std::array<double, 5> sums{};
  simd::run([&]<class V>() {
    V with_u{}, with_inertia{}, with_dispersion{}, with_flux{};
    for (std::size_t i = 0; i < model.modes(); i += simd::kWidth<V>) {
      const auto u = simd::load<V>(node.hat, i);
      auto r = -simd::load<V>(model.damping(), i) * u;
      if (node.forcing != nullptr) r += simd::load<V>(*node.forcing, i);
      if (node.slope != nullptr) r = simd::load<V>(*node.slope, i);
      if (node.mode_weights != nullptr) r = simd::load<V>(*node.mode_weights, i) * r;
      with_inertia += simd::load<V>(model.mass_weight(), i) * dot(r, u);
      r = simd::load<V>(model.weight(), i) * r;
      if (i == 0 && model.transform().layout().modes[0] == 0) sums[3] = r.re[0];
      with_u += dot(r, u);
      with_dispersion += simd::load<V>(model.dispersion_symbol(), i) * dot(r, u);
      with_flux += dot(r, simd::load<V>(node.flux, i));
    }
    sums = {simd::sum(with_u), simd::sum(with_dispersion), simd::sum(with_flux) * model.inverse_n(),
            sums[3], simd::sum(with_inertia)};
  });
  model.transform().reduce(sums, {});
  sums[2] += node.speed * sums[0];
  momentum += node.weight * sums[3];
  mass += node.weight * 2 * sums[4];
  energy += node.weight * (sums[1] - node.to_f * sums[2]);
  modified_energy += node.weight * (sums[1] - node.to_g * sums[2]);
}

bool has_growing_modes(const Model& model) {
  if (!model.equation().damping) return false;
  double growth = 0;
  for (const double damping : model.damping().values()) raise_to(growth, -damping);
  model.transform().reduce({}, {&growth, 1});
  return growth > 0;
}

void time_derivative(const Model& model, const Field& u, const Spectrum& hat, double t,
                     Spectrum& slope) {
  Field work(model.points());
  Forcing forcing(model, 1);
  time_derivative(model, u, hat, t, forcing, work, slope);
}

void time_derivative(const Model& model, const Field& u, const Spectrum& hat, double t,
                     Forcing& forcing, Field& work, Spectrum& slope) {
  forcing.evaluate(0, t, u);
  model.transform_flux(u, work, slope);
  assemble_slope(model, hat, slope, forcing[0], slope);
}

void assemble_slope(const Model& model, const Spectrum& hat, const Spectrum& flux,
                    const Spectrum* forcing, Spectrum& slope) {
  simd::for_each(model.modes(), [&]<class V>(std::size_t i) {
    using simd::shuffled::load;
    const ModeTerms<V> terms = model.shuffled_terms<V>(i);
    auto sum = terms.rate * load<V>(hat, i) + terms.of_flux(load<V>(flux, i));
    if (forcing != nullptr) sum += load<V>(*forcing, i);
    simd::shuffled::save(slope, i, sum);
  });
}

}  // namespace gkdv
