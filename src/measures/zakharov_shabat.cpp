#include "measures/zakharov_shabat.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <numbers>
#include <numeric>

#include "base/bisection.hpp"

namespace gkdv {
namespace {

using std::numbers::pi;

/// These are parts of the potential's peak. A double zero is known to the root of round-off, so no
/// smaller box is split.
constexpr double kRoundingOfZeta = 1e-14;
constexpr double kStepOfDerivative = 1e-8;
constexpr double kLeastBox = 2e-7;
/// A breather, however long and low, has a Fourier transform of about pi at k = alpha. So there is
/// none beyond the last mode that reaches the first of these. And it shows between two stops of an
/// edge, if the transform changes by no more than the second.
constexpr double kLeastTransform = 0.05;
constexpr double kChangeOfTransform = 0.5;
/// Two nodes are near enough if log a bends so little between them, and the trapezoidal rule for
/// its change errs so little.
constexpr double kMostBend = 1;
constexpr double kMostMismatch = 0.25;
/// Boxes are split in no simple ratio, so that no edge meets the zeros of simple data.
constexpr double kSplit = 0.4783;
/// The derivative has about seven digits, so the last step of Newton's gains as many.
constexpr double kLastNewtonStep = 1e-11;
constexpr int kMostNewtonSteps = 12;

/// With the imaginary part nearest to 0.
std::complex<double> principal(std::complex<double> log) {
  return {log.real(), std::remainder(log.imag(), 2 * pi)};
}

bool holds(const Range& range, double value) { return value >= range.least && value <= range.most; }

}  // namespace

ZakharovShabat::ZakharovShabat(const Potential& potential, std::size_t modes)
    : potential_(potential) {
  stops_.reserve(modes + 1);
  // A wave needs several modes.
  for (Waves* waves : {&solitons_, &breathers_}) waves->sure.reserve(modes);
}

void ZakharovShabat::find_stops(const FourierSeries& series) {
  const Grid& grid = series.grid();
  stops_.clear();
  double at_stop = 0;
  double last = 0;
  for (std::size_t mode = 1; mode < series.modes(); ++mode) {
    const double size = std::abs(series.wave(mode)) * potential_.form().scale * grid.length() / 2;
    const double xi = grid.wavenumber(static_cast<std::int64_t>(mode)) / 2;
    if (size > kLeastTransform) last = xi;
    if (std::abs(size - at_stop) < kChangeOfTransform) continue;
    stops_.push_back(xi);
    at_stop = size;
  }
  stops_.push_back(last + potential_.peak());
}

bool ZakharovShabat::solve(const FourierSeries& series) {
  const double peak = potential_.peak();
  // A wave with an area of about 1 holds an eigenvalue, and one may lie beyond the window.
  const auto [left, right] = potential_.beyond();
  const double at_ends = std::max(left.height, right.height);
  const double beyond = at_ends * potential_.length() > 1 ? 1 : 0;
  for (Waves* waves : {&solitons_, &breathers_}) {
    waves->sure.clear();
    waves->unsure = beyond;
  }
  if (peak * potential_.length() < 1) return true;
  find_stops(series);
  // A state that has just left the spectrum lies below the axis. Im zeta never passes the peak.
  const double lowest =
      -std::min(kLeastHeightOfMkdv * peak / 2 + at_ends, 0.5 / potential_.length());
  const Box all{{0, stops_.back()}, {lowest, kPeakBetweenPoints * peak}};
  // The box is wider than the peak too, which gives the reach that this needs.
  jost_.take(potential_, std::hypot(all.real.most, all.imaginary.most));
  if (!find(all, zeros_in(all))) return false;
  for (Waves* waves : {&solitons_, &breathers_})
    std::ranges::sort(waves->sure, std::greater(),
                      [](const Eigenvalue& one) { return one.zeta.imag(); });
  return true;
}

ZakharovShabat::Node ZakharovShabat::node_at(std::complex<double> zeta) const {
  const double step = kStepOfDerivative * potential_.peak();
  const std::complex<double> log = jost_.at(zeta).log_first;
  const std::complex<double> beside = jost_.at(zeta + step).log_first;
  return {zeta, log, (std::exp(beside - log) - 1.0) / step};
}

void ZakharovShabat::follow(const Node& from, const Node& to, Winding& winding) const {
  const std::complex<double> way = to.zeta - from.zeta, middle = from.zeta + way / 2.0;
  const std::complex<double> expected = way * (from.slope + to.slope) / 2.0;
  const std::complex<double> mismatch = principal(to.log - from.log - expected);
  const bool is_far =
      std::abs(way * (to.slope - from.slope)) > kMostBend || std::abs(mismatch) > kMostMismatch;
  if (is_far && std::abs(way) > kStepOfDerivative * potential_.peak()) {
    const Node between = node_at(middle);
    follow(from, between, winding);
    return follow(between, to, winding);
  }
  winding.change += expected + mismatch;
  winding.moment += middle * (expected + mismatch) + way * way * (to.slope - from.slope) / 12.0;
}

void ZakharovShabat::follow_edge(Node& from, std::complex<double> to, Winding& winding) const {
  const auto go_to = [&](std::complex<double> zeta) {
    const Node next = node_at(zeta);
    follow(from, next, winding);
    from = next;
  };
  // A zero that is near a level edge, and above it, acts over at least the height of that edge.
  const bool is_rightwards = to.real() > from.zeta.real();
  for (std::size_t i = 0; i < stops_.size() && to.real() != from.zeta.real(); ++i) {
    const double stop = stops_[is_rightwards ? i : stops_.size() - 1 - i];
    const double ahead = (is_rightwards ? 1 : -1) * (stop - from.zeta.real());
    if (ahead > std::abs(to.imag()) && ahead < std::abs(to.real() - from.zeta.real()))
      go_to({stop, to.imag()});
  }
  go_to(to);
}

ZakharovShabat::Zeros ZakharovShabat::zeros_in(const Box& box) const {
  const auto [left, right] = box.real;
  const auto [bottom, top] = box.imaginary;
  Winding winding;
  Node node = node_at({left, bottom});
  for (const std::complex<double> corner : {std::complex(right, bottom), {right, top}, {left, top}})
    follow_edge(node, corner, winding);
  if (!box.is_on_axis()) follow_edge(node, {left, bottom}, winding);
  const double count = winding.change.imag() / (box.is_on_axis() ? pi : 2 * pi);
  return {std::isfinite(count) ? static_cast<int>(std::lround(count)) : -1,
          winding.moment / std::complex(0.0, 2 * pi)};
}

bool ZakharovShabat::find(const Box& box, const Zeros& zeros) {
  if (zeros.count <= 0) return zeros.count == 0;
  if (zeros.count == 1 && box.is_on_axis()) {
    const double eta = polish_soliton(box.imaginary);
    add_solitons(box, 1, eta, 0);
    return !std::isnan(eta);
  }
  if (zeros.count == 1 && polish_breather(box, zeros.sum)) return true;
  if (box.size() > kLeastBox * potential_.peak()) return split(box, zeros);
  const std::complex centre(box.real.at(0.5), box.imaginary.at(0.5));
  if (box.is_on_axis()) {
    add_solitons(box, zeros.count, centre.imag(), box.size());
  } else {
    for (int zero = 0; zero < zeros.count; ++zero) add(breathers_, {centre, box.size()});
  }
  return true;
}

bool ZakharovShabat::split(const Box& box, const Zeros& zeros) {
  Box counted = box, rest = box;
  const bool is_wide = box.real.width() > box.imaginary.width();
  Range Box::*const side = is_wide ? &Box::real : &Box::imaginary;
  (counted.*side).least = (rest.*side).most = (box.*side).at(kSplit);
  const Zeros found = zeros_in(counted);
  const int twins = box.is_on_axis() && is_wide ? 2 : 1;
  return find(counted, found) &&
         find(rest, {zeros.count - twins * found.count, zeros.sum - found.sum});
}

bool ZakharovShabat::polish_breather(const Box& box, std::complex<double> zeta) {
  for (int step = 0; step < kMostNewtonSteps; ++step) {
    if (!holds(box.real, zeta.real()) || !holds(box.imaginary, zeta.imag())) return false;
    const std::complex<double> change = -1.0 / node_at(zeta).slope;
    zeta += change;
    if (std::abs(change) < kLastNewtonStep * potential_.peak()) {
      add(breathers_, {zeta, std::abs(change)});
      return true;
    }
  }
  return false;
}

/// NaN unless a changes its sign there.
double ZakharovShabat::polish_soliton(const Range& range) const {
  const auto log_at = [&](double eta) { return jost_.at({0, eta}).log_first; };
  const std::complex<double> below = log_at(range.least), above = log_at(range.most);
  const auto value_of = [scale = std::midpoint(below.real(), above.real())](
                            std::complex<double> log) { return std::exp(log - scale).real(); };
  if (!(value_of(below) * value_of(above) < 0)) return kNoValue;
  return root_between([&](double eta) { return value_of(log_at(eta)); }, range, value_of(below),
                      value_of(above), kRoundingOfZeta * potential_.peak());
}

void ZakharovShabat::add_solitons(const Box& box, int count, double eta, double rounding) {
  // The solution turns once more below the eigenvalue of a crest, and once less below a trough's.
  const int turns =
      jost_.at({0, box.imaginary.least}).turns - jost_.at({0, box.imaginary.most}).turns;
  for (int zero = 0; zero < count; ++zero)
    add(solitons_, {{0, eta}, rounding, 2 * zero < count + turns ? 1.0 : -1.0});
}

/// A field beyond an end, as high as that near it, would tilt the solution there.
void ZakharovShabat::add(Waves& waves, Eigenvalue found) const {
  const double peak = potential_.peak();
  const double eta = found.zeta.imag();
  const auto [left, right] = potential_.beyond();
  const double reach = std::min(1 / std::abs(eta), potential_.length());
  const double step = std::max(kStepOfDerivative * peak, found.doubt);
  const double log_slope = jost_.at(found.zeta + step).log_first.real() - std::log(step);
  const double at_right = jost_.at(found.zeta).log_second;
  const double at_left = jost_.at(found.zeta, 0, 1).log_first.real();
  found.doubt += reach * (left.height * std::exp(at_left - log_slope) +
                          right.height * std::exp(at_right - log_slope)) +
                 10 * kRoundingOfZeta * peak;
  if (eta - found.doubt > kLeastHeightOfMkdv * peak / 2) {
    waves.sure.push_back(found);
  } else {
    ++waves.unsure;
  }
}

}  // namespace gkdv
