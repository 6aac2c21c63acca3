#include "simulation/residual.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <utility>
#include <vector>

#include "model/background.hpp"

namespace gkdv {
namespace {

/// Fourier coefficients. Only the modes that hold the wave are compared, since derivatives magnify
/// the noise in the others.
using Term = std::vector<std::complex<double>>;

constexpr std::array kTermNames{"dispersion", "flux", "damping", "forcing", "time derivative"};

double dot(const Term& a, const Term& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (std::conj(a[i]) * b[i]).real();
  return sum;
}

double norm(const Term& term) { return std::sqrt(dot(term, term)); }

class Substitution {
 public:
  Substitution(const Problem& problem, std::int64_t points, double t, TransformCache& transforms)
      : problem_(problem),
        t_(t),
        exact_(with_step_back(problem.initial.typed_exact, problem.grid(points), t)),
        model_(problem.equation, problem.grid(points), transforms.get(points), false),
        solution_(model_),
        x_(model_.points()) {
    for (std::size_t i = 0; i < x_.size(); ++i) x_[i] = model_.x(i);
    model_.set_time(t);
    read(t, solution_.u);
    const Range range = range_of(model_, solution_.u);
    peak_ = range.peak();
    model_.set_background(find_background(model_, solution_.u), range.most - range.least);
    read(t, solution_.u);
    update_from_values(model_, solution_);
  }

  double tail() const { return spectral_tail(model_, solution_); }

  Residual residual() {
    std::array<Term, kTermNames.size()> terms = space_terms();
    double size = 0;
    for (const Term& term : terms) size += norm(term);
    const double height = wave_height(model_, solution_);
    const double step = 2e-3 / std::max(size / height, 1 / problem_.duration());
    terms.back() = time_term(step, terms[0].size());
    size += norm(terms.back());
    Term sum(terms[0].size());
    for (const Term& term : terms) std::ranges::transform(sum, term, sum.begin(), std::plus());

    const double rounding = 1e-14 * (peak_ / step + size * std::abs(t_) / step);
    const double cut_off = seam_mismatch(exact_, t_, model_.grid());
    // What lies beyond the grid is aliased into these modes, and turns as quickly as it did there.
    const double aliasing = std::max(100.0, static_cast<double>(model_.modes())) * tail();
    const double doubt = rounding + size * (1e-6 + 100 * cut_off + aliasing);
    if (!(norm(sum) > doubt)) return {};
    Residual found{norm(sum) / size, t_};
    for (std::size_t j = 0; j < terms.size() && found.term.empty(); ++j) {
      const double change = -dot(sum, terms[j]) / dot(terms[j], terms[j]);
      if (!(dot(sum, sum) + change * dot(sum, terms[j]) < 1e-6 * dot(sum, sum))) continue;
      found.term = kTermNames.at(j);
      found.factor = 1 + change;
    }
    return found;
  }

 private:
  void read(double t, Field& u) const {
    exact_(x_, t, u.values());
    for (double& value : u.values()) value -= model_.background();
  }

  /// Three times as many as reach a hundredth of the largest, so that harmonics count.
  std::size_t leading_modes() const {
    double largest = 0;
    std::size_t last = 1;
    for (std::size_t i = 1; i < model_.modes(); ++i) {
      largest = std::max(largest, std::abs(solution_.hat[i]));
      if (std::abs(solution_.hat[i]) > 0.01 * largest) last = i;
    }
    return std::min(3 * last + 1, model_.modes() / 2);
  }

  std::array<Term, kTermNames.size()> space_terms() const {
    Field work(model_.points());
    Spectrum flux(model_.modes());
    model_.transform_flux(solution_.u, work, flux);
    Forcing forcing(model_, 1);
    forcing.evaluate(0, t_, solution_.u);
    std::array<Term, kTermNames.size()> terms;
    for (std::size_t i = 0, count = leading_modes(); i < count; ++i) {
      terms[0].push_back(std::complex(0.0, -model_.rate(i).imag()) * solution_.hat[i]);
      terms[1].push_back(-model_.flux_factor(i) * flux[i]);
      terms[2].push_back(model_.damping()[i] * solution_.hat[i]);
      terms[3].push_back(forcing[0] != nullptr ? -(*forcing[0])[i] : 0);
    }
    return terms;
  }

  Term time_term(double step, std::size_t count) const {
    Term term(count);
    Solution other(model_);
    for (const auto& [steps, weight] : {std::pair(-2, 1), {-1, -8}, {1, 8}, {2, -1}}) {
      read(t_ + steps * step, other.u);
      analyse(model_, other.u, other.hat);
      for (std::size_t i = 0; i < count; ++i) term[i] += weight / (12 * step) * other.hat[i];
    }
    return term;
  }

  const Problem& problem_;
  double t_;
  WaveAtPoints exact_;
  Model model_;
  Solution solution_;
  std::vector<double> x_;
  double peak_ = 0;
};

}  // namespace

Residual find_residual(const Problem& problem) {
  TransformCache transforms;
  Residual worst;
  for (const double part : {0.013, 0.41, 0.93}) {
    for (std::int64_t points = 256;; points *= 4) {
      Substitution substituted(problem, points,
                               std::lerp(problem.start_time, problem.end_time, part), transforms);
      if (substituted.tail() > 1e-10 && points < 16384) continue;
      if (const Residual found = substituted.residual(); found.size > worst.size) worst = found;
      break;
    }
  }
  return worst;
}

}  // namespace gkdv
