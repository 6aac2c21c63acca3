#pragma once

// The eigenvalues of a travelling wave, with their error bars. docs/stability.md has the method.

#include <complex>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/range.hpp"
#include "stability/floquet_scan.hpp"
#include "stability/hill.hpp"
#include "stability/matrix_cost.hpp"

namespace gkdv {

/// What is asked about a wave.
struct StabilityQuestion {
  std::shared_ptr<const LinearisedWave> wave;
  /// The same solitary wave on twice the domain. Null if the periodic problem is meant.
  std::shared_ptr<const LinearisedWave> on_wider_domain;
  std::vector<double> exponents;  ///< empty for all
  std::size_t count = 0;          ///< of the eigenvalues that are kept for each
  double goal = 0;                ///< over the wave's nonlinear rate, or |lambda| if that is more
  std::optional<std::int64_t> size;  ///< of the matrices, if it is not to be chosen
  std::int64_t most_size = 0;
  double most_work = 0;  ///< as for a goal

  /// That with which the work begins.
  std::int64_t first_size() const;
};

struct Eigenvalue {
  std::complex<double> value;
  double error = 0;
};

struct StabilityAnswer {
  std::vector<double> exponents;
  std::vector<std::vector<Eigenvalue>> eigenvalues;  ///< for each: resolved, or surely off the axis
  double growth_rate = 0;
  double growth_rate_error = 0;
  /// These are of the most unstable eigenvalue, and NaN or empty for a stable wave.
  double frequency = kNoValue;
  double frequency_error = kNoValue;
  double floquet = kNoValue;
  double floquet_error = kNoValue;
  BlochWave mode;

  std::int64_t size = 0;
  bool meets_goal = true;
  bool is_domain_to_blame = false;
};

/// Its state is the matrices that it has solved. Each step goes through the whole argument again.
class Stability {
 public:
  explicit Stability(StabilityQuestion question) : question_(std::move(question)) {}

  /// Solves at least one matrix, and no more than take a moment.
  void step();
  /// Nothing until it has ended.
  const std::optional<StabilityAnswer>& answer() const { return answer_; }
  /// Steps to the end.
  const StabilityAnswer& solve();
  /// Roughly, the part that is done.
  double progress() const;

  void transfer(const Archive& archive) { archive("solved", solved_); }

 private:
  enum class Solve { result, coarser, wider };
  class Resolution;

  const HillSpectrum& spectrum(Solve which, double floquet, std::int64_t size);

  StabilityQuestion question_;
  std::map<std::string, HillSpectrum> solved_;
  double work_of_step_ = 0;
  std::optional<StabilityAnswer> answer_;
};

}  // namespace gkdv
