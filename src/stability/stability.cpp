#include "stability/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/interruption.hpp"

namespace gkdv {
namespace {

// The error bars

/// Of the difference from the smaller matrix.
constexpr double kSafetyOfSize = 2;
/// On twice the domain, an error that falls as 1 / L shows only by half.
constexpr double kSafetyOfDomain = 3;
/// The domain is to blame for an error that is so many times that of the size, or for a rate that
/// is so many times the one found.
constexpr double kErrorToBlameDomain = 3;
constexpr double kRateToBlameDomain = 2;
/// A difference within so many bounds on round-off is not one of resolution.
constexpr double kDifferenceOfRounding = 10;
/// A scan finds the worst rate to this part of the goal, and looks for rates down to the second.
constexpr double kShareOfScan = 1e-3;
constexpr double kShareOfHiddenRate = 1e-3;

// The size

/// An eigenvalue errs by about the square of what its vector leaves out. The smaller matrix begins
/// with the modes of f'(Q) above this part of the root of the goal.
constexpr double kShareOfTail = 0.1;
constexpr std::int64_t kLeastSize = 12;
/// A scan may take so many times its usual matrices.
constexpr double kLongestScan = 20;
constexpr double kWorkOfStep = 1e8;

struct StepIsOver {};

std::int64_t even(double size) { return 2 * std::llround(size / 2); }

/// A part that the error cannot tell from 0 is given as 0, and goes into the error.
Eigenvalue on_axes(std::complex<double> value, double error) {
  const auto sure = [&](double part) { return std::abs(part) > error ? part : 0; };
  const std::complex<double> kept(sure(value.real()), sure(value.imag()));
  return {kept, error + std::abs(value - kept)};
}

double work_of(const StabilityQuestion& question, std::int64_t size) {
  return work_of_matrices(question.exponents, static_cast<double>(size),
                          question.on_wider_domain != nullptr);
}

/// The largest size up to the one that is wanted.
std::int64_t affordable(const StabilityQuestion& question, double wanted, double work) {
  std::int64_t size = even(std::min(wanted, static_cast<double>(question.most_size - 1)));
  while (size > kLeastSize && work_of(question, size) > work) size -= 2;
  return std::max(size, kLeastSize);
}

/// The next to be tried. Nothing if the size is given, or the limits allow one that is hardly
/// larger.
std::optional<std::int64_t> larger_size(const StabilityQuestion& question, std::int64_t size,
                                        double work) {
  const auto now = static_cast<double>(size);
  const std::int64_t next = affordable(question, kSizeRatio * now, work);
  if (question.size || static_cast<double>(next) < std::sqrt(kSizeRatio) * now) return std::nullopt;
  return next;
}

}  // namespace

std::int64_t StabilityQuestion::first_size() const {
  if (size) return std::max(*size / 2 * 2, kLeastSize);
  const auto modes = static_cast<double>(wave->last_mode_above(kShareOfTail * std::sqrt(goal)));
  return affordable(*this, kSizeRatio * (2 * modes + static_cast<double>(count)), most_work);
}

/// The answer that matrices of one size give.
class Stability::Resolution {
 public:
  Resolution(Stability& stability, std::int64_t size)
      : stability_(stability), question_(stability.question_), answer_{.size = size} {
    const FloquetScan scan =
        question_.exponents.empty() ? scan_all() : FloquetScan{question_.exponents};
    possible_rate_ = scan.possible_rate;
    answer_.exponents = scan.exponents;
    // All are solved first, so that a step which ends among them repeats little.
    for (const double floquet : answer_.exponents) {
      spectrum(Solve::result, floquet);
      spectrum(Solve::coarser, floquet);
    }
    for (const double floquet : answer_.exponents) add_exponent(floquet);
    add_lost_modes();

    StabilityAnswer& found = answer_;
    raise_to(found.growth_rate_error, possible_rate_ - found.growth_rate);
    found.frequency_error += scan.frequency_error;
    if (found.growth_rate > 0) found.floquet_error = scan.floquet_error;
    found.meets_goal = found.growth_rate_error <=
                       allowed_error({found.growth_rate, std::fmax(std::abs(found.frequency), 0)});
    found.is_domain_to_blame = of_domain_ > found.growth_rate_error / 2;
  }

