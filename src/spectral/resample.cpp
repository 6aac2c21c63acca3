#include "spectral/resample.hpp"

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

namespace gkdv {
namespace {

/// Triples (mode, real part, imaginary part), each standing for itself and its conjugate.
std::vector<double> list_modes(const Field& field, Transform& transform, double offset) {
  const Layout& layout = transform.layout();
  Spectrum spectrum(layout.modes.size());
  transform.forward(field, spectrum);
  std::vector<double> triples;
  triples.reserve(3 * spectrum.size());
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    const std::int64_t mode = layout.modes[i];
    const double share =
        (mode == 0 || 2 * mode == layout.n ? 0.5 : 1.0) / static_cast<double>(layout.n);
    const auto value =
        spectrum[i] * std::polar(share, -2 * std::numbers::pi * offset * static_cast<double>(mode));
    triples.insert(triples.end(), {static_cast<double>(mode), value.real(), value.imag()});
  }
  return triples;
}

/// The common case, at a fraction of the cost.
Field refine(const Field& field, Transform& from, Transform& to) {
  Spectrum spectrum(to.layout().modes.size());
  from.forward(field, spectrum);
  const std::int64_t n = from.layout().n;
  for (std::size_t i = 0; i < from.layout().modes.size(); ++i)
    spectrum[i] *=
        (2 * std::int64_t{from.layout().modes[i]} == n ? 0.5 : 1.0) / static_cast<double>(n);
  Field result(to.layout().points);
  to.inverse(spectrum, result);
  return result;
}

/// A grid that holds every second, third, ... point of the other needs no transform.
Field thin(const Field& field, std::size_t points) {
  Field result(points);
  for (std::size_t i = 0; i < points; ++i) result[i] = field[i * (field.size() / points)];
  return result;
}

}  // namespace

Field resample(const Field& field, Transform& from, Transform& to, double offset) {
  const Layout& layout = to.layout();
  Field result(layout.points);
  if (&from == &to && offset == 0) {
    result.assign(field);
    return result;
  }

  const std::int64_t coarse = from.layout().n;
  if (offset == 0 && coarse < layout.n && from.is_whole() && to.is_whole())
    return refine(field, from, to);

  if (offset == 0 && coarse % layout.n == 0 && from.is_whole() && to.is_whole())
    return thin(field, layout.points);
  const auto mode_at = [&](std::uint32_t i) { return layout.modes[i]; };
  std::vector<std::uint32_t> by_mode(layout.modes.size());
  std::iota(by_mode.begin(), by_mode.end(), 0);
  std::ranges::sort(by_mode, {}, mode_at);

  Spectrum spectrum(layout.modes.size());
  const auto add = [&](std::int64_t mode, std::complex<double> value) {
    const std::int32_t alias = signed_mode((mode % layout.n + layout.n) % layout.n, layout.n);
    const auto found = std::ranges::lower_bound(by_mode, alias, {}, mode_at);
    if (found != by_mode.end() && mode_at(*found) == alias) spectrum[*found] += value;
  };
  from.visit_blocks(list_modes(field, from, offset), [&](std::span<const double> triples) {
    for (std::size_t i = 0; i < triples.size(); i += 3) {
      const auto mode = static_cast<std::int64_t>(triples[i]);
      add(mode, {triples[i + 1], triples[i + 2]});
      add(-mode, {triples[i + 1], -triples[i + 2]});
    }
  });
  to.inverse(spectrum, result);
  return result;
}

}  // namespace gkdv
