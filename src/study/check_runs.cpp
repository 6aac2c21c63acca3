#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <numeric>
#include <string>
#include <vector>

#include "base/interruption.hpp"
#include "base/limits.hpp"
#include "base/range.hpp"
#include "base/text.hpp"
#include "study/initial_kinds.hpp"
#include "study/perturbation.hpp"
#include "study/stages.hpp"
#include "study/study_stability.hpp"
#include "study/thresholds.hpp"

namespace gkdv {
namespace {

bool is_prime(std::int64_t n) {
  for (std::int64_t factor = 2; factor * factor <= n; ++factor) {
    if (n % factor == 0) return false;
  }
  return true;
}

/// Of each run's data: every point of a small study, and an even share of a huge one.
std::int64_t points_to_check(const Study& study) {
  const bool has_sum =
      std::ranges::any_of(study.formulas, [](const auto& entry) { return entry.second.has_sum(); });
  return std::max<std::int64_t>(has_sum ? 4 : 16,
                                (has_sum ? 2000 : 2'000'000) / std::ssize(study.rows));
}

class Checker {
 public:
  Checker(const Study& study, const Row& row, std::int64_t most_points)
      : study_(study), row_(row), grid_(row.grid()), stride_(1 + grid_.n / most_points) {}

  void check_settings() const {
    at(row_.is_reference ? "reference.dt"_key : "time.dt"_key, [&] {
      if (row_.steps() > limits::kSteps)
        refuse("T / dt is {:g} steps, and the limit is {:g}; raise dt or lower T", row_.steps(),
               limits::kSteps);
    });
    at("parallel.ranks_per_run"_key, [&] {
      if (study_.ranks_per_run > 1 && !kSplitsRuns)
        refuse(
            "this gkdv was built without FFTW-MPI, so ranks cannot share a run; set it to 1, or "
            "build again with an FFTW-MPI for your MPI");
    });
    check_scales();
    at("output.points"_key, [&] {
      if (study_.ranks_per_run > 1 && row_.has("output.points"_key) &&
          is_prime(row_.whole("output.points"_key)))
        refuse("FFTW-MPI cannot split a prime size; take a composite one");
    });
    at("scheme.truncated"_key, [&] {
      if (row_["scheme.truncated"_key] != 0 && (row_.has_goal() || row_.reference != kNone))
        refuse(
            "a goal or a reference run would solve another system, with more modes; give domain.N "
            "and a list of time.dt, which measures the error");
    });
    at(row_.is_reference && study_.case_of(row_).has("reference.N"_key) ? "reference.N"_key
                                                                        : "domain.N"_key,
       [&] {
         if (study_.ranks_per_run > 1 && is_prime(grid_.n))
           refuse(
               "FFTW-MPI cannot split the prime size {}; take a composite N, best a multiple of "
               "ranks_per_run squared, or set parallel.ranks_per_run = 1",
               grid_.n);
       });
  }

  /// Whether the scheme can take the problem.
  void check_scheme() const {
    at(row_.is_reference ? "reference.scheme"_key : "scheme.name"_key, [&] {
      const Scheme& scheme = study_.scheme(row_);
      if (scheme.two_step && row_.has_layer())
        refuse(
            "{} has two steps, and an absorbing layer acts on one; take another scheme, such as "
            "sav-irk2",
            scheme.name);
      if (!scheme.objection_to) return;
      if (const std::string reason = scheme.objection_to(make_equation(study_, row_));
          !reason.empty())
        refuse("{} cannot solve this equation: {}; take another scheme, such as sav-irk2",
               scheme.name, reason);
    });
    at("scheme.project"_key, [&] {
      if (row_["scheme.project"_key] != 0 && (study_.is_open(row_) || row_.has_layer()))
        refuse(
            "damping, forcing, varying coefficients or a layer change the mass and energy that the "
            "projection would hold; set it to false");
      if (row_["scheme.project"_key] != 0 && study_.scheme(row_).two_step)
        refuse(
            "projection needs a one-step scheme, and {} has two steps; give it a case of its own "
            "with project = false",
            study_.scheme(row_).name);
    });
  }

