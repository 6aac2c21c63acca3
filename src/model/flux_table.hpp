#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <span>
#include <vector>

namespace gkdv {

/// Any flux as pieces of polynomials: g(w) = f(origin + w) - f(origin), to round-off.
///
/// The pieces give its antiderivative exactly, and at a cost that does not depend on the formula.
/// They are smooth where the formula has lost digits, as exp(u) - 1 has near 0, so that iterations
/// converge. They shrink geometrically towards w = 0, where a fractional power is rough, and are
/// halved around any other kink. They are made as the solution first reaches them.
class FluxTable {
 public:
  /// `height` is the size of the waves. Details far below it are not resolved.
  FluxTable(std::function<double(double)> flux, double origin, double height);

  /// Replace each w by g(w), or by its integral from 0. NaN where f has no finite value.
  void flux(std::span<double> values);
  void potential(std::span<double> values);
  /// `flux` for whole vectors of the processor's width, which also gives the integrals and
  /// derivatives if they are wanted.
  void evaluate(std::span<double> values, double* potentials = nullptr,
                double* derivatives = nullptr);

 private:
  static constexpr std::size_t kTerms = 8;

  /// Its first numbers are read as vectors.
  struct alignas(64) Piece {
    std::array<double, kTerms> coefficients{};  ///< of the powers of (w - centre) / half
    double centre = 0;
    double inverse_half = 0;
    double potential = 0;      ///< at the centre
    double half = 0;           ///< negative for negative w
    std::uint32_t halves = 0;  ///< if it was halved: the place of the inner half in `halved_`
  };
  struct Fit {
    Piece piece;
    double miss;  ///< NaN if f has no value somewhere
    double rounding;
    bool has_values;
  };

  const Piece& find(double w);
  template <class V>
  void find_all(const V& w, const Piece** pieces);
  template <class V>
  static void evaluate_in(const Piece* const* pieces, std::size_t i, double* values,
                          double* potentials, double* derivatives);
  void extend(std::size_t negative, std::size_t places);
  Fit fit(double centre, double half) const;
  Piece refine(const Fit& whole, double& potential, int depth);
  double integral(const Piece& piece, double t) const;

  std::function<double(double)> formula_;
  double origin_, constant_, unit_, inverse_unit_, least_rounding_ = 0;
  std::vector<Piece> pieces_;  ///< from 0 outwards, for positive and negative w in turn
  std::array<std::atomic<std::size_t>, 2> known_{};
  std::mutex extending_;  ///< since threads share the loops over a grid
  std::array<double, 2> outer_potential_{};
  std::vector<Piece> halved_;
};

}  // namespace gkdv