  const StabilityAnswer& answer() const { return answer_; }
  /// Whether larger matrices would gain nothing that was asked for.
  bool is_enough() const { return is_enough_; }

 private:
  double allowed_error(std::complex<double> value) const {
    return question_.goal * std::max(std::abs(value), question_.wave->nonlinear_rate());
  }

  const HillSpectrum& spectrum(Solve which, double floquet) const {
    return stability_.spectrum(which, floquet, answer_.size);
  }

  /// Two matrices that both miss the wave's shape may agree that nothing grows.
  void add_lost_modes() {
    const double lost = question_.wave->tail_beyond(answer_.size / 2);
    if (lost > kShareOfTail * std::sqrt(question_.goal))
      raise_to(possible_rate_, lost * question_.wave->nonlinear_rate());
  }

  FloquetScan scan_all() const {
    const double affordable =
        question_.size ? std::numeric_limits<double>::infinity()
                       : question_.most_work / work_of_matrix(static_cast<double>(answer_.size));
    return scan_exponents(
        [&](double floquet) -> const HillSpectrum& { return spectrum(Solve::result, floquet); },
        question_.wave->steepness(), kShareOfScan* question_.goal,
        kShareOfHiddenRate* allowed_error(0),
        static_cast<std::size_t>(std::min(affordable, kLongestScan * kMatricesOfScan)));
  }

  void add_exponent(double floquet) {
    const HillSpectrum& own = spectrum(Solve::result, floquet);
    const HillSpectrum& coarser = spectrum(Solve::coarser, floquet);
    std::vector<double> errors = own.rounding;
    std::vector<bool> is_resolved;
    for (std::size_t i = 0; i < own.size(); ++i) {
      const double difference = coarser.distance_to(own[i]);
      errors[i] += kSafetyOfSize * difference;
      is_resolved.push_back(errors[i] <= allowed_error(own[i]) ||
                            difference <= kDifferenceOfRounding * own.rounding[i]);
    }
    raise_to(possible_rate_, possible_rate(own, errors));

    std::vector<std::size_t> wanted = wanted_of(own);
    // The rest of a solitary wave's eigenvalues belong to the domain, and not to the wave.
    const bool is_solitary = question_.wave->wave().is_solitary();
    for (const std::size_t i : wanted)
      is_enough_ = is_enough_ && (is_resolved[i] || (is_solitary && own.rates[i] == 0));
    if (question_.on_wider_domain) add_domain(own, coarser, errors, is_resolved);

    std::erase_if(wanted, [&](std::size_t i) {
      return !is_resolved[i] && !(std::abs(own.rates[i]) > errors[i]);
    });
    keep(own, floquet, wanted, errors);
    const auto worst = most_unstable(own, errors);
    if (!worst || own.rates[*worst] <= answer_.growth_rate) return;
    const Eigenvalue found = on_axes(own[*worst], errors[*worst]);
    answer_.growth_rate = found.value.real();
    answer_.frequency = found.value.imag();
    answer_.growth_rate_error = answer_.frequency_error = found.error;
    answer_.floquet = floquet;
    // An eigenvalue that is not resolved may seem to grow more quickly.
    answer_.mode = worst == most_unstable(own, own.rounding)
                       ? own.worst_mode
                       : question_.wave->mode(floquet, answer_.size / 2, *worst);
  }

  /// Those off the imaginary axis first, and then the smallest.
  std::vector<std::size_t> wanted_of(const HillSpectrum& own) const {
    std::vector<std::size_t> order(own.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) {
      const double rate = std::abs(own.rates[i]);
      return std::pair(rate > own.rounding[i] ? -rate : 0, std::abs(own.frequencies[i]));
    });
    if (!question_.wave->wave().is_solitary())
      order.resize(std::min(order.size(), question_.count));
    return order;
  }

