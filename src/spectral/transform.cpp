#include "spectral/transform.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>

namespace gkdv {

void Transform::lay_out_whole(std::int64_t n) {
  const auto size = static_cast<std::size_t>(n);
  layout_.n = n;
  layout_.points = layout_.complex_capacity = size;
  layout_.modes.resize(size / 2 + 1);
  std::iota(layout_.modes.begin(), layout_.modes.end(), 0);
  layout_.complex_modes.reserve(size);
  for (std::int64_t i = 0; i < n; ++i) layout_.complex_modes.push_back(signed_mode(i, n));
}

std::shared_ptr<Transform> make_serial_transform(std::int64_t n) {
  return has_lane_kernels(n) ? make_lane_transform(n) : make_fftw_transform(n);
}

std::shared_ptr<Transform> TransformCache::get(std::int64_t n) {
  const auto found =
      std::ranges::find(recent_, n, [](const auto& kept) { return kept->layout().n; });
  if (found != recent_.end()) {
    recent_.splice(recent_.begin(), recent_, found);
    return recent_.front();
  }
  constexpr std::int64_t kept_points = 1 << 20;
  std::int64_t points = n;
  recent_.remove_if([&](const auto& kept) { return (points += kept->layout().n) > kept_points; });
  return recent_.emplace_front(factory_(n));
}

}  // namespace gkdv