  void check_problem() const {
    check_equation(study_, row_);
    Equation equation;
    InitialData data;
    at("equation.flux"_key, [&] { equation = make_equation(study_, row_); });
    at(key_of_data(), [&] { data = kind_of(study_, row_).make(study_, row_, equation); });
    if (!row_.is_stepped()) at(key_of_data(), [&] { wave_of(study_, row_); });
    if (row_.has_eigenvalues()) at(key_of_data(), [&] { question_of(study_, row_); });
    if (row_.has("initial.perturbation"_key))
      at("initial.perturbation"_key, [&] { check_perturbation(data); });
    const bool has_measures = row_.has("measure.NAME"_key) || row_.has("time.until"_key);
    if (row_.has_layer() || has_measures) {
      InitialData whole;
      at(key_of_data(), [&] { whole = completed(study_, row_, equation, data); });
      if (row_.has_layer()) at("domain.absorbing"_key, [&] { check_layer(row_, equation, whole); });
      if (has_measures) check_measures(whole);
    }
    const bool formula = static_cast<bool>(data.formula_at_points);
    if (!formula && !row_.has("equation.flux"_key) && !equation.forcing_in_u) return;

    Range range;
    at(row_.has("initial.u0"_key) ? "initial.u0"_key : "initial.exact"_key, [&] {
      const double crest = 4 * data.modes.typical_rms;
      range = data.formula ? scan(data.formula, row_["time.start"_key])
              : crest > 0  ? Range{-crest, crest}
                           : scan(data.samples);
    });
    if (formula && data.exact) at("initial.exact"_key, [&] { check_exact(data, range.peak()); });
    if (row_.has("equation.flux"_key)) at("equation.flux"_key, [&] { check_flux(range); });
    check_local_terms(study_, row_, equation, range);
    if (row_.has("equation.potential"_key))
      at("equation.potential"_key, [&] { check_potential(range, equation.flux); });
  }

 private:
  /// Builds the place only for an error: there may be a million rows.
  template <class Check>
  void at(Key key, const Check& check) const {
    try {
      check();
    } catch (const InputError& error) {
      refuse("{}: {}", study_.place(row_, key), error.what());
    }
  }

  /// The phase of the highest mode in a step is a product, and its largest factor is to blame.
  void check_scales() const {
    const double mu = std::fmax(std::abs(row_["equation.dispersion"_key]), 0);
    const double cube = std::pow(grid_.wavenumber(grid_.n), 3);
    const bool has_points = grid_.x(1) > grid_.xmin && std::isfinite(grid_.length());
    if (has_points && mu * cube * row_.dt() < 1e100) return;
    const Key key = !has_points || cube >= std::max(mu, row_.dt()) ? "domain.L"_key
                    : mu > row_.dt()                               ? "equation.dispersion"_key
                                                                   : "time.T"_key;
    refuse(
        "{}: the domain [{}, {}) with T = {} and the dispersion {} is beyond what double precision "
        "can hold; rescale the problem",
        study_.place(row_, key), grid_.xmin, grid_.xmax, row_["time.T"_key], mu);
  }

  /// The key to blame for data that cannot be made.
  Key key_of_data() const {
    const Case& its_case = study_.case_of(row_);
    for (const Key key : {"initial.spectrum"_key, "initial.c"_key, "initial.height"_key,
                          "initial.u0"_key, "initial.exact"_key}) {
      if (row_.has(key) && its_case.has(key)) return key;
    }
    return "initial.kind"_key;
  }

  void check_perturbation(InitialData data) const {
    data.perturbation = make_perturbation(study_, row_);
    scan(
        [wave = perturbed_wave(data, grid_), &data](double x, double t) {
          double value = 0;
          wave({&x, 1}, t, {&value, 1});
          // Data that is not finite by itself is refused under its own key.
          return data.formula && !std::isfinite(data.formula(x, t)) ? 0 : value;
        },
        row_["time.start"_key]);
  }

  void check_measures(const InitialData& data) const {
    const MeasureList& list = study_.measures_of(row_);
    list.bind(study_, row_, data);
    if (row_.has("time.until"_key)) list.bind_condition(study_, row_, data);
  }

  Range scan(const Wave& wave, double t) const {
    Range range;
    for (std::int64_t i = 0; i < grid_.n; i += stride_) {
      const double value = wave(grid_.x(i), t);
      if (!std::isfinite(value))
        refuse(
            "the value at x = {:g}, t = {:g} is {}; mend the formula (sech(x) does not overflow "
            "where cosh(x) does)",
            grid_.x(i), t, value);
      range.add(value);
    }
    return range;
  }

  static Range scan(const Samples& samples) {
    Range range;
    std::vector<double> block;
    for (std::int64_t first = 0; first < samples.size; first += std::ssize(block)) {
      block.resize(static_cast<std::size_t>(std::min<std::int64_t>(samples.size - first, 1 << 16)));
      samples.read(first, block);
      for (const double value : block) range.add(value);
    }
    return range;
  }

