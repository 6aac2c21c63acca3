#include "measures/scattering.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "base/limits.hpp"
#include "measures/schrodinger.hpp"

namespace gkdv {

Scattering::Scattering(const Grid& grid, const Integrable& form)
    : potential_(grid, form),
      of_mkdv_(potential_, form.is_modified ? static_cast<std::size_t>(grid.n / 2) : 0) {
  heights_.reserve(limits::kMeasures);
}

Doubted Scattering::read(FourierSeries& series, Reading reading, double n) {
  const bool is_modified = potential_.form().is_modified;
  if (!is_solved_) {
    count_.reset();
    heights_.clear();
    is_solved_ = potential_.take(series) && (!is_modified || of_mkdv_.solve(series));
  }
  if (!*is_solved_ || !(is_count(reading) || (n >= 1 && n == std::floor(n)))) return {};
  if (is_modified) return read_mkdv(reading, n);
  if (reading == Reading::solitons) {
    if (!count_) count_ = count_kdv_solitons(potential_);
    return *count_;
  }
  const auto known = std::ranges::find(heights_, n, &std::pair<double, Doubted>::first);
  return known != heights_.end()
             ? known->second
             : heights_.emplace_back(n, kdv_soliton_height(potential_, n)).second;
}

Doubted Scattering::read_mkdv(Reading reading, double n) const {
  const bool is_of_solitons = reading == Reading::solitons || reading == Reading::soliton_height;
  const auto& [sure, unsure] = is_of_solitons ? of_mkdv_.solitons() : of_mkdv_.breathers();
  const auto count = static_cast<double>(sure.size());
  if (is_count(reading)) return {count, unsure};
  if (n > count) return {};
  const auto& [zeta, doubt, sign] = sure[static_cast<std::size_t>(n) - 1];
  const double factor = is_of_solitons ? 2 * sign / potential_.form().scale : 2;
  return {factor * (reading == Reading::breather_alpha ? zeta.real() : zeta.imag()),
          factor * doubt};
}

}  // namespace gkdv
