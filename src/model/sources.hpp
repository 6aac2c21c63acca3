#pragma once

// What damping and forcing add to the equation, and to its invariants.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/step_back.hpp"

namespace gkdv {

/// The forcing's Fourier coefficients, over the inertia, at the times of one step.
class Forcing {
 public:
  /// What holds a step back raises no waves, so their analysis leaves it out.
  enum class Terms { all, given };

  Forcing(const Model& model, std::size_t times, Terms terms = Terms::all);

  /// Does nothing if the place holds that time already.
  void evaluate(std::size_t place, double t);
  /// The same for this u, on which the forcing may depend.
  void evaluate(std::size_t place, double t, const Field& u);
  void swap(std::size_t place, std::size_t other);
  /// Makes `evaluate` start afresh, unless the forcing is steady.
  void forget();
  /// `archive` is one by mode.
  void transfer(const Archive& archive);
  /// The size of u after a time `dt` under the latest forcing, since u may start from rest.
  double peak_within(double dt, double peak) const { return std::max(peak, dt * largest_); }
  /// The rounding error of a forcing that is iterated on, in units of machine epsilon. Its terms
  /// may cancel, but none that lets the iteration converge changes u by more than its `peak` in
  /// `dt`.
  double rounding(double dt, double peak) const {
    return forcings_in_u_.empty()
               ? 0
               : largest_ + (peak + std::abs(model_.background())) / std::abs(dt);
  }
  /// Empty if the equation has no forcing.
  std::span<const Spectrum> all() const { return spectra_; }
  const Spectrum* operator[](std::size_t place) const {
    return spectra_.empty() ? nullptr : &spectra_[place];
  }

 private:
  bool is_steady() const;
  void take_values(std::size_t place, double t);

  const Model& model_;
  std::vector<LocalTerm::OnPoints> forcings_in_u_;  ///< each keeps what it can of its own time
  std::optional<HoldingForcing> holding_;
  std::vector<Spectrum> spectra_;
  std::vector<double> times_;
  Field x_, values_, whole_u_;
  double largest_ = 0;
};

/// What has entered through r = (s - d(D) u) / m(D). The invariants change by this, and by nothing
/// else:
///
///     I' = (r, 1)      M' = 2 (r, m(D) u)      E' = -(r, c(D) u + f(u))
///
/// Where coefficients vary, r is the whole of u_t, and c and f are held at the start of the step.
/// That gives the change of the energy with those coefficients. At the end of the step, `set_time`
/// in schemes/stepper.hpp adds the change of the coefficients themselves.
struct SourceBudget {
  double momentum = 0;
  double mass = 0;
  double energy = 0;
  double modified_energy = 0;

  /// One node of a quadrature in time.
  struct Node {
    const Spectrum& hat;
    const Spectrum& flux;  ///< a forward transform
    const Spectrum* forcing;
    double weight;
    double to_f = 1;                      ///< turns `flux` into f(u)
    double to_g = 1;                      ///< turns it into the f(u) V / R of a SAV scheme
    const Field* mode_weights = nullptr;  ///< further factors, if the rule differs by mode
    double speed = 0;                     ///< `flux` lacks this times u
    const Spectrum* slope = nullptr;      ///< u_t, if that stands in for r
  };
  void add(const Model& model, const Node& node);

  /// Under names that start with `prefix`.
  void transfer(const Archive& archive, const std::string& prefix);
};

/// Whether the damping is negative in some mode. It is collective.
bool has_growing_modes(const Model& model);

/// `slope` = the coefficients of u_t. The model must be at the time `t`, or near it.
void time_derivative(const Model& model, const Field& u, const Spectrum& hat, double t,
                     Spectrum& slope);
/// The same without allocating. It uses the first place of `forcing`.
void time_derivative(const Model& model, const Field& u, const Spectrum& hat, double t,
                     Forcing& forcing, Field& work, Spectrum& slope);
/// The same from its parts. `flux` is forward(f(u)), and may be one array with `slope`.
void assemble_slope(const Model& model, const Spectrum& hat, const Spectrum& flux,
                    const Spectrum* forcing, Spectrum& slope);

}  // namespace gkdv