  /// The wider domain has the exponent 1/2. A weak instability has a long tail, which comes round
  /// the domain and slows it at the exponent 0, or hides it. At 1/2 the tail changes its sign, and
  /// quickens it, so the truth lies between the two.
  void add_domain(const HillSpectrum& own, const HillSpectrum& coarser, std::vector<double>& errors,
                  std::vector<bool>& is_resolved) {
    const LinearisedWave& wider_wave = *question_.on_wider_domain;
    const HillSpectrum& wider = spectrum(Solve::wider, 0.5);
    for (std::size_t i = 0; i < own.size(); ++i) {
      const double of_size = kSafetyOfSize * coarser.distance_to(own[i]);
      const double of_domain = kSafetyOfDomain * wider.distance_to(own[i]);
      errors[i] += of_domain;
      is_resolved[i] = errors[i] <= allowed_error(own[i]);
      if (own.rates[i] <= own.rounding[i]) continue;
      raise_to(possible_rate_, own.rates[i] + errors[i]);
      if (of_domain > kErrorToBlameDomain * of_size) raise_to(of_domain_, of_domain);
    }
    // A real rate r there stands for r tanh(r L / s) on the line, if the tail travels at the speed
    // s.
    const double passage = wider_wave.wave().period() / 2 / std::abs(wider_wave.long_wave_speed());
    const double own_rate = std::ranges::max(own.rates);
    for (std::size_t i = 0; i < wider.size(); ++i) {
      const double rate = wider.rates[i];
      const bool is_real = std::abs(wider.frequencies[i]) < rate;
      const double on_line = is_real ? rate * std::tanh(kSafetyOfDomain * rate * passage) : rate;
      // That domain cuts off the tail too, if by less than this one does.
      const double most = on_line + std::min(on_line, own.distance_to(wider[i]));
      raise_to(possible_rate_, most);
      if (on_line > kRateToBlameDomain * own_rate) raise_to(of_domain_, most);
    }
  }

  void keep(const HillSpectrum& own, double floquet, std::span<const std::size_t> chosen,
            std::span<const double> errors) {
    std::vector<Eigenvalue>& kept = answer_.eigenvalues.emplace_back();
    for (const std::size_t i : chosen) {
      kept.push_back(on_axes(own[i], errors[i]));
    }
    const auto neutral = std::stable_partition(
        kept.begin(), kept.end(), [](const Eigenvalue& one) { return one.value.real() != 0; });
    kept.insert(neutral, static_cast<std::size_t>(question_.wave->zeros(floquet)), {});
    kept.resize(std::min(kept.size(), question_.count));
  }

  Stability& stability_;
  const StabilityQuestion& question_;
  StabilityAnswer answer_;
  double possible_rate_ = 0;  ///< the greatest that the errors allow
  double of_domain_ = 0;      ///< the part of the growth rate's error
  bool is_enough_ = true;
};

const HillSpectrum& Stability::spectrum(Solve which, double floquet, std::int64_t size) {
  const std::string key = fmt::format("{} {} {}", static_cast<int>(which), size, floquet);
  if (const auto known = solved_.find(key); known != solved_.end()) return known->second;
  if (work_of_step_ > kWorkOfStep) throw StepIsOver();
  const std::int64_t coarser = even(static_cast<double>(size) / kSizeRatio);
  const std::int64_t own = which == Solve::result    ? size
                           : which == Solve::coarser ? coarser
                                                     : 2 * coarser;
  work_of_step_ += work_of_matrix(static_cast<double>(own));
  const LinearisedWave& wave = which == Solve::wider ? *question_.on_wider_domain : *question_.wave;
  return solved_[key] = wave.spectrum(floquet, own / 2, which == Solve::result);
}

void Stability::step() {
  work_of_step_ = 0;
  try {
    double work_left = question_.most_work;
    for (std::int64_t size = question_.first_size(); !answer_;) {
      const Resolution resolution(*this, size);
      work_left -= work_of(question_, size);
      const auto larger = larger_size(question_, size, work_left);
      if (resolution.is_enough() || !larger) answer_ = resolution.answer();
      size = larger.value_or(size);
    }
  } catch (const StepIsOver&) {
    // The next finds what this one has solved.
  }
}

const StabilityAnswer& Stability::solve() {
  while (!answer_) {
    allow_interruption();
    step();
  }
  return *answer_;
}

double Stability::progress() const {
  const auto done = static_cast<double>(solved_.size());
  return answer_ ? 1 : done / std::max(2 * matrices_of(question_.exponents), done + 1);
}

}  // namespace gkdv