  void check_exact(const InitialData& data, double height) const {
    scan(data.exact, row_["time.T"_key]);
    const double gap =
        scan([&](double x, double t) { return data.exact(x, t) - data.formula(x, t); },
             row_["time.start"_key])
            .peak();
    // A little is allowed: an exact solution may be wrapped around the domain where the data is
    // not.
    if (gap > 0.5 * height)
      refuse(
          "at the start it differs from initial.u0 by {:.3g}; mend one of them, or give "
          "initial.exact "
          "alone",
          gap);
  }

  /// Values that the solution takes at the start, in no simple ratio to any kink of the flux.
  static std::vector<double> probes(const Range& range) {
    std::vector<double> values;
    values.reserve(12);
    for (int i = 0; i < 12; ++i)
      values.push_back(std::lerp(range.least, range.most, (i + 0.7137) / 12));
    std::erase(values, 0.0);
    return values;
  }

  void check_flux(const Range& range) const {
    const Wave flux = bind_formula(study_, row_, "equation.flux"_key);
    std::vector<double> values = probes(range);
    // Data that falls to zero will dip below it, if only by round-off.
    values.insert(values.end(), {range.most, range.least - 1e-6 * (range.most - range.least)});
    for (const double u : values) {
      if (!std::isfinite(flux(u, 0)))
        refuse(
            "the value at u = {:g}, which the solution can reach, is {}; mend the formula (a "
            "fractional power needs abs(u))",
            u, flux(u, 0));
    }
  }

  /// Over long stretches, since a difference quotient of 1 - cos(u) has few digits.
  void check_potential(const Range& range, const Flux& given) const {
    const Wave potential = bind_formula(study_, row_, "equation.potential"_key);
    const double span = range.most > range.least ? range.most - range.least : 0;
    const double middle = std::midpoint(range.least, range.most);
    const Flux flux = given.about(middle, span);
    const auto integral = [&](double u) {
      return flux.potential(simd::Vector2{u - middle})[0] + flux.constant() * (u - middle);
    };
    std::vector<double> values = probes(range);
    if (range.least <= 1e-6 * range.peak() && range.least > -0.01 * range.peak() &&
        std::isfinite(integral(-0.01 * span)))
      values.insert(values.begin(), -0.01 * span);
    double largest = 0;
    for (const double u : values) largest = std::max(largest, std::abs(integral(u)));
    for (std::size_t i = 1; i < values.size(); ++i) {
      const double rise = potential(values[i], 0) - potential(values[i - 1], 0);
      const double wanted = integral(values[i]) - integral(values[i - 1]);
      const double rounding =
          1e-14 * (1 + std::abs(potential(values[i], 0)) + std::abs(values[i] * flux.constant()));
      if (!(std::abs(rise - wanted) <= 1e-7 * largest + rounding)) {
        refuse(
            "from u = {:.6g} to {:.6g} it rises by {:.9g}, but the integral of the flux is {:.9g}; "
            "leave the potential out, or give the "
            "antiderivative of equation.flux, for negative u too",
            values[i - 1], values[i], rise, wanted);
      }
    }
  }

  const Study& study_;
  const Row& row_;
  Grid grid_;
  std::int64_t stride_;
};

bool same_problem_and_grid(const Row& a, const Row& b) {
  return std::ranges::equal(a.parameters, b.parameters, Row::is_same) &&
         std::ranges::all_of(kOptions, [&](const Option& option) {
           return (option.role != Role::problem && option.key() != "domain.N"_key) ||
                  Row::is_same(a[option.key()], b[option.key()]);
         });
}

}  // namespace

void check_runs(const Study& study, const Share& share) {
  const std::int64_t most_points = points_to_check(study);
  const Row* previous = nullptr;
  for (std::size_t run = share.begin(study.rows.size()); run < share.end(study.rows.size());
       ++run) {
    allow_interruption();
    const Row& row = study.rows[run];
    const Checker checker(study, row, most_points);
    checker.check_settings();
    checker.check_scheme();
    if (previous == nullptr || !same_problem_and_grid(*previous, row)) checker.check_problem();
    previous = &row;
    if (const Threshold* threshold = study.threshold_of(row)) {
      const Row other_end = threshold->row_at(study, row, threshold->ends().most);
      Checker(study, other_end, most_points).check_problem();
    }
  }
}

}  // namespace gkdv
