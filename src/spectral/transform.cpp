#include "spectral/transform.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "spectral/simd.hpp"

namespace gkdv {

void Transform::filter(ComplexField& field, const ComplexField& symbol) {
  complex_count_ += 2;
  ComplexField& modes = complex_forward(field);
  simd::for_each(symbol.size(), [&]<class V>(std::size_t i) {
    store(modes, i, simd::load<V>(symbol, i) * simd::load<V>(modes, i));
  });
  complex_inverse(field);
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
