#pragma once

// Integrals of a formula of the fields over the domain, or over its interior.
//
// The mean over M points is exact for waves below mode M. So a polynomial of degree d takes a grid
// that is d / 2 times finer. Any other smooth formula is summed on two grids. If those disagree, or
// if the formula may switch, each cell of the grid gets a Clenshaw-Curtis rule, and is halved until
// that is enough.

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "model/field_sampler.hpp"
#include "model/interior_norm.hpp"

namespace gkdv {

class Quadrature {
 public:
  explicit Quadrature(FieldSampler& sampler) : sampler_(sampler) {}

  /// They allocate, so that the others need not.
  void prepare_integral(const FieldFormula& formula);
  void prepare_norm(const FieldFormula& formula);

  /// NaN if the formula is too quick to be resolved.
  double integral(const FieldFormula& formula);
  /// The H^s norm, with the weight (1 + k^2)^s.
  double norm(const FieldFormula& formula, double s);

  static constexpr std::size_t kNodes = 13;

 private:
  double by_cells(const FieldFormula& formula);
  /// Of the series whose forward transform `finer` holds, up to this mode.
  double norm_of_interior(const FieldSampler::Finer& finer, std::size_t modes, double s);

  FieldSampler& sampler_;
  std::shared_ptr<Transform> transform_;
  Spectrum work_;
  std::array<std::vector<Field>, kFieldNames.size()> at_nodes_;  ///< by field, node and cell
  std::vector<Field> values_;                                    ///< by node and cell
  std::optional<InteriorNorm> interior_;
};

}  // namespace gkdv
