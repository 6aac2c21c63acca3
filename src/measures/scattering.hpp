#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "measures/measures.hpp"
#include "measures/zakharov_shabat.hpp"

namespace gkdv {

/// Reads the solitons and breathers that a field holds. Each soliton of KdV is found when it is
/// asked for, and all waves of mKdV at once.
class Scattering {
 public:
  Scattering(const Grid& grid, const Integrable& form);
  Scattering(const Scattering&) = delete;
  Scattering& operator=(const Scattering&) = delete;

  /// Call it once the series has changed.
  void begin() { is_solved_.reset(); }
  /// `n` numbers the waves from 1.
  Doubted read(FourierSeries& series, Reading reading, double n);

 private:
  Doubted read_mkdv(Reading reading, double n) const;

  Potential potential_;
  ZakharovShabat of_mkdv_;
  std::optional<bool> is_solved_;
  /// The latest of KdV, which a doubted step asks for again.
  std::optional<Doubted> count_;
  std::vector<std::pair<double, Doubted>> heights_;
};

}  // namespace gkdv
