#pragma once

// Integrates measures over a stretch of time, by Clenshaw and Curtis's nested rules.
//
// It begins with a rule of at least the scheme's order, so the error falls with the step as the
// scheme's does. Where the rule before that disagrees, as at a kink or a jump, it takes more nodes,
// and then halves the stretch. An integral over a pole is NaN.

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "measures/measures.hpp"
#include "model/clenshaw_curtis.hpp"

namespace gkdv {

class TimeQuadrature {
 public:
  /// `measures` must outlive it.
  explicit TimeQuadrature(const Measures& measures);

  const std::vector<std::size_t>& places() const { return places_; }

  using ReadAt = std::function<Numbers(double time)>;
  /// Sets the time integrals among the `last` numbers, which were read at the end of these times.
  /// They lie within a step from 0 to `dt`. With the `order` 0, nothing more is read.
  void integrate(const ReadAt& read_at, const Range& times, double dt, int order, Numbers first,
                 std::span<double> last);

 private:
  static constexpr std::size_t kNodes = 9;
  static inline const ClenshawCurtis<kNodes> kFinestRule;
  using AtNodes = std::array<double, kNodes>;
  struct Part {
    Range times;
    std::vector<AtNodes> values;  ///< of each integrand
  };
  /// Of an integrand, the worst part that no halving has resolved.
  struct Spike {
    double doubt = 0;  ///< in its mean
    double width = 0;
  };

  /// The rule that has every `stride`-th node.
  static double mean_of(const AtNodes& values, std::size_t stride);
  void take(Numbers numbers, Part& part, std::size_t node) const;
  /// Those that the rule has beyond the one before it.
  void read_nodes(const ReadAt& read_at, Part& part, std::size_t stride) const;
  /// With the rule before it, on the whole stretch.
  bool agrees(std::size_t stride, double tolerance) const;
  void add(const Part& part, std::size_t stride, std::span<double> sums) const;
  void add_halves(const ReadAt& read_at, const Part& whole, std::size_t depth, bool was_even,
                  std::span<double> sums);
  void note_spikes(const Part& part);
  void drop_poles(const ReadAt& read_at, double dt, Numbers first, std::span<double> sums) const;

  const Measures& measures_;
  std::vector<std::size_t> places_;
  std::vector<double> scales_;  ///< of the integrands, in the present stretch
  std::vector<Spike> spikes_;   ///< likewise
  double rounding_ = 0;         ///< of t
  Part whole_;
  std::vector<std::array<Part, 2>> halves_;  ///< by depth
};

}  // namespace gkdv
